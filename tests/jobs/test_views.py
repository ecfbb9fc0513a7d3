import base64
import io
import json
from pathlib import Path

import numpy as np
import PIL.Image
import pytest

from denoisebench.jobs.images import write_clean, write_noisy
from denoisebench.jobs.results import Results
from denoisebench.jobs.sweeps import write_sweep
from denoisebench.jobs.views import view
from denoisebench.plans.plan import Scope
from denoisebench.render.viewer import crops
from denoisebench.workflow.planning import load_config, make_plan

SETTING = "bilateral_5x5"


@pytest.mark.parametrize("shape", [(256, 256), (256, 256, 3)])
def test_a_crop_of_pure_noise_can_be_shown(shape):
    picture = np.random.default_rng(0).integers(0, 256, shape, np.uint8)
    _, content = view(picture, (slice(0, 256), slice(0, 256))).split(",")
    shown = np.asarray(PIL.Image.open(io.BytesIO(base64.b64decode(content))), float)
    assert np.abs(shown - picture).mean() < 15


def test_kept_crops_spare_the_filter_and_equal_those_made_afresh(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    studies = {name: {"filters": [SETTING]} for name in ("improved_bilateral", "cross_paper")}
    plan = make_plan(load_config({"images": "bundled", "crop": 40, "studies": studies}))
    viewer = plan.outputs["viewer1"]
    [viewed] = viewer.scopes
    [image], scope = viewed.images, Scope(viewed.images, viewed.noises, (SETTING,))
    write_clean(plan, image)
    for _, noise in plan.sweeps()[SETTING, image]:
        write_noisy(plan, image, noise.name)
    write_sweep(plan, SETTING, image)

    with monkeypatch.context() as patch:
        patch.setattr(Results, "restored", lambda *_: pytest.fail("the filter ran again"))
        kept = crops(Results(plan, [scope]), scope, **viewer.options)
    file = Path(plan.layout.sweep(SETTING, image))
    content = json.loads(file.read_bytes())
    assert len(content["views"]) == len(scope.noises)
    file.write_text(json.dumps(content | {"views": {}}))
    assert crops(Results(plan, [scope]), scope, **viewer.options) == kept
