"""`python -P -m denoisebench.cli.launch ARGUMENTS`: Snakemake, as `make` and our commands run it.

It has a progress bar on a terminal, and stops when the program that started it has ended.
"""

import os
import runpy
import signal
import sys
import threading
import time

from denoisebench.cli.pipeline.calling import PARENT_VARIABLE, TIDYING_SECONDS, on_terminal
from denoisebench.cli.status import BAD_INPUT, INTERRUPTED, error_line
from denoisebench.core.errors import InputError, refuse_windows


def main() -> None:
    try:
        refuse_windows()
    except InputError as error:
        print(error_line(error), file=sys.stderr)
        sys.exit(BAD_INPUT)
    _stop_with(int(os.environ.pop(PARENT_VARIABLE, os.getppid())))
    if on_terminal() and not any(word.partition("=")[0] == "--logger" for word in sys.argv):
        sys.argv += _options_for_the_bar()
    try:
        runpy.run_module("snakemake", run_name="__main__", alter_sys=True)
    except KeyboardInterrupt:  # before any job
        sys.exit(INTERRUPTED)


def _stop_with(parent: int) -> None:
    """Stop as on Ctrl-C when the parent ends or sends SIGUSR1, and on SIGHUP.

    Only the first of these counts, or the next would break off the cancelling of cluster jobs.
    """
    deadline = threading.Timer(TIDYING_SECONDS, os._exit, [INTERRUPTED])
    deadline.daemon = True

    def stop(*_: object) -> None:
        if deadline.ident is None:
            deadline.start()
            raise KeyboardInterrupt

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.2)
        signal.pthread_kill(main_thread, signal.SIGUSR1)

    for number in signal.SIGINT, signal.SIGHUP, signal.SIGUSR1:
        if signal.getsignal(number) != signal.SIG_IGN:
            signal.signal(number, stop)
    main_thread = threading.get_ident()
    threading.Thread(target=watch, daemon=True).start()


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
