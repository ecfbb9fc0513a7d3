"""The commands that work on image files: `denoise` and `score`."""
