"""The jobs of the `causes` target that try every reading of one column."""

from typing import Any

from denoisebench.experiment.conditions import Setting
from denoisebench.experiment.plan import Scope
from denoisebench.experiment.results import Results
from denoisebench.studies.bilateral.causes.choices import candidates, names_of, single_choices
from denoisebench.studies.bilateral.causes.running import run_trial


def one_column(results: Results, scope: Scope, setting: Setting) -> list[dict[str, Any]]:
    """Each choice alone; and the rule's candidates, if there are printed values to choose by."""
    [image], plan, rows = scope.images, results.plan, []
    clean = results.clean(image)
    for noise in scope.noises:
        readings = single_choices(setting.filter, noise.impulses)
        readings += candidates(setting.filter, noise.impulses) if plan.comparable else []
        for reading in {names_of(reading): reading for reading in readings}.values():
            trial = run_trial(setting, reading, plan.protocol, image, noise, clean, descend=True)
            rows.append(trial.row())
    return rows
