"""A logger plug-in for Snakemake: one bar with the time left, in place of the lines about jobs.

Warnings and the causes of failures still show, and Snakemake still writes its full log.
"""

import logging
import re
import shutil
import sys
import threading
import time
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from snakemake_interface_logger_plugins.base import LogHandlerBase
from snakemake_interface_logger_plugins.common import LogEvent
from tqdm import tqdm
from tqdm.contrib import DummyTqdmFile

from denoisebench.cli.pipeline.costs import Work, pending_costs

_LINES_OF_A_LOG = 30
# Another status than 1, as after a lack of memory, may be all that is known of the cause.
_ECHO_OF_A_FAILURE = re.compile(
    r"exit status (1|130)\.|SIGINT|^Exiting because a job|At least one job did not"
)


def _width() -> int:
    return shutil.get_terminal_size().columns - 1


class Bar:
    """While it is open, whatever this process prints to stderr goes above it."""

    def __init__(self, work: Work) -> None:
        self._work, self._began, self._terminal = work, time.monotonic(), sys.stderr
        self._bar = tqdm(
            total=1,
            desc=self._status(),
            bar_format="{percentage:3.0f}%|{bar}| {desc}",
            ncols=_width(),
            nrows=24,  # tqdm would hide the bar on a terminal that reports no size
            leave=False,
            file=self._terminal,
        )
        sys.stderr = DummyTqdmFile(self._terminal)
        self._closed = threading.Event()
        self._clock = threading.Thread(target=self._tick, daemon=True)
        self._clock.start()

    def close(self) -> None:
        self._closed.set()
        self._clock.join()
        self._bar.close()
        sys.stderr = self._terminal

    def _tick(self) -> None:
        while not self._closed.wait(0.5):
            self._bar.n, self._bar.ncols = self._work.share_done, _width()
            self._bar.set_description_str(self._status())

    def _status(self) -> str:
        work, elapsed = self._work, time.monotonic() - self._began
        status = f"{work.finished} of {work.count} jobs in {tqdm.format_interval(elapsed)}"
        if (left := work.seconds_left()) is None:
            return status
        rounded = f"{left / 60:.0f} min" if left > 90 else f"{max(1, round(left / 10)) * 10} s"
        return f"{status}, about {rounded} left"


class LogHandler(LogHandlerBase):
    has_filter = True
    has_formatter = writes_to_file = needs_rulegraph = False

    def __post_init__(self) -> None:
        self._work: Work | None = None
        self._bar: Bar | None = None
        self._held: list[str] = []
        self._causes: set[str] = set()
        self._interrupted = False
        self._terminal = sys.stderr

    @property
    def writes_to_stream(self) -> bool:
        """Whoever asks for more, for less or for a dry run gets Snakemake's own output."""
        asked = "dryrun", "verbose", "quiet", "printshellcmds", "debug_dag"
        return not any(getattr(self.common_settings, each, False) for each in asked)

    def emit(self, record: logging.LogRecord) -> None:
        if self.writes_to_stream:
            try:
                self._take(record)
            except Exception:  # a record of an unknown form must not end the logging
                self._say(record.getMessage())

    def close(self) -> None:
        self._close_bar()
        # No job ran, so what Snakemake said is the outcome.
        outcome = [line for line in self._held if line.startswith("Nothing to be done")]
        for line in outcome or self._held:
            self._say(line)
        self._held.clear()
        super().close()

    def _take(self, record: logging.LogRecord) -> None:
        fields, message = vars(record), record.getMessage()
        event, work = fields.get("event"), self._work
        if event == LogEvent.RUN_INFO and "stats" in fields and work is None:
            self._work = Work(fields["stats"]["total"], pending_costs())
            self._bar = Bar(self._work)
            self._held.clear()
        elif event == LogEvent.JOB_INFO and work:
            work.start(fields["jobid"])
            if not fields["output"] and work.finished + 1 >= work.count:
                self._close_bar()  # the target itself, such as `verify`, which has its own say
        elif event == LogEvent.JOB_FINISHED and work:
            work.finish(fields["job_id"])
        elif event == LogEvent.JOB_ERROR:
            self._report_failure(fields)
        elif record.levelno >= logging.WARNING:
            if not _ECHO_OF_A_FAILURE.search(message):
                self._say(self.format(record))
        elif message.startswith("Terminating processes on user request"):
            self._interrupted = True
        elif message.startswith("Complete log") and work:
            self._close_bar()
            log = message.partition(": ")[2]
            failed = f", {work.failed} failed" if work.failed else ""
            self._say(f"{work.finished} of {work.count} jobs done{failed}; the log is {log}")
            if self._interrupted:
                self._say("The same command continues from here.")
        elif event is None and work is None:
            self._held.append(message)

    def _report_failure(self, job: Mapping[str, Any]) -> None:
        """Print why a job failed. A cause that many jobs share shows once."""
        lines = str(job.get("rule_msg") or "").splitlines()
        for log in job["log"]:
            with suppress(OSError):
                lines += Path(log).read_text("utf-8", "replace").splitlines()[-_LINES_OF_A_LOG:]
        # A job may die of Ctrl-C before Snakemake has noticed it.
        if self._interrupted or lines[-1:] == ["KeyboardInterrupt"]:
            return
        if self._work:
            self._work.fail(job["jobid"])
        heading = f"Failed: {job['rule_name']}" + "".join(f"; see {log}" for log in job["log"])
        for text in (heading, "\n".join(f"    {line}" for line in lines)):
            if text and text not in self._causes:
                self._causes.add(text)
                self._say(text)

    def _say(self, text: str) -> None:
        tqdm.write(text, self._terminal)

    def _close_bar(self) -> None:
        if self._bar:
            self._bar.close()
            self._bar = None
