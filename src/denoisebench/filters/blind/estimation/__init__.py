"""Measures an image's noise from the image alone."""
