"""The bilateral filter, with the peer-group filter as a second step."""

from denoisebench.core.arrays import Image
from denoisebench.core.ranges import POSITIVE, WINDOW
from denoisebench.filters.smoothing.bilateral import bilateral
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
    PEER_GRID | {"sigma_s": [0.8, 1.6, 3, 12], "sigma_i": [12, 25, 50, 100, 250]},
    ranges=PEER_RANGES | {"window": WINDOW, "sigma_s": POSITIVE, "sigma_i": POSITIVE},
    label="BF + PG",
    source=PEER_SOURCE,
    basis="source",
    sweep=sweep_distance(bilateral),
)
def bilateral_peer_group(
    image: Image,
    window: int = 5,
    sigma_s: float = 2.0,
    sigma_i: float = 50.0,
    distance: float = 45.0,
    peers: int = 3,
) -> Image:
    """`bilateral(image, window, sigma_s, sigma_i)`, then `peer_group(..., distance, peers)`.

    Malik and Smolka (2012), Figure 7. Nothing is rounded between the steps.
    """
    first = first_step(bilateral, image, window=window, sigma_s=sigma_s, sigma_i=sigma_i)
    return replace_loners(first, distance, peers, image.dtype)
