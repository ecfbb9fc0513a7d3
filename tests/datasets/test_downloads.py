import hashlib
import os
import socket
import threading
import time
from email.utils import formatdate
from importlib.util import find_spec

import pytest
import requests

from denoisebench.datasets import downloads
from denoisebench.datasets.downloads import UnavailableError, obtain
from denoisebench.datasets.public import PUBLIC_SETS

CONTENT = b"0123456789"


def wanted(address, *names):
    return {name: {f"{address}/{name}": hashlib.sha256(CONTENT).hexdigest()} for name in names}


def fetch(server, *mishaps):
    server.files["a"], server.mishaps["a"] = CONTENT, list(mishaps)
    return obtain(wanted(server.address, "a"), "a test")["a"]


def refuse(status, retry_after=None):
    return lambda request: request.begin(0, status, retry_after)


def hang_up(request):
    pass


def stall(request):
    time.sleep(0.5)


def break_off(request):
    request.begin(len(CONTENT))
    request.wfile.write(CONTENT[:4])


def stall_halfway(request):
    break_off(request)
    stall(request)


@pytest.mark.parametrize(
    "mishap",
    [refuse(429), refuse(503), refuse(429, "soon"), hang_up, stall, break_off, stall_halfway],
)
def test_a_passing_failure_is_retried(server, monkeypatch, mishap):
    monkeypatch.setattr(downloads, "SILENCE_SECONDS", 0.3)
    assert fetch(server, mishap).read_bytes() == CONTENT
    assert len(server.requests) >= 2


@pytest.mark.parametrize("as_date", [False, True])
def test_retry_after_is_honoured(server, capsys, as_date):
    def limit(request):
        request.begin(0, 429, formatdate(time.time() + 2, usegmt=True) if as_date else "1")

    fetch(server, limit)
    [(_, first), (_, second)] = server.requests
    assert second - first >= 0.9
    assert "asks to wait" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("mishaps", "cause"),
    [
        ([refuse(404)], "HTTP 404 Not Found"),
        ([refuse(429, "3600")], "come back in 60 minutes"),
        ([refuse(429)] * 4, "HTTP 429 Too Many Requests"),
    ],
)
def test_a_lasting_failure_is_named(server, mishaps, cause):
    with pytest.raises(UnavailableError, match=f"a: download failed .*{cause}"):
        fetch(server, *mishaps)
    assert len(server.requests) == len(mishaps)


def test_a_slow_line_has_no_deadline(server, monkeypatch):
    def trickle(request):
        request.begin(len(CONTENT))
        for byte in CONTENT:
            request.wfile.write(bytes([byte]))
            time.sleep(0.15)

    monkeypatch.setattr(downloads, "SILENCE_SECONDS", 1)
    monkeypatch.setattr(downloads, "FIRST_ANSWER_SECONDS", 1)
    assert fetch(server, trickle).read_bytes() == CONTENT
    assert len(server.requests) == 1


def test_no_network_is_not_retried(server, monkeypatch):
    monkeypatch.setattr(downloads, "PAUSE_SECONDS", (3600,))
    with socket.socket() as closed, pytest.raises(UnavailableError, match="no connection"):
        closed.bind(("127.0.0.1", 0))
        obtain(wanted(f"http://127.0.0.1:{closed.getsockname()[1]}", *"abcdefgh"), "a test")


def test_a_late_answer_changes_nothing(server, monkeypatch, tmp_path):
    given_up, answered = threading.Event(), threading.Event()

    def answer_late(request):
        given_up.wait(30)
        request.begin(len(CONTENT))
        request.wfile.write(CONTENT)
        answered.set()

    monkeypatch.setattr(downloads, "FIRST_ANSWER_SECONDS", 0.5)
    with pytest.raises(UnavailableError, match="no answer"):
        fetch(server, answer_late)
    given_up.set()
    answered.wait(5)
    time.sleep(0.1)
    assert not (tmp_path / "cache").exists()


def test_only_what_is_missing_or_damaged_is_fetched(server):
    server.files |= dict.fromkeys("abcdefgh", CONTENT)
    files = obtain(wanted(server.address, *"abcdefgh"), "a test")
    files["c"].write_bytes(b"damaged")
    server.requests.clear()
    assert obtain(wanted(server.address, *"abcdefgh"), "a test") == files
    assert [name for name, _ in server.requests] == ["c"]


def test_an_unwritable_cache_gives_way_to_the_working_folder(server, tmp_path):
    (tmp_path / "cache").touch()
    assert fetch(server).is_relative_to(tmp_path / ".snakemake")
    assert obtain(wanted(server.address, "a"), "a test", may_download=False)


def test_a_rate_limit_is_named_and_finished_files_are_kept(server, monkeypatch):
    monkeypatch.setattr(downloads, "_CONNECTIONS", 1)
    server.files |= dict.fromkeys("abc", CONTENT)
    server.mishaps["c"] = [refuse(429)] * 4
    with pytest.raises(UnavailableError, match="limit on downloads was hit") as caught:
        obtain(wanted(server.address, *"abc"), "a test")
    advice = PUBLIC_SETS["bsd68"].advice("bsd68", caught.value)
    assert advice.startswith("Finished files are kept. Run again later")
    assert "clone https://github.com/cszn/FFDNet at commit e787f46" in advice
    assert "its folder testsets/BSD68 into a folder bsd68" in advice
    server.requests.clear()
    obtain(wanted(server.address, *"abc"), "a test")
    assert [name for name, _ in server.requests] == ["c"]


@pytest.mark.parametrize(
    ("proxy", "cause", "remedy"),
    [
        ("socks5://me:secret@127.0.0.1:{port}", "SOCKS support is not installed", "pysocks"),
        ("http://me:secret@127.0.0.1:{port}", "no connection through the proxy", "network"),
        ("ftp://me:secret@127.0.0.1:{port}", "proxy's address cannot be used", "unset"),
    ],
)
def test_an_unusable_proxy_is_named(server, monkeypatch, proxy, cause, remedy):
    def unsupported(*_, **__):
        raise requests.exceptions.InvalidSchema("Missing dependencies for SOCKS support.")

    if find_spec("socks"):  # as requests does without it
        monkeypatch.setattr(requests.adapters, "SOCKSProxyManager", unsupported)
    for variable in [name for name in os.environ if name.lower().endswith("_proxy")]:
        monkeypatch.delenv(variable)
    with socket.socket() as closed, pytest.raises(UnavailableError, match=cause) as caught:
        closed.bind(("127.0.0.1", 0))
        monkeypatch.setenv("all_proxy", proxy.format(port=closed.getsockname()[1]))
        fetch(server)
    assert remedy in caught.value.remedy
    assert "secret" not in str(caught.value) and not server.requests
