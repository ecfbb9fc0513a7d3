"""Weighted means that distrust outliers, made for mixed noise."""
