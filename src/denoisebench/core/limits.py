"""Sizes beyond which input is refused before anything is decoded or allocated."""

MAX_PIXELS = 200_000_000
MAX_FRAMES = 100_000
MAX_STACK_PIXELS = 50_000_000_000
MAX_WINDOW = 41
MAX_ITERATIONS = 1_000
MAX_GRID_POINTS = 100_000
