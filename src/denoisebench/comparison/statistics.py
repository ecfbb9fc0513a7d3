"""Paired tests between methods, over the images of each set and noise level."""

import math
import warnings
from collections.abc import Iterable

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from denoisebench.experiment.uncertainty import gains, interval

COLUMNS = ["set", "noise", "method", "metric", "difference", "low", "high", "p"]


def paired_tests(scores: pd.DataFrame, against: str, metrics: Iterable[str]) -> pd.DataFrame:
    """Return each method's mean difference from `against`, with its interval and p-values.

    The interval is Student's, at 95%. `p` is of Wilcoxon's two-sided signed-rank test, and
    `p_holm` is corrected by Holm's method over all the rows.
    """
    rows, metrics = [], list(metrics)
    for (set_name, noise), level in scores.groupby(["set", "noise"], sort=False):
        methods = {
            name: own.set_index("image") for name, own in level.groupby("method", sort=False)
        }
        base = methods.pop(against, None)
        for method, own in methods.items() if base is not None else ():
            for metric in metrics:
                differences = gains(*own[metric].align(base[metric]))
                if not np.isnan(differences).any():
                    rows.append([set_name, noise, method, metric, *_test(differences)])
    tests = pd.DataFrame(rows, columns=COLUMNS)
    return tests.assign(p_holm=holm(tests.p))


def holm(p_values: ArrayLike) -> NDArray[np.float64]:
    """Return the p-values adjusted by Holm's step-down method."""
    p = np.asarray(p_values, float)
    order, adjusted = np.argsort(p), np.empty_like(p)
    adjusted[order] = np.maximum.accumulate(p[order] * np.arange(len(p), 0, -1))
    return adjusted.clip(max=1)


def _test(differences: NDArray[np.float64]) -> tuple[float, float, float, float]:
    from scipy.stats import wilcoxon

    mean, low, high = interval(differences)
    if len(differences) < 2:
        low = high = math.nan
    with warnings.catch_warnings(action="ignore"):  # of small samples, which p itself shows
        return mean, low, high, float(wilcoxon(differences).pvalue) if differences.any() else 1.0
