import json

import pytest
import yaml

from denoisebench import write_image
from denoisebench.core.errors import InputError
from denoisebench.core.locations import pipeline_folder
from denoisebench.plans.config_files import read_config_file
from denoisebench.workflow.planning import load_config, make_plan
from tests.pipeline.project import ROOT
from tests.samples import clean


def plan_of(**overrides):
    return make_plan(load_config({"images": "bundled"} | overrides))


def grid(**axes):
    return {"filters": {"bilateral_5x5": {"grid": axes}}}


@pytest.mark.parametrize(
    ("overrides", "message"),
    [
        ({"sede": 1}, "sede is unknown; did you mean 'seed'"),
        ({"noise": [{"sigam": 1}]}, r"noise\[0\].sigam is unknown; did you mean 'sigma'"),
        ({"noise": [{"sigma": -1}]}, r"noise\[0\].sigma is -1, but .* greater than or equal to 0"),
        ({"noise": [{"sigma": "nan"}]}, r"noise\[0\].sigma .* finite"),
        (
            {"noise": [{"p": 20, "impulses": "uniform"}]},
            r"noise\[0\].p is 20, but .* or equal to 1",
        ),
        ({"noise": [{"p": 0.2}]}, "needs impulses"),
        ({"noise": []}, "noise .* at least 1"),
        ({"protocol": 3}, "protocol is 3, but should hold"),
        ({"filters": {"bilatral": {}}}, "filters.bilatral .* did you mean 'bilateral'"),
        (
            {"filters": {"denoise": {"tunr": "grid"}}},
            "denoise.tunr is unknown; did you mean 'tuner'",
        ),
        (grid(window=4), "filters.bilateral_5x5.grid.window: .* odd number"),
        (grid(window=1001), "from 3 to 41"),
        (grid(sigma_s=[1, -2]), "grid.sigma_s: .* above 0"),
        (grid(sigma=[1]), "no parameter 'sigma'; did you mean 'sigma_"),
        (grid(sigma_s=[]), "empty"),
        (grid(sigma_s={"from": 9}), "sigma_s: to is 8"),
        (grid(sigma_s={"count": 10**9}), "count is 1000000000"),
        (grid(sigma_s=list(range(1, 400)), sigma_i=list(range(1, 400))), "above the limit"),
        (
            {"studies": {"cross_paper": {"filters": ["denoize"]}}},
            "cross_paper.filters .* 'denoise'",
        ),
        ({"plugins": ["nowhere.py"]}, "nowhere.py: cannot be read"),
        ({"plugins": ["nothing"]}, "plugins names 'nothing'"),
        ({"photograph": "nowhere.png"}, "photograph: nowhere.png"),
        ({"images": "nowhere"}, "images .* no such file"),
        ({"set_name": "mine"}, "use `variant`"),
    ],
)
def test_a_mistake_names_the_key_and_the_fix(overrides, message):
    with pytest.raises(InputError, match=message):
        plan_of(**overrides)


def test_numbers_may_arrive_as_text():
    typed = grid(sigma_s=[0.001, 2], include_center=False) | {"seed": 7, "noise": [{"sigma": 10}]}
    text = grid(sigma_s=["2", "1e-3"], include_center="false") | {
        "seed": "7",
        "noise": [{"sigma": "1e1"}],
    }
    first, second = plan_of(**typed), plan_of(**text)
    assert (first.settings, first.protocol, first.sweeps()) == (
        second.settings,
        second.protocol,
        second.sweeps(),
    )


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
@pytest.mark.parametrize("newline", ["\n", "\r\n"])
def test_any_unicode_config_reads_the_same(tmp_path, encoding, newline):
    text = (pipeline_folder() / "config.yaml").read_text().replace("variant: null", "variant: café")
    (tmp_path / "config.yaml").write_text(text, encoding=encoding, newline=newline)
    assert load_config(folder=tmp_path) == load_config({"variant": "café"})


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"seed: 1\nseed: 2\n", "line 2: .* given twice"),
        (b"seed: 1\n\tcrop: 2\n", "line 2: not valid YAML"),
        (b"variant: caf\xe9\n", "save it as UTF-8"),
        (b"- seed\n", "key: value"),
    ],
)
def test_an_unreadable_config_is_explained(tmp_path, content, message):
    (tmp_path / "mine.yaml").write_bytes(content)
    with pytest.raises(InputError, match=f"mine.yaml.*{message}"):
        read_config_file(tmp_path / "mine.yaml")


def test_a_leading_zero_is_not_octal(tmp_path):
    (tmp_path / "config.yaml").write_text("seed: 010")
    assert load_config(folder=tmp_path).seed == 10


def test_the_number_of_sweep_jobs_does_not_grow_with_a_large_set(tmp_path):
    for number in range(240):
        write_image(tmp_path / f"{number}.png", clean((2, 2)))
    plan = plan_of(images=str(tmp_path))
    jobs = [cells for (setting, _), cells in plan.sweeps().items() if setting == "denoise"]
    assert len(jobs) == plan.batches
    assert sum(map(len, jobs)) == 240 * 9


@pytest.mark.parametrize("name", ["closest", "gaussian", "quick"])
def test_a_shipped_config_gives_the_same_filters_after_travelling_as_json(name):
    """As the commands pass it on, which turns the sigmas of `by_sigma` into text."""
    given = yaml.safe_load((ROOT / "configs" / f"{name}.yaml").read_text()) | {"images": "bundled"}
    direct, travelled = (make_plan(load_config(c)) for c in (given, json.loads(json.dumps(given))))
    assert travelled.settings == direct.settings
