"""Each `start` stands for a new process: it declares the kernel afresh, and calls it."""

import builtins
import errno
import os
import runpy
import subprocess
import sys
from pathlib import Path

import filelock
import numpy as np
import pytest
from numba.core import compiler, event

from denoisebench.kernels import caching, compiling

SOURCE = """
from denoisebench.kernels.compiling import kernel

def scaling(factor):
    @kernel
    def scale(values):
        values[0] *= factor
    return scale
"""
WITHOUT_OPTIONS = """
import numpy, scaling_kernel
from numba.core import cpu, event

del cpu.CPUTargetOptions.__base__._nrt, cpu.CPUTargetOptions.__base__.no_cfunc_wrapper
with event.install_recorder("numba:compile") as compilations:
    scaling_kernel.scaling(2)(values := numpy.full(1, 3.0))
print(values[0], "compiled" if compilations.buffer else "loaded")
"""


@pytest.fixture
def start(tmp_path, monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "cache"))
    monkeypatch.syspath_prepend(tmp_path)
    (tmp_path / "scaling_kernel.py").write_text(SOURCE)
    caching._say_once.cache_clear()

    def start(factor=2, dtype=np.float32, expected=None):
        sys.modules.pop("scaling_kernel", None)
        values, module = np.full(1, 3, dtype), runpy.run_module("scaling_kernel")
        with event.install_recorder("numba:compile") as compilations:
            module["scaling"](factor)(values)
        assert values[0] == (expected or 3 * factor)
        return "compiled" if compilations.buffer else "loaded"

    return start


def failing(number):
    def fail(*_, **__):
        raise OSError(number, os.strerror(number))

    return fail


def test_a_kernel_is_compiled_once_for_each_signature_closure_and_source(start, tmp_path):
    for expected in ("compiled", "loaded"):
        assert [start(), start(dtype=np.int32), start(factor=5)] == [expected] * 3
    (tmp_path / "scaling_kernel.py").write_text(SOURCE.replace("*= factor", "*= factor + 1"))
    assert start(expected=9) == "compiled"


@pytest.mark.parametrize(
    "damage", [lambda b: b"", lambda b: b[:-99], lambda b: b[:999] + b[:998:-1]]
)
def test_a_damaged_cache_mends_itself(start, tmp_path, damage):
    start()
    for file in (tmp_path / "cache").glob("*/*"):
        file.write_bytes(damage(file.read_bytes()))
    assert [start(), start()] == ["compiled", "loaded"]


def test_a_cache_that_cannot_be_locked_is_still_used(start, monkeypatch):
    monkeypatch.setattr(filelock.FileLock, "acquire", failing(errno.ENOLCK))
    assert [start(), start()] == ["compiled", "loaded"]


def test_a_full_disk_gets_one_note(start, monkeypatch, caplog):
    monkeypatch.setattr(Path, "write_bytes", failing(errno.ENOSPC))
    assert [start(), start()] == ["compiled", "compiled"]
    assert caplog.text.count(os.strerror(errno.ENOSPC)) == 1


def test_a_warm_read_only_cache_is_used(start, monkeypatch):
    start()
    # Permissions would not stop root.
    for owner, name in ((Path, "write_bytes"), (Path, "mkdir"), (filelock.FileLock, "acquire")):
        monkeypatch.setattr(owner, name, failing(errno.EROFS))
    assert [start(), start(factor=5)] == ["loaded", "compiled"]


def test_a_file_in_place_of_the_cache_costs_only_time(start, tmp_path):
    (tmp_path / "cache").touch()
    assert start() == "compiled"


@pytest.mark.parametrize("private", ["_reduce", "_rebuild"])
def test_a_numba_without_a_private_method_costs_only_time(start, monkeypatch, private):
    monkeypatch.delattr(compiler.CompileResult, private)
    assert [start(), start()] == ["compiled", "compiled"]


@pytest.mark.parametrize("module", ["caching", "compiler", "cpu", "serialize"])
def test_a_numba_without_a_private_module_costs_only_time(start, monkeypatch, module):
    def hiding(name, scope=None, *rest, original=builtins.__import__, **named):
        if name == f"numba.core.{module}" and scope["__name__"].startswith("denoisebench"):
            raise ImportError(name)
        return original(name, scope, *rest, **named)

    monkeypatch.setattr(builtins, "__import__", hiding)
    assert [start(), start()] == ["compiled", "loaded" if module == "cpu" else "compiled"]


def test_a_numba_without_the_undocumented_options_compiles_and_loads(start, tmp_path):
    """In real processes, since this one has long set up Numba's runtime."""
    command = [sys.executable, "-c", WITHOUT_OPTIONS]
    said = [subprocess.check_output(command, cwd=tmp_path, text=True) for _ in range(2)]
    assert said == ["6.0 compiled\n", "6.0 loaded\n"]


def test_code_that_was_edited_since_its_import_is_not_kept(start, monkeypatch):
    monkeypatch.setattr(compiling, "_IMPORTED_AT", 0)
    assert [start(), start()] == ["compiled", "compiled"]
