"""The error that users can fix, which commands print without a traceback."""

import sys
from collections.abc import Iterable
from difflib import get_close_matches


class InputError(ValueError):
    """A bad file, key, array or argument. The message names it and says how to fix it."""


def suggest(wrong: object, known: Iterable[str]) -> str:
    """Return the fix for a misspelt name: the nearest known one, or else all of them."""
    names = sorted(known)
    if close := get_close_matches(str(wrong), names, n=1):
        return f"did you mean {close[0]!r}?"
    return f"choose from {', '.join(names)}" if names else "there are none to choose from"


def refuse_windows() -> None:
    if sys.platform == "win32":
        raise InputError(
            "the pipeline needs Linux or macOS; on Windows run it inside WSL (`wsl --install`). "
            "`denoise`, `score` and the library work without it"
        )
