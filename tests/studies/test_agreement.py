"""The printed values beside ours, and `causes`, on small pictures under the papers' names."""

import contextlib

import pytest

from denoisebench import write_image
from denoisebench.core.locations import PACKAGE
from denoisebench.studies.bilateral.printed import meets, printed_cells
from denoisebench.studies.summary.opening import pairs, sentences
from denoisebench.workflow.planning import load_config, make_plan
from tests import samples
from tests.jobs.running import graph_of, make
from tests.pipeline.project import ROOT, read_rows

COLUMNS = ["vector_median", "bilateral_5x5", "modified_bilateral_5x5"]
CONFIG = {
    "paper_folder": ".",
    "further_seeds": 0,
    "noise": [{"sigma": 20}, {"sigma": 20, "p": 0.2, "impulses": "salt_pepper"}],
    "studies": {
        "improved_bilateral": {"filters": COLUMNS},
        "modified_bilateral": {"filters": COLUMNS},
        "random_walk": {"table2": ["vector_median_l2"]},
    },
}


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    """Made by the workflow's own jobs, but in this process, which is much quicker."""
    folder = tmp_path_factory.mktemp("agreement")
    with contextlib.chdir(folder):
        for number, name in enumerate(("lena", "peppers", "goldhill", "barbara")):
            write_image(f"{name}.png", samples.clean((24, 24 + number), grey=name == "barbara"))
        plan = make_plan(load_config(CONFIG))
        causes = (name for name, output in plan.outputs.items() if output.study == "causes")
        make(plan, *map(graph_of(plan).output, ["agreement", *causes]))
    return folder / "results" / "paper"


def test_each_printed_number_stands_once_per_reading_beside_its_tables_value(results):
    rows = read_rows(results / "published.csv")
    keys = [tuple(row[k] for k in ("table", "image", "noise", "setting", "metric")) for row in rows]
    assert len(keys) == 2 * len(set(keys)) == 2 * (3 * 3 * 2 * 3 + 5 * 4 + 2)
    cell = {"table": "modified_bilateral_table1", "image": "lena", "setting": "bilateral_5x5"}
    literal, closest = (
        row for row in rows if cell.items() <= row.items() and row["noise"] == "sigma20"
    )
    assert literal["published"] == closest["published"] == "29.38"
    for row, folder in (literal, results), (closest, results / "closest"):
        table = read_rows(folder / "tables" / "modified_bilateral_table1.csv")
        [shown] = (value for name, value in table[0].items() if name.startswith("BF 5x5"))
        assert float(shown) == pytest.approx(float(row["ours"]), abs=0.006)
    assert literal["ours"] != closest["ours"]


def test_causes_undoes_a_choice_only_where_it_bears(results):
    trials = read_rows(results / "causes" / "trials.csv")
    where = {(t["column"], t["noise"], t["image"]) for t in trials if t["undone"] == "tied_sigma_i"}
    assert where == {("bilateral_5x5", "sigma20", "lena")}
    assert {t["image"] for t in trials if t["undone"] == "border_replicate"} == {"peppers"}
    psnr = {
        t["undone"]: float(t["psnr"])
        for t in trials
        if (*where,)[0] == (t["column"], t["noise"], t["image"])
    }
    [row] = (r for r in read_rows(results / "causes" / "effects.csv") if "4 sigma" in r["Choice"])
    assert float(row["BF 5x5"]) == pytest.approx(psnr["tied_sigma_i"] - psnr[""], abs=0.006)
    assert psnr["tied_sigma_i"] > psnr[""]
    assert row["VMF"] == ""


def test_causes_and_the_tables_agree_whether_a_cell_is_reused_or_run(results):
    reused, run = (
        read_rows(results / "causes-parts" / f"closest_{name}.csv")
        for name in ("goldhill", "square")
    )
    assert reused == run  # in a picture this small, every crop is the whole


@pytest.mark.parametrize(
    ("metric", "ours", "met"),
    [("psnr", 20.5, True), ("psnr", 19.4, False), ("mae", 21.1, True), ("mae", 18.7, False)],
)
def test_a_cell_is_met_within_its_tolerance(metric, ours, met):
    assert meets(ours, 20, metric) is met


def test_cells_of_both_papers_count_once_and_impossible_ones_not_at_all():
    published = read_rows(ROOT / "results/reference/published.csv")
    for metric, count in ("psnr", 3 * (9 * 9 + 6)), ("mae", 3 * 6 * 7 - 3):
        assert len(printed_cells(metric)) == len(pairs(published, "closest", metric)) == count


def test_the_reference_has_every_printed_number():
    tables = [read_rows(file) for file in PACKAGE.glob("studies/*/values/*_table?.csv")]
    walks = sum(len(row) - 1 for table in tables for row in table)
    assert len(read_rows(ROOT / "results/reference/published.csv")) == 2 * (243 + 2 * 126 + walks)


def test_the_opening_follows_the_data_and_leaves_out_what_is_missing():
    published, claims = (
        read_rows(ROOT / f"results/reference/{n}.csv") for n in ("published", "claims")
    )
    assert len(sentences(published, claims)) == 6
    assert len(sentences(published, [])) == len(sentences([], claims)) == 3
    exact = [row | {"ours": row["published"]} for row in published]
    assert "261 of their 261" in sentences(exact, [])[0]
