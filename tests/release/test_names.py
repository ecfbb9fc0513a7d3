"""A user's filter may bear a name that a later release gives to a built-in one."""

import json
from importlib.metadata import EntryPoint

import pytest

import denoisebench
from denoisebench.core.errors import InputError
from denoisebench.filters import registry
from denoisebench.filters.registry import built_in_filters, find_filter, reserved_names
from denoisebench.workflow.planning import load_config, make_plan
from tests.release import surface
from tests.samples import clean

NAMES = sorted(built_in_filters().keys() - reserved_names())
PLUGIN = """from denoisebench import declare_filter

@declare_filter()
def {name}(image, gain=1.0):
    return gain * image
"""


def plan_of(**keys):
    return make_plan(load_config({"images": "bundled"} | keys))


@pytest.fixture(params=NAMES)
def name(request, tmp_path, monkeypatch):
    """Also writes a plug-in with a filter of that name. No weights are at hand."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("DENOISEBENCH_OFFLINE", "1")
    monkeypatch.delenv("DENOISEBENCH_DATA", raising=False)
    (tmp_path / "mine.py").write_text(PLUGIN.format(name=request.param))
    return request.param


def test_only_the_names_of_released_filters_are_reserved():
    offered = json.loads((surface.SECOND / "offered.json").read_bytes())["signatures"]
    assert reserved_names() == built_in_filters().keys() & {x.split(".")[-1] for x in offered}


def test_a_plug_in_keeps_its_name_and_its_entry(name):
    assert find_filter("mine.py").basis == "user"
    entries = {name: {"grid": {"gain": 0.5}}, "other": {"filter": name}}
    plan = plan_of(plugins=["mine.py"], filters=entries)
    assert plan.settings[name].basis == plan.settings["other"].basis == "user"
    assert plan.settings[name].procedures["none"].grid == {"gain": [0.5]}
    assert all(name not in s.settings for s in plan.outputs["adaptive_bilateral_psnr"].scopes)
    with pytest.raises(InputError, match="rename yours to rank both"):
        plan_of(plugins=["mine.py"], baselines=[name])


def test_a_folder_of_results_keeps_its_name(name):
    denoisebench.write_image(f"{name}/a.png", clean())
    assert plan_of(plugins=[name]).settings[name].outside


def test_an_entry_of_the_config_keeps_its_name(name):
    assert plan_of(filters={name: {"filter": "bilateral"}}).settings[name].filter == "bilateral"


def test_an_installed_filter_keeps_its_name(name, tmp_path, monkeypatch):
    (tmp_path / "mine.py").rename(tmp_path / f"installed_{name}.py")
    monkeypatch.syspath_prepend(tmp_path)
    entry = EntryPoint(name, f"installed_{name}:{name}", "denoisebench.filters")
    monkeypatch.setattr(registry, "installed_filters", lambda: {name: entry})
    assert find_filter(name).basis == registry.all_filters()[name].basis == "user"


def test_a_function_keeps_its_name(name):
    images, noise = {"a": clean()}, [{"sigma": 20}]
    methods = dict.fromkeys([name, "same"], lambda image: image)
    result = denoisebench.compare(methods, images, noise, baselines=[], progress=False)
    assert result.scores.method.tolist() == [name, "same"]
    assert result.scores.psnr.nunique() == 1
