"""The structures inside image files that several formats share."""
