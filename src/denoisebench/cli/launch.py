"""`python -m denoisebench.cli.launch ARGUMENTS`: Snakemake, with a progress bar on a terminal."""

import runpy
import sys

from denoisebench.cli.pipeline.calling import on_terminal
from denoisebench.cli.status import BAD_INPUT, error_line
from denoisebench.core.errors import InputError, refuse_windows


def main() -> None:
    try:
        refuse_windows()
    except InputError as error:
        print(error_line(error), file=sys.stderr)
        sys.exit(BAD_INPUT)
    if on_terminal() and not any(word.partition("=")[0] == "--logger" for word in sys.argv):
        sys.argv += _options_for_the_bar()
    runpy.run_module("snakemake", run_name="__main__", alter_sys=True)


def _options_for_the_bar() -> list[str]:
    """Registered for this process only, so that plain `snakemake` never meets the plug-in."""
    try:
        from snakemake_interface_logger_plugins.registry import LoggerPluginRegistry

        from denoisebench.cli.pipeline import progress

        registry = LoggerPluginRegistry()
        registry.register_plugin(f"{registry.module_prefix}denoisebench", progress)
    except Exception:  # Snakemake's own lines will do
        return []
    return ["--logger", "denoisebench"]


if __name__ == "__main__":
    main()
