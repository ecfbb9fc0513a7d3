"""The docstrings' examples run, and what the source and the manual name exists."""

import doctest
import inspect
import re
from importlib import import_module

import pytest

import denoisebench
from denoisebench import metrics
from denoisebench.noise import add_noise
from denoisebench.plans.config import Config
from tests.comparison.conftest import empty_folder_and_cache  # noqa: F401
from tests.pipeline.project import ROOT

SOURCES = sorted((ROOT / "src").rglob("*.py"))
PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted((ROOT / "docs").glob("*.md"))]
ENTRY_POINTS = [
    *filter(callable, (getattr(denoisebench, name) for name in denoisebench.__all__)),
    *(getattr(metrics, name) for name in metrics.__all__),
    add_noise,
]


def text_of(path):
    return path.read_text(encoding="utf-8")


def examples():
    for path in SOURCES:
        if ">>> " in text_of(path):
            name = ".".join(path.relative_to(ROOT / "src").with_suffix("").parts)
            # No globals, so that an example imports what it uses, as its reader must.
            found = doctest.DocTestFinder().find(
                import_module(name.removesuffix(".__init__")), globs={}
            )
            yield from (each for each in found if each.examples)


EXAMPLES = {each.name: each for each in examples()}


@pytest.mark.parametrize("name", EXAMPLES)
def test_a_docstrings_example_runs(name):
    runner, faults = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS), []
    assert not runner.run(EXAMPLES[name], out=faults.append).failed, "".join(faults)


@pytest.mark.parametrize("function", ENTRY_POINTS, ids=lambda function: function.__name__)
def test_an_entry_point_has_parameters_results_and_an_example(function):
    _, *parts = re.split(r"^(\w+)\n-{3,}\n", inspect.getdoc(function), flags=re.MULTILINE)
    sections, signature = (
        dict(zip(parts[::2], parts[1::2], strict=True)),
        inspect.signature(function),
    )
    entries = re.findall(r"^(\w[\w, ]*) : ", sections["Parameters"], re.MULTILINE)
    named = [p.name for p in signature.parameters.values() if p.kind is not p.VAR_POSITIONAL]
    assert sorted(", ".join(entries).split(", ")) == sorted(named)
    assert "Returns" in sections or signature.return_annotation in (None, "None")
    assert f"{function.__module__}.{function.__name__}" in EXAMPLES


def test_every_page_that_the_source_names_exists():
    folders = ("src", "workflow", "configs", "profiles", "examples", "benchmarks")
    files = [ROOT / "config.yaml", *(file for each in folders for file in (ROOT / each).rglob("*"))]
    named = {
        match.groups(): file
        for file in files
        if file.suffix in (".py", ".yaml", ".smk", ".html", ".js", ".md", ".rst")
        for match in re.finditer(r"(docs/[\w/-]+\.md)(#[\w-]+)?", text_of(file))
    }
    assert named
    for (page, anchor), file in named.items():
        assert ROOT / page in PAGES, f"{file} names {page}"
        headings = re.findall(r"^#+ (.+)", text_of(ROOT / page), re.MULTILINE)
        anchors = ["#" + re.sub(r"[^\w -]", "", x).lower().replace(" ", "-") for x in headings]
        assert anchor in (None, *anchors), f"{file} names {page}{anchor}"


def test_the_manual_lists_every_config_key():
    listed = set(re.findall(r"`(\w+)`", text_of(ROOT / "docs/configuration.md")))
    assert set(Config.model_fields) <= listed
