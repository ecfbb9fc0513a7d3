"""Fetches files into the cache: checked by hash, patient with a server, quick without one."""

import hashlib
import os
import queue
import sys
import threading
import time
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from denoisebench.core.errors import InputError
from denoisebench.datasets import store

HOST = "https://raw.githubusercontent.com"

CONNECT_SECONDS = 4.0
SILENCE_SECONDS = 10.0
"""After this long without a byte, a request starts again. A slow line has no time limit."""
FIRST_ANSWER_SECONDS = 20.0
"""With no answer to any request by then, there is no network."""
PAUSE_SECONDS = (0.5, 1.0, 2.0, 4.0, 8.0, 16.0)
"""Before each retry, unless the server asks for more."""
LONGEST_PAUSE_SECONDS = 300.0
MOST_BYTES = 50_000_000
_CONNECTIONS = 4
_PASSING_STATUSES = (408, 429, 500, 502, 503, 504)
_NEEDS_NETWORK = "Run again with a network"

Mirrors = Mapping[str, str]
"""The addresses of one file, each with the SHA-256 of the file there."""


class UnavailableError(Exception):
    """Says which file could not be had, and why."""

    def __init__(self, cause: str, remedy: str = _NEEDS_NETWORK) -> None:
        super().__init__(cause)
        self.remedy = remedy


def downloading(may_download: bool) -> bool:
    return may_download and os.environ.get("DENOISEBENCH_OFFLINE", "") in ("", "0", "false")


def obtain(wanted: Mapping[str, Mirrors], title: str, may_download: bool = True) -> dict[str, Path]:
    """Return the files by their paths within the cache, downloading those not yet there.

    The first file that cannot be had raises `UnavailableError`. Those fetched by then are kept.
    """
    kept = {name: store.find(name, mirrors.values()) for name, mirrors in wanted.items()}
    found = {name: path for name, path in kept.items() if path}
    if missing := {name: mirrors for name, mirrors in wanted.items() if name not in found}:
        if not downloading(may_download):
            names = list(missing)
            listed = ", ".join(names) if len(names) < 5 else f"{names[0]} and {len(names) - 1} more"
            raise UnavailableError(
                f"{listed}: not at hand, and downloading is switched off",
                f"{_NEEDS_NETWORK} and without DENOISEBENCH_OFFLINE",
            )
        found |= _Download(missing).run(title)
    return {name: found[name] for name in wanted}


class _FailedError(UnavailableError):
    def __init__(
        self, cause: str, retry_after: float | None = None, remedy: str = _NEEDS_NETWORK
    ) -> None:
        """`retry_after` is None when trying again would not help."""
        super().__init__(cause, remedy)
        self.retry_after = retry_after


class _Download:
    """Threads fetch, and only the caller writes, so nothing changes after it has given up."""

    def __init__(self, wanted: Mapping[str, Mirrors]) -> None:
        self._wanted, self._waiting = wanted, iter(list(wanted))
        self._arrivals: queue.Queue[tuple[str, bytes | Exception]] = queue.Queue()
        self._answered, self._over = threading.Event(), threading.Event()
        self._resume_at = 0.0
        self._received = 0

    def run(self, title: str) -> dict[str, Path]:
        from tqdm import tqdm

        print(f"Downloading {title}", file=sys.stderr)
        # Daemon threads, since a stuck name lookup obeys no timeout.
        for _ in range(min(_CONNECTIONS, len(self._wanted))):
            threading.Thread(target=self._work, daemon=True).start()
        files: dict[str, Path] = {}
        deadline = time.monotonic() + FIRST_ANSWER_SECONDS
        try:
            with tqdm(total=len(self._wanted), unit="file", leave=False, disable=None) as bar:
                while len(files) < len(self._wanted):
                    if not self._answered.is_set() and time.monotonic() > deadline:
                        raise UnavailableError(f"no answer within {FIRST_ANSWER_SECONDS:g} s")
                    with suppress(queue.Empty):
                        name, outcome = self._arrivals.get(timeout=0.2)
                        files[name] = _kept(name, outcome)
                        bar.update()
                    bar.set_postfix_str(f"{self._received / 1e6:.2f} MB")
        finally:
            self._over.set()
        return files

    def _work(self) -> None:
        import requests

        with requests.Session() as session:
            for name in self._waiting:
                try:
                    self._arrivals.put((name, self._fetch(session, self._wanted[name])))
                except Exception as error:
                    self._arrivals.put((name, error))
                    return

    def _fetch(self, session: Any, mirrors: Mirrors) -> bytes:
        """Try each address in turn, and go round again for those that may yet work."""
        hopeful = dict(mirrors)
        for pause in (*PAUSE_SECONDS, None):
            for address, sha256 in list(hopeful.items()):
                self._wait_until(self._resume_at)
                try:
                    return self._request(session, address, sha256)
                except _FailedError as error:
                    failure = error
                if failure.retry_after is None:
                    del hopeful[address]
                elif failure.retry_after:
                    self._hold_all(failure.retry_after)
            if not hopeful or pause is None:
                break
            self._wait_until(time.monotonic() + pause)
        raise failure

    def _request(self, session: Any, address: str, sha256: str) -> bytes:
        import requests
        from urllib3.exceptions import MaxRetryError

        content = bytearray()
        try:
            timeouts = CONNECT_SECONDS, SILENCE_SECONDS
            with session.get(address, timeout=timeouts, stream=True) as response:
                self._answered.set()
                _check_status(response)
                for chunk in response.iter_content(16_384):
                    content += chunk
                    self._received += len(chunk)
                    if len(content) > MOST_BYTES or self._over.is_set():
                        break
        except requests.exceptions.SSLError:
            retry_after = 0 if self._answered.is_set() else None
            raise _FailedError(
                "no secure connection; see REQUESTS_CA_BUNDLE", retry_after
            ) from None
        except (requests.exceptions.InvalidSchema, requests.exceptions.InvalidURL) as error:
            raise _unusable(address, error) from None
        except requests.RequestException as error:
            if not any(isinstance(cause, MaxRetryError) for cause in error.args):
                raise _FailedError("the connection stalled or broke", 0) from None
            # Worth another try only if the network was there a moment ago.
            proxied = isinstance(error, requests.exceptions.ProxyError)
            cause = "no connection" + " through the proxy" * proxied
            raise _FailedError(cause, 0 if self._answered.is_set() else None) from None
        if hashlib.sha256(content).hexdigest() != sha256:
            raise _FailedError("the file has the wrong hash")
        return bytes(content)

    def _hold_all(self, seconds: float) -> None:
        """Make every thread wait, since all addresses are on one host and share its rate limit."""
        from tqdm import tqdm

        now = time.monotonic()
        if self._resume_at < now:
            tqdm.write(f"The server asks to wait {seconds:.0f} s", file=sys.stderr)
        self._resume_at = max(self._resume_at, now + seconds)

    def _wait_until(self, moment: float) -> None:
        while not self._over.is_set():
            if (left := max(moment, self._resume_at) - time.monotonic()) <= 0:
                return
            self._over.wait(left)
        raise _FailedError("given up")


def _unusable(address: str, error: ValueError) -> _FailedError:
    """Explain a request that could not be made. A proxy's address may hold a password."""
    from requests.utils import get_environ_proxies, select_proxy

    proxy = select_proxy(address, get_environ_proxies(address))
    if not proxy:
        return _FailedError(str(error))
    unset = "unset all_proxy and https_proxy"
    if "dependencies for SOCKS" in str(error):
        cause = "the proxy is a SOCKS proxy, and Python's SOCKS support is not installed"
        return _FailedError(cause, remedy=f"Run `pip install pysocks`, or {unset}")
    return _FailedError("the proxy's address cannot be used", remedy=f"Correct or {unset}")


def _check_status(response: Any) -> None:
    from urllib3.exceptions import InvalidHeader
    from urllib3.util import Retry

    if response.status_code == 200:
        return
    status, asked = f"HTTP {response.status_code} {response.reason}", 0.0
    with suppress(KeyError, InvalidHeader):
        asked = Retry().parse_retry_after(response.headers["Retry-After"])
    remedy = "Finished files are kept. Run again later"
    if response.status_code == 429:
        status += ": the server's limit on downloads was hit"
        remedy += "" if asked else " (such a limit may last an hour)"
    if asked > LONGEST_PAUSE_SECONDS:
        cause = f"{status}; the server asks to come back in {asked / 60:.0f} minutes"
        raise _FailedError(cause, remedy=remedy)
    passing = asked or response.status_code in _PASSING_STATUSES
    raise _FailedError(status, asked if passing else None, remedy)


def _kept(name: str, outcome: bytes | Exception) -> Path:
    if isinstance(outcome, Exception):
        remedy = outcome.remedy if isinstance(outcome, _FailedError) else _NEEDS_NETWORK
        raise UnavailableError(f"{name}: download failed ({outcome})", remedy)
    try:
        return store.keep(name, outcome)
    except InputError as error:
        raise UnavailableError(str(error), "Do so") from None
