import numpy as np
import pytest

from denoisebench import write_image
from denoisebench.core.errors import InputError
from denoisebench.experiment.conditions import Noise
from denoisebench.experiment.crops import Crop
from denoisebench.jobs.variants import Variant
from denoisebench.plans.readings import under_reading
from denoisebench.plans.settings import resolve_settings
from denoisebench.workflow.planning import load_config, make_plan
from tests import samples

CHOICES = list(load_config().choices)


@pytest.fixture
def paper(tmp_path):
    for name in ("lena", "peppers", "goldhill", "barbara"):
        write_image(tmp_path / f"{name}.png", samples.clean(grey=name == "barbara"))
    return {"paper_folder": str(tmp_path)}


@pytest.mark.parametrize(
    ("overrides", "folders"),
    [
        ({}, {"literal": "results/paper", "closest": "results/paper/closest"}),
        ({"images": "bundled"}, {"literal": "results/bundled"}),
        ({"protocol": {"clip": False}}, {"literal": "results/paper"}),
        ({"readings": "closest"}, {"closest": "results/paper"}),
    ],
)
def test_only_the_papers_images_get_both_readings_by_default(paper, overrides, folders):
    plan = make_plan(load_config(paper | overrides))
    assert {name: each.layout.results for name, each in plan.readings.items()} == folders


def test_the_second_reading_changes_nothing_in_the_first(paper):
    both, alone = (make_plan(load_config(paper | keys)) for keys in ({}, {"readings": "literal"}))
    assert (both.protocol, both.settings, both.crops) == (alone.protocol, alone.settings, {})
    assert both.sweeps() == alone.sweeps()


@pytest.mark.parametrize("name", CHOICES)
def test_each_choice_can_be_undone_alone(name):
    config = load_config()
    whole, undone = under_reading(config, "closest"), under_reading(config, "closest", name)
    assert (whole.protocol, resolve_settings(whole)) != (undone.protocol, resolve_settings(undone))
    assert (
        undone.protocol == under_reading(load_config({"choices": {name: None}}), "closest").protocol
    )


def test_a_null_from_the_command_line_drops_a_choice():
    assert load_config({"choices": {CHOICES[0]: "null"}}).choices[CHOICES[0]] is None


def test_with_every_choice_undone_the_closest_reading_is_the_literal_one():
    undone = under_reading(load_config({"choices": dict.fromkeys(CHOICES)}), "closest")
    assert undone.protocol == load_config().protocol
    assert resolve_settings(undone) == resolve_settings(load_config())


@pytest.mark.parametrize(("readings", "scales"), [(None, 12), (["closest"], 2)])
def test_a_users_grid_reaches_the_closest_reading_only_when_that_runs_alone(readings, scales):
    own = {"readings": readings, "filters": {"bilateral_5x5": {"grid": {"sigma_s": [1, 2]}}}}
    setting = resolve_settings(under_reading(load_config(own), "closest"))["bilateral_5x5"]
    assert setting.filter == "trimmed_bilateral"
    assert len(setting.procedures["none"].grid["sigma_s"]) == scales


def test_a_choice_with_a_wrong_key_is_refused_by_name(paper):
    wrong = {"choices": {"usual_goldhill": {"protocol": {"goldhill": "round"}}}}
    with pytest.raises(InputError, match=r"protocol\.goldhill"):
        make_plan(load_config(paper | wrong))


def test_a_choice_bears_only_on_the_cells_that_it_changes(paper):
    plan = make_plan(load_config(paper))
    whole, undone = Variant(plan, "closest"), Variant(plan, "closest", "uniform_channel")
    for impulses, bears in ("uniform", True), ("salt_pepper", False):
        key = "vector_median", "lena", Noise(impulses, 10.0, 0.1)
        assert (whole.conditions(*key) != undone.conditions(*key)) == bears
        assert (whole.record(*key) != undone.record(*key)) == bears


def test_a_crop_is_central_unless_placed():
    image = np.arange(48).reshape(6, 8)
    np.testing.assert_array_equal(Crop(2, 4).of(image), image[2:4, 2:6])
    np.testing.assert_array_equal(Crop(2, 20, top=1).of(image), image[1:3])
