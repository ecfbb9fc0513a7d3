import numpy as np
import pandas as pd
import pytest
from scipy.stats import ttest_rel, wilcoxon

from denoisebench.comparison.statistics import holm, paired_tests


def scores_of(**psnrs):
    rows = [(m, str(n), psnr) for m, values in psnrs.items() for n, psnr in enumerate(values)]
    return pd.DataFrame(rows, columns=["method", "image", "psnr"]).assign(set="s", noise="n")


def test_differences_are_paired_by_image_whatever_the_order_of_the_rows():
    random = np.random.default_rng(0)
    base = random.normal(30, 4, 12)
    other = base + random.normal(0.3, 0.3, 12)
    scores = scores_of(base=base, other=other).sample(frac=1, random_state=0)
    [row] = paired_tests(scores, "base", ["psnr"]).itertuples()
    assert (row.method, row.difference) == ("other", pytest.approx((other - base).mean()))
    assert (row.low, row.high) == pytest.approx(ttest_rel(other, base).confidence_interval())
    assert row.p == row.p_holm == pytest.approx(wilcoxon(other, base).pvalue)


def test_equal_scores_and_a_single_image_claim_nothing():
    [row] = paired_tests(scores_of(a=[1, np.inf], b=[1, np.inf]), "a", ["psnr"]).itertuples()
    assert (row.difference, row.p) == (0, 1)
    [row] = paired_tests(scores_of(a=[1], b=[2]), "a", ["psnr"]).itertuples()
    assert np.isnan([row.low, row.high]).all() and row.p == 1


def test_holm_on_an_example_worked_by_hand():
    assert holm([0.01, 0.04, 0.03, 0.005, 0.9]) == pytest.approx([0.04, 0.09, 0.09, 0.025, 0.9])
    assert holm([0.6, 0.7]).tolist() == [1, 1]
