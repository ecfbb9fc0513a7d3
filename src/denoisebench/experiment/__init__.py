"""Tunes and scores filters. It takes arrays and returns records, and knows no files."""
