"""Declaring, loading and guarding a filter, a metric or a noise model, ours or a user's."""
