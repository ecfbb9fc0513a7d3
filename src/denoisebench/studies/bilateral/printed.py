"""The printed cells of both Tables 1."""

from denoisebench.experiment.published import published_table

VALUES = "studies/bilateral/values"
_TABLES = {"psnr": ("modified_bilateral", "improved_bilateral"), "mae": ("improved_bilateral",)}


def printed_cells(metric: str = "psnr") -> dict[tuple[str, ...], float]:
    """By (image, noise, column). A cell of both papers counts once; impossible ones do not."""
    return {
        key: cell.value
        for study in _TABLES[metric]
        for key, cell in published_table(f"{VALUES}/{study}_{metric}.csv").items()
        if not cell.impossible
    }
