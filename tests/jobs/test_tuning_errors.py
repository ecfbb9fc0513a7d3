import logging
import re
from pathlib import Path

import pytest

from denoisebench import write_image
from denoisebench.core.errors import InputError
from denoisebench.workflow.failures import crash_in
from denoisebench.workflow.planning import load_config, make_plan
from tests.jobs.running import graph_of, make
from tests.samples import clean

PLUGIN = """
from denoisebench import declare_filter

@declare_filter(grid={{"k": [1, 2]}})
def mine(image, k=1):
    return {}
"""


@pytest.mark.parametrize(
    ("result", "named"),
    [
        ("image.reshape(-1, 8, *image.shape[1:]).reshape(image.shape)", r"odd \(24x19 pixels\)"),
        ("image if image.mean() > 0.2 else None", r"shade \(24x16 pixels\)"),
    ],
)
def test_an_error_names_the_tuning_image_and_the_flag(tmp_path, monkeypatch, caplog, result, named):
    monkeypatch.chdir(tmp_path)
    write_image("scored/one.png", clean((16, 16)))
    for name, image in {"even": clean((16, 24)), "odd": clean((19, 24))}.items():
        write_image(f"others/{name}.png", image)
    write_image("others/shade.png", clean((16, 24)) // 10)
    Path("mine.py").write_text(PLUGIN.format(result))
    keys = {"images": "scored", "tune_on": "others/", "plugins": ["mine.py"]}
    plan = make_plan(load_config(keys | {"noise": [{"sigma": 5}]}))
    job, expected = graph_of(plan).tuning("mine", "all"), f"tuning image {named}; --tune-on"
    make(plan, *job.needs)
    with caplog.at_level(logging.INFO), pytest.raises(InputError, match=f"mine.py.*{expected}"):
        job.work(plan, *job.arguments)
    Path("log").write_text("\n".join(caplog.messages))  # all that a crash would leave
    assert re.search(expected, crash_in("log", "mine"))
