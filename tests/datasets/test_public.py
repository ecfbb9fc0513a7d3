import re
from dataclasses import replace

import pytest

from denoisebench import write_image
from denoisebench.core.errors import InputError
from denoisebench.core.fingerprint import file_digest
from denoisebench.datasets import public
from denoisebench.datasets.public import PUBLIC_SETS, noisy_photograph
from denoisebench.datasets.sets import image_set
from tests.samples import noisy

FILES = {
    "set12": ["01.png", "02.png"],
    "cc15": [f"{scene}_{end}.png" for scene in ("A", "d800_iso6400_1") for end in ("mean", "real")],
}


@pytest.fixture
def data(server, tmp_path, monkeypatch):
    """Two small sets under real names, in a folder and on the server."""
    monkeypatch.setattr(public, "HASHES", tmp_path)
    for name, files in FILES.items():
        paths = [tmp_path / "data" / name / file for file in files]
        for seed, path in enumerate(paths):
            write_image(path, noisy(seed=seed))
            server.files[f"{name}/{path.name}"] = path.read_bytes()
        lines = (f"{file_digest(path)}  {path.name}\n" for path in paths)
        (tmp_path / f"{name}.sha256").write_text("".join(lines))
        moved = replace(PUBLIC_SETS[name], address=f"{server.address}/{name}")
        monkeypatch.setitem(PUBLIC_SETS, name, moved)
    return tmp_path / "data"


def test_every_set_ships_all_its_hashes():
    counts = {"kodak24": 24, "mcmaster": 18, "cbsd68": 68, "set12": 12, "cc15": 30, "polyu": 200}
    counts["bsd68"] = 68
    for name in PUBLIC_SETS:
        text = (public.HASHES / f"{name}.sha256").read_text()
        assert len({*re.findall(r"(?m)^[0-9a-f]{64}  (\S+)$", text)}) == counts[name]


def test_a_set_is_downloaded_credited_and_then_serves_offline(data, monkeypatch):
    images = image_set("set12")
    assert (images.kind, images.name, images.main) == ("public", "set12", ("01", "02"))
    assert not images.noisy
    assert "Zhang, Zuo" in images.notices[0] and "terms" in images.notices[0]
    monkeypatch.setenv("DENOISEBENCH_OFFLINE", "1")
    assert image_set("set12") == images


def test_pairs_have_the_mean_as_their_clean_image(data):
    images = image_set("cc15")
    assert images.main == tuple(images.noisy) == ("a", "d800_iso6400_1")
    assert (images.files["a"].name, images.noisy["a"].name) == ("A_mean.png", "A_real.png")


def test_a_data_folder_serves_offline_and_is_checked(data, server, monkeypatch, capsys):
    monkeypatch.setenv("DENOISEBENCH_DATA", str(data))
    assert image_set("set12").files["02"] == data / "set12/02.png"
    write_image(data / "set12/02.png", noisy(seed=9))
    with pytest.raises(InputError, match=r"set12/02\.png: not at hand.*DENOISEBENCH_DATA"):
        image_set("set12", may_download=False)
    assert "02.png is not used" in capsys.readouterr().err
    assert not server.requests


def test_nothing_stands_in_for_a_public_set(data, server):
    del server.files["set12/01.png"]
    with pytest.raises(InputError, match=r"Set12 is not available.*404.*DENOISEBENCH_DATA"):
        image_set("set12")


def test_a_local_folder_of_that_name_wins(data, server, tmp_path):
    write_image(tmp_path / "set12/mine.png", noisy())
    images = image_set("set12")
    assert (images.kind, images.main, server.requests) == ("own", ("mine",), [])
    assert "not as the public set" in images.notices[0]


def test_the_photograph_is_one_file_or_none(data, server, capsys):
    assert noisy_photograph(may_download=False) is None
    server.mishaps["cc15/d800_iso6400_1_real.png"].append(lambda request: request.begin(0, 404))
    assert noisy_photograph() is None
    assert "photograph is not available" in capsys.readouterr().err
    photograph = noisy_photograph()
    assert photograph.file.read_bytes() == (data / "cc15/d800_iso6400_1_real.png").read_bytes()
    assert "Nam, Hwang" in photograph.credit and "non-commercial" in photograph.credit
    assert len(server.requests) == 2
