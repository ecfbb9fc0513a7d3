"""The modified bilateral filter, with the peer-group filter as a second step."""

from denoisebench.core.arrays import Image
from denoisebench.core.ranges import POSITIVE, WINDOW
from denoisebench.filters.smoothing.modified_bilateral import modified_bilateral
from denoisebench.filters.switching.peer_group import (
    PEER_GRID,
    PEER_RANGES,
    PEER_SOURCE,
    first_step,
    replace_loners,
    sweep_distance,
)
from denoisebench.plugins.declaration import declare_filter


@declare_filter(
    PEER_GRID | {"h": [20, 35, 60, 100, 160, 300]},
    ranges=PEER_RANGES | {"window": WINDOW, "h": POSITIVE},
    label="MBF + PG",
    source=PEER_SOURCE,
    basis="source",
    sweep=sweep_distance(modified_bilateral),
)
def modified_bilateral_peer_group(
    image: Image, window: int = 5, h: float = 200.0, distance: float = 45.0, peers: int = 3
) -> Image:
    """`modified_bilateral(image, window, h)`, then `peer_group(..., distance, peers)`.

    Malik and Smolka (2012), Figure 7. Nothing is rounded between the steps.
    """
    first = first_step(modified_bilateral, image, window=window, h=h)
    return replace_loners(first, distance, peers, image.dtype)
