"""Finds a filter's best parameters against the clean image."""
