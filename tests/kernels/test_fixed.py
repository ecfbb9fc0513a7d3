import numpy as np
import pytest

from denoisebench.kernels.compiling import kernel
from denoisebench.kernels.simd.fixed import Fixed, value_of
from denoisebench.kernels.simd.networks import size_of, sorting


def _product(fixed, network, result):
    result[0] = value_of(fixed) * size_of(network)


def test_each_value_is_compiled_once_and_then_loaded(tmp_path, monkeypatch):
    def products():
        fresh, result = kernel(_product), np.zeros((2, 1))
        fresh(Fixed(5), sorting(9, 2), result[0])
        fresh(Fixed(7), sorting(9, 3), result[1])
        return result.ravel().tolist()

    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    assert products() == [10, 21]
    monkeypatch.setattr(
        "numba.core.compiler.compile_extra", lambda *_, **__: pytest.fail("compiled")
    )
    assert products() == [10, 21]
