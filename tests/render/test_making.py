import json
from dataclasses import replace
from pathlib import Path

import pytest

from denoisebench.jobs import results
from denoisebench.render import making
from denoisebench.render.table import Table
from denoisebench.workflow.planning import load_config, make_plan


@pytest.mark.parametrize("in_a_run", [False, True])
def test_a_table_is_made_once_in_a_run_and_afresh_outside(tmp_path, monkeypatch, in_a_run):
    monkeypatch.chdir(tmp_path)
    plan, made = make_plan(load_config({"images": "bundled"})), []
    output = replace(plan.outputs["cross_paper_ranking"], scopes=())
    monkeypatch.setattr(making, "make", lambda *_: made.append(1) or Table((), [], [], ["A note."]))
    if in_a_run:
        Path(plan.layout.scratch).mkdir(parents=True)
    first = making.table_of(plan, output)
    first.columns.append("a caller's own")
    assert making.table_of(plan, output) == replace(first, columns=[])
    assert len(made) == (1 if in_a_run else 2)


@pytest.mark.parametrize("content", [[float("inf"), 0.1 + 0.2, 5.0, 5, None], "caf\udce9"])
def test_results_are_read_back_exactly(content):
    assert repr(results._parse(json.dumps(content).encode())) == repr(content)
