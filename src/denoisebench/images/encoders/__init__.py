"""One module per format, named after it. Each has `write(file, frames, extent)`.

The frames have been fitted to the format. Each is asked for only when the last is written.
"""

from typing import NamedTuple


class Extent(NamedTuple):
    """What an encoder must know before it has seen all frames."""

    frames: int = 1
    stored_bytes: int = 0
    """Of all frames uncompressed, if they may differ from the first."""
