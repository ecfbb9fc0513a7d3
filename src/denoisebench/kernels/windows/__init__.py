"""Medians, sorted windows and patch sums that several filters share."""
