"""Files that appear whole or not at all."""

import errno
import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

_FORBIDDEN = (errno.EACCES, errno.EPERM, errno.EROFS)


@contextmanager
def replacing(path: str | Path) -> Iterator[Path]:
    """Yield a hidden scratch path that becomes `path` when the block succeeds."""
    path = Path(path)
    scratch = path.with_name(f".{os.urandom(6).hex()}.partial")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        yield scratch
        scratch.replace(path)
    except OSError as error:
        if error.errno in _FORBIDDEN and (folder := _read_only_folder(path.parent)):
            cause = f"the folder {folder} is read-only; use another, or change its permissions"
            raise OSError(error.errno, cause, str(path)) from None
        if (
            Path(str(error.filename)).absolute() == scratch.absolute()
        ):  # the user has never heard of that file
            raise OSError(error.errno, error.strerror, str(path)) from None
        raise
    finally:
        with suppress(OSError):
            scratch.unlink()


def _read_only_folder(folder: Path) -> Path | None:
    """Return the folder, or its nearest parent that exists, if nothing can be made in it."""
    nearest = next(filter(os.path.exists, (folder.absolute(), *folder.absolute().parents)))
    return None if os.access(nearest, os.W_OK | os.X_OK) else nearest


def write_text(path: str | Path, text: str) -> None:
    with replacing(path) as scratch:
        scratch.write_text(text, encoding="utf-8", newline="\n")
