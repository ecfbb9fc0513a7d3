"""The columns and printed cells of both Tables 1, and when a value of ours meets one."""

from functools import cache

from denoisebench.experiment.conditions import Impulses
from denoisebench.render.published import published_table

BF5, BF9 = "bilateral_5x5", "bilateral_9x9"
MBF5, MBF9 = "modified_bilateral_5x5", "modified_bilateral_9x9"
BF_PEERS, MBF_PEERS = "bilateral_peer_group", "modified_bilateral_peer_group"
FVMF = "fuzzy_vector_median"
IMPROVED_H, MODIFIED_H = (150, 250), (200, 250)
"""The range of h that each paper finds best under mixed noise."""
VALUES = "studies/bilateral/values"
FAMILY_LETTERS: dict[Impulses, str] = {"none": "G", "salt_pepper": "I", "uniform": "U"}
FAMILY_NOTE = "G is Gaussian noise; I and U add salt and pepper or uniform impulses."
# Half a dB is 6% of an error's size, so both ask the same of a reading.
PSNR_TOLERANCE, MAE_TOLERANCE = 0.5, 0.06
_TABLES = {"psnr": ("modified_bilateral", "improved_bilateral"), "mae": ("improved_bilateral",)}


@cache
def printed_cells(metric: str = "psnr") -> dict[tuple[str, ...], float]:
    """Return the printed values by (image, noise, column), without the impossible ones."""
    return {
        key: cell.value
        for study in _TABLES[metric]
        for key, cell in published_table(f"{VALUES}/{study}_{metric}.csv").items()
        if not cell.impossible
    }


def meets(ours: float, published: float, metric: str = "psnr") -> bool:
    tolerance = PSNR_TOLERANCE if metric == "psnr" else MAE_TOLERANCE * published
    return abs(ours - published) <= tolerance
