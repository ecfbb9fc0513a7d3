"""Collaborative filtering of groups of similar 8x8 blocks."""
