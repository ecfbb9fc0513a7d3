"""What no paper has: all papers' filters side by side, and a user's filter beside them."""
