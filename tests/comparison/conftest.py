import os

import pytest

from denoisebench.core.locations import cache_folder


@pytest.fixture(autouse=True)
def empty_folder_and_cache(tmp_path, monkeypatch):
    """Only the compiled kernels are shared."""
    kernels = os.environ.get("NUMBA_CACHE_DIR") or str(cache_folder() / "kernels")
    monkeypatch.setenv("NUMBA_CACHE_DIR", kernels)
    monkeypatch.setenv("DENOISEBENCH_CACHE", str(tmp_path / "cache"))
    monkeypatch.chdir(tmp_path)
