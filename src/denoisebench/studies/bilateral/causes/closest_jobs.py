"""The jobs of the `causes` target that run the closest reading on one image."""

from typing import Any

from denoisebench.experiment.conditions import Noise, Setting
from denoisebench.experiment.plan import Scope
from denoisebench.experiment.preparation import central_crop
from denoisebench.experiment.results import Results
from denoisebench.studies.bilateral.causes.choices import reading_named
from denoisebench.studies.bilateral.causes.running import run_trial
from denoisebench.studies.bilateral.causes.selection import select
from denoisebench.studies.bilateral.causes.trials import read_trials
from denoisebench.studies.bilateral.printed import printed_cells


def one_image(
    results: Results,
    scope: Scope,
    columns: list[tuple[Setting, tuple[Noise, ...]]],
    side: int | None = None,
    replicate: bool = False,
) -> list[dict[str, Any]]:
    """Tuned in full, so these are the numbers that a run of the closest config gives."""
    [image], cells, rows = scope.images, printed_cells(), []
    selection = select(read_trials(results.rows("causes_trials")), cells)
    clean = central_crop(results.clean(image), side)
    for setting, noises in columns:
        for noise in noises:
            if (image, noise.name, setting.name) in cells:
                choices = selection[setting.name, noise.impulses].choices
                if replicate and not any(name.startswith("border_") for name in choices):
                    choices += ("border_replicate",)
                reading = reading_named(choices, setting.filter, noise.impulses)
                trial = run_trial(setting, reading, results.plan.protocol, image, noise, clean)
                rows.append(trial.row())
    return rows
