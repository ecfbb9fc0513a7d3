"""Declaring, loading and guarding a filter, ours or a user's."""
