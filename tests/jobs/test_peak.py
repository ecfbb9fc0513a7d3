import numpy as np
import pytest
from numpy.testing import assert_array_equal

from denoisebench import write_image
from denoisebench.core.errors import InputError
from denoisebench.jobs.images import clean_image
from denoisebench.workflow.graph import Graph
from denoisebench.workflow.planning import load_config, make_plan

LEVELS = np.arange(256, dtype=np.uint8).reshape(16, 16)


@pytest.fixture
def plan_for(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def plan(image, **config):
        write_image("mine/a.tif", image, keep_float=True)
        return make_plan(load_config({"images": "mine", **config}))

    return plan


@pytest.mark.parametrize("peak", [1023, 4095, 16383])
def test_few_bits_among_sixteen_keep_their_levels(plan_for, peak):
    image = np.rint(LEVELS * (peak / 255)).astype(np.uint16)
    without, given = plan_for(image), plan_for(image, peak=peak)
    assert f"`peak: {peak}`" in without.images.notices[0] and len(given.images.notices) == 1
    assert_array_equal(clean_image(given, "a"), LEVELS, strict=True)
    assert len({Graph(plan, {}).clean("a").recipe for plan in (without, given)}) == 2


@pytest.mark.parametrize(("white", "peak"), [(1, None), (255, None), (700, 700)])
def test_floats(plan_for, white, peak):
    assert_array_equal(clean_image(plan_for(LEVELS / 255 * white, peak=peak), "a"), LEVELS)


@pytest.mark.parametrize(("image", "peak"), [(LEVELS * np.uint16(16), 1023), (LEVELS * 3.0, None)])
def test_values_beyond_white_are_refused_before_the_run(plan_for, image, peak):
    with pytest.raises(InputError, match=r"a\.tif: its values run .* set the config key peak"):
        plan_for(image, peak=peak)


def test_rounding_and_a_useless_peak_are_said(plan_for):
    [notice] = plan_for(LEVELS * np.uint16(257)).images.notices
    assert "rounded to 8 bits" in notice and not plan_for(LEVELS).images.notices
    assert "no effect" in plan_for(LEVELS, peak=4095).images.notices[0]
