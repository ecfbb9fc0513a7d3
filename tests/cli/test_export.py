import shutil
from pathlib import Path

import numpy as np
import pytest

from denoisebench import metrics, read_image, write_image
from denoisebench.cli import main
from tests.pipeline.project import read_rows
from tests.samples import clean

GAUSSIAN = ["--images", "clean", "--configfile", "gaussian"]


@pytest.fixture(autouse=True)
def exported(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_image("clean/a.png", clean((60, 70)))
    write_image("clean/b.png", clean((60, 70), grey=True))
    assert main(["export", "out", *GAUSSIAN]) == 0


def test_unclipped_noise_goes_out_as_floats_with_its_sigma():
    rows = read_rows(Path("out/images.csv"))
    assert [(row["image"], row["sigma"]) for row in rows] == [
        (image, sigma) for image in "ab" for sigma in ("15", "25", "50")
    ]
    for row in rows:
        noisy = read_image(f"out/{row['file']}")
        error = metrics.rmse(read_image(f"clean/{row['image']}.png"), noisy)
        assert error == pytest.approx(float(row["sigma"]), rel=0.04)
    assert noisy.dtype == np.float32
    assert noisy.max() > 1


def test_clipped_noise_goes_out_as_png():
    assert main(["export", "plain", "--images", "clean"]) == 0
    assert len(list(Path("plain").glob("*.png"))) == 2 * 9


def test_missing_misshapen_and_outdated_files_are_named_before_any_job(capsys):
    missing, misshapen = sorted(shutil.copytree("out", Path("mine")).glob("a_*"))[:2]
    missing.unlink()
    write_image(misshapen, clean((60, 70), grey=True))
    write_image("clean/b.png", clean((60, 70), grey=True) // 2)
    assert main(["compare", "mine", *GAUSSIAN]) == 2
    error = capsys.readouterr().err
    assert f"1 missing: {missing.name}" in error
    assert f"{misshapen.name} is 70x60 grey, but must be 70x60 colour" in error
    assert "3 outdated" in error
    assert next(Path("mine").glob("b_sigma50_*")).name in error
    assert not Path("results").exists()


def test_a_result_is_never_overwritten(capsys):
    assert main(["export", "out", *GAUSSIAN]) == 0
    result = next(Path("out").glob("a_*"))
    write_image(result, clean((60, 70)))
    assert main(["export", "out", *GAUSSIAN]) == 2
    assert "export to another folder" in capsys.readouterr().err
    np.testing.assert_array_equal(read_image(result), clean((60, 70)))
