"""The `denoisebench` command.

Each command is a module with `add_parser(commands)` and `run(args) -> int`. It imports NumPy
and Numba only inside `run`, so that `--help` and usage errors come at once.
"""

import argparse
import os
import sys
from collections.abc import Sequence
from types import ModuleType

from denoisebench.cli import filters
from denoisebench.cli.files import denoise, score
from denoisebench.cli.pipeline import compare, export, init, run
from denoisebench.cli.status import BAD_INPUT, INTERRUPTED, PIPE_CLOSED, error_line
from denoisebench.core.errors import InputError
from denoisebench.plugins.hosting import end_soon

COMMANDS = (run, compare, export, init, denoise, score, filters)


def main(argv: Sequence[str] | None = None) -> int:
    """Run one command and return its exit code. Help and usage errors exit through argparse."""
    code = _run(list(sys.argv[1:] if argv is None else argv))
    if argv is None:  # this is the program, and no call from another
        end_soon(code)
    return code


def _run(words: list[str]) -> int:
    try:
        args = _parse(words)
        code = _command_named(args.command).run(args)
        sys.stdout.flush()
        return code
    except BrokenPipeError:
        # As after `| head`. Python would complain again when it flushes on exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return PIPE_CLOSED
    except (InputError, OSError) as error:
        print(error_line(error), file=sys.stderr)
        return BAD_INPUT
    except KeyboardInterrupt:
        print("interrupted", file=sys.stderr)
        return INTERRUPTED


def _parse(words: list[str]) -> argparse.Namespace:
    """Parse the command line. For `run` and `compare`, what follows `--` goes to Snakemake."""
    own = words.index("--") if "--" in words and words[0] in ("run", "compare") else len(words)
    return _parser().parse_args(words[:own], argparse.Namespace(passed_on=words[own + 1 :]))


def _parser() -> argparse.ArgumentParser:
    from importlib.metadata import version

    parser = argparse.ArgumentParser(
        prog="denoisebench",
        description="Remove mixed Gaussian and impulse noise from images, and compare filters.",
        epilog="Exit codes: 0 done, 1 some work failed, 2 bad input, 130 interrupted.",
    )
    parser.add_argument("--version", action="version", version=f"%(prog)s {version(parser.prog)}")
    commands = parser.add_subparsers(dest="command", metavar="COMMAND", required=True)
    for command in COMMANDS:
        command.add_parser(commands)
    return parser


def _command_named(name: str) -> ModuleType:
    return next(command for command in COMMANDS if command.__name__.endswith(f".{name}"))
