from denoisebench import metrics
from denoisebench.experiment.cells import run_cell
from denoisebench.experiment.conditions import Noise, Procedure, Protocol
from denoisebench.experiment.frame import by_method, common_seeds, frame_of, held_out
from denoisebench.filters.registry import find_filter
from tests.samples import clean

NOISE = Noise("uniform", 10, 0.1)


def test_arrays_become_a_tidy_frame_without_any_file(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    records, results = {}, {}
    for name, seeds in ("vector_median", 2), ("arithmetic_mean", 0):
        cell = Procedure(), Protocol(further_seeds=seeds), "face", NOISE, clean()
        records[name, "face", NOISE], results[name] = run_cell(
            find_filter(name), *cell, metrics={"rmse": metrics.rmse}
        )
    frame = frame_of("mine", records, ["rmse"])
    assert not list(tmp_path.iterdir())
    assert frame.seed.tolist() == [0, 1, 2, 0]
    assert frame.tuned.str.contains("window").tolist() == [True] * 3 + [False]
    assert held_out(frame).seed.tolist() == [1, 2, 0]
    assert common_seeds(frame).seed.tolist() == [0, 0]
    assert common_seeds(frame[frame.method == "vector_median"]).seed.tolist() == [1, 2]
    [row] = by_method(frame, "rmse").to_dict("records")
    assert list(row.items()) == [
        (name, round(metrics.rmse(clean(), result), 5)) for name, result in results.items()
    ]
