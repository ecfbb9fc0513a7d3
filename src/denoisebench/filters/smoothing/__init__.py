"""Weighted means of similar pixels, made for Gaussian noise."""
