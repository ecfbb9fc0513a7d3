"""`denoisebench filters`: the filters, their parameters and where they come from."""

import argparse
import inspect
from typing import TYPE_CHECKING

from denoisebench.cli.status import OK

if TYPE_CHECKING:
    from denoisebench.plugins.declaration import Filter

_BASES = {
    "source": "follows the source's formulas",
    "our reading": "our reading of the source",
    "reconstruction": "our reconstruction",
    "ours": "our own design",
    "user": "a plug-in",
}


def add_parser(commands: argparse._SubParsersAction) -> None:
    parser = commands.add_parser(
        "filters",
        help="list the filters with their parameters and sources",
        description="List each filter's source, and each parameter's default, valid range and "
        "default grid. Intensities are on the 0..255 scale whatever the image's bit depth.",
        epilog="Exit codes: 0 done, 2 an unknown name or a plug-in that does not load.",
    )
    parser.add_argument(
        "name",
        nargs="?",
        metavar="NAME",
        help="show only this filter or plug-in .py file, with its full description",
    )


def run(args: argparse.Namespace) -> int:
    from denoisebench.filters.registry import all_filters, find_filter

    if args.name is None:
        print("\n\n".join(map(_summary, all_filters().values())))
        return OK
    chosen = find_filter(args.name)
    print(_summary(chosen))
    if description := inspect.getdoc(chosen.function):
        print(f"\n{description}")
    return OK


def _summary(declared: "Filter") -> str:
    from denoisebench.filters.checks import checked_against

    label = "" if declared.label == declared.name else f" ({declared.label})"
    rows = [("source", declared.source)] if declared.source else []
    rows.append(("basis", _BASES.get(declared.basis, declared.basis)))
    if declared.basis != "user":
        rows.append(("checked against", checked_against(declared.name)))
    if declared.told:
        rows.append(("told", ", ".join(declared.told)))
    for name, default in declared.defaults.items():
        grid = ", ".join(map(_as_typed, declared.grid.get(name, [])))
        valid = str(declared.ranges[name])
        rows.append((f"{name}={_as_typed(default)}", f"{valid}; grid {grid}" if grid else valid))
    width = max(len(head) for head, _ in rows)
    return "\n".join([declared.name + label, *(f"  {head:<{width}}  {x}" for head, x in rows)])


def _as_typed(value: object) -> str:
    """Return a value as one would write it after --param."""
    if isinstance(value, bool):
        return str(value).lower()
    return f"{value:g}" if isinstance(value, float) else str(value)
