import json
from pathlib import Path

import pytest

from denoisebench.jobs.images import write_clean, write_noisy
from denoisebench.jobs.results import Results
from denoisebench.jobs.sweeps import write_sweep
from denoisebench.plans.plan import Scope
from denoisebench.render.viewer import crops
from denoisebench.workflow.planning import load_config, make_plan

SETTING = "bilateral_5x5"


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
