import pytest

from denoisebench.core import sources
from denoisebench.core.sources import code_digest, code_files, script_digest


@pytest.fixture
def package(tmp_path, monkeypatch):
    """Returns a function that writes modules into a made-up package."""
    monkeypatch.setattr(sources, "PACKAGE", tmp_path / "denoisebench")

    def forget():
        for cached in code_digest, sources._file, sources._source:
            cached.cache_clear()

    def write(**modules):
        for name, text in modules.items():
            file = sources.PACKAGE / "part" / f"{name}.py"
            file.parent.mkdir(parents=True, exist_ok=True)
            file.write_text(text)
        forget()
        return code_digest("denoisebench.part.main")

    yield write
    forget()


@pytest.mark.parametrize(
    "statement",
    [
        "from denoisebench.part._h import K",
        "from denoisebench.part import (\n    _h as helper,\n)",
        "from denoisebench.part import K",
        "import denoisebench.part._h",
        "import os, denoisebench.part._h as helper",
        "from ._h import K",
        "from . import _h",
        "from ..part._h import *",
        "def late():\n    from ._h import K",
        "importlib.import_module('denoisebench.part._h')",
        "import_module('._h', __package__)",
    ],
)
def test_every_form_of_import_is_followed_and_nothing_else(package, statement):
    init = "from ._h import K\nfrom .other import L"
    first = package(main=statement, _h="K = 1", other="L = 1", __init__=init)
    assert package(other="L = 2") == first
    assert package(_h="K = 2") != first


def test_an_import_by_a_computed_name_counts_the_whole_folder(package):
    assert package(main="import_module(f'denoisebench.part.{x}')", a="1") != package(a="2")


def test_an_import_for_type_checking_does_not_count(package):
    assert package(main="if TYPE_CHECKING:\n    from . import a", a="1") == package(a="2")


def test_comments_docstrings_and_layout_do_not_count():
    plain = b"def f(a, b=1):\n    return [a, 'x']"
    dressed = b'"""Doc."""\ndef f(\n  a,  # first\n  b=1,\n):\n  "Doc."\n  return [(a), "x",]\n'
    assert script_digest(plain) == script_digest(dressed)


def test_the_least_change_of_meaning_counts():
    values = "0", "0.0", "False", "None", "''", "b''", "'0'", "[]", "()", "-0", "f'{a}'", "f'{a!r}'"
    values += "{**a, b: c}", "{a: b, **c}", "a[1:]", "a[:1]", "f(a)(b)", "f(a, b)", "f(a(b))"
    assert len({script_digest(f"x = {value}".encode()) for value in values}) == len(values)


def test_the_hash_is_the_same_on_every_python_version():
    """The shipped baselines rely on it. The value is that of Python 3.11 to 3.14."""
    text = b"class A:\n    def f(self, *, x: int = 0):\n        return f'{x:>{x}}{x=} ' 'y'"
    assert script_digest(text) == "0edb6cd0d4277fea"


def test_a_users_code_counts_the_parts_of_ours_that_it_imports(package):
    def hashes():
        return [script_digest(f"from denoisebench.part import {m}".encode()) for m in "ab"]

    package(a="1", b="1")
    before = hashes()
    package(a="2")
    assert [old == new for old, new in zip(before, hashes(), strict=True)] == [False, True]


def test_a_score_depends_on_no_decoder_download_or_drawing():
    files = code_files("denoisebench.experiment.cells", "denoisebench.filters")
    folders = {file.relative_to(sources.PACKAGE).parts[0] for file in files}
    assert {"experiment", "filters", "kernels", "noise.py"} <= folders
    assert not folders & {"images", "datasets", "render", "plans", "jobs", "workflow"}
