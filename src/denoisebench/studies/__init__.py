"""A folder per paper: its outputs, claims, own figures and published values."""
