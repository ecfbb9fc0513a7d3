"""The closest reading as a config, from the file of trials that the command line names."""

import csv
import sys
from pathlib import Path
from typing import Any

import yaml

from denoisebench.studies.bilateral.causes.choices import method_keys, protocol_keys, reading_named
from denoisebench.studies.bilateral.causes.selection import Selection, select
from denoisebench.studies.bilateral.causes.trials import read_trials
from denoisebench.studies.bilateral.printed import printed_cells

_HEADER = """\
# The reading that comes closest to both Tables 1 of Malik and Smolka, chosen on LENA's PSNR:
#   snakemake improved_bilateral modified_bilateral --configfile configs/closest.yaml
# docs/causes.md gives the rule. This file is the output of
#   python -m denoisebench.studies.bilateral.causes.closest results/reference/causes/trials.csv
"""


def as_config(selection: Selection) -> dict[str, Any]:
    protocol: dict[str, Any] = {}
    filters: dict[str, Any] = {}
    for (column, family), fit in selection.items():
        reading = reading_named(fit.choices, fit.filter, family)
        protocol |= protocol_keys(reading)
        if keys := method_keys(reading):
            filters.setdefault(column, {"under": {}})["under"][family] = keys
    return {"variant": "closest", "protocol": protocol, "filters": filters}


class _Dumper(yaml.SafeDumper):
    def ignore_aliases(self, data: Any) -> bool:
        return True


def config_text(trials_file: Path) -> str:
    with trials_file.open(encoding="utf-8", newline="") as file:
        config = as_config(select(read_trials(csv.DictReader(file)), printed_cells()))
    return _HEADER + yaml.dump(config, Dumper=_Dumper, sort_keys=False, default_flow_style=None)


if __name__ == "__main__":
    print(config_text(Path(sys.argv[1])), end="")
