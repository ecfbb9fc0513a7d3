"""Exit codes, and errors as one line."""

import sys

OK = 0
SOME_FAILED = 1
BAD_INPUT = 2
# What shells report for SIGINT and SIGPIPE.
INTERRUPTED = 130
PIPE_CLOSED = 141


def error_line(error: Exception) -> str:
    if isinstance(error, OSError) and error.filename:
        return f"error: {error.filename}: {error.strerror}"
    return f"error: {' '.join(str(error).splitlines())}"


def report(line: str) -> None:
    from tqdm import tqdm

    tqdm.write(line, file=sys.stderr)  # Unlike print, this leaves a progress bar whole.
