import numpy as np
import pytest

from denoisebench.kernels.quantiles import higher_quantile, quantile


@pytest.mark.parametrize("shape", [1, 2, 11, (40, 25)])
@pytest.mark.parametrize("share", [0, 0.8, 0.85, 1])
def test_quantiles_are_those_of_numpy(shape, share):
    values = np.random.default_rng(0).integers(0, 200, shape).astype(np.float32)
    assert quantile(values, share) == pytest.approx(np.quantile(values, share))
    assert higher_quantile(values, share) == np.quantile(values, share, method="higher")
