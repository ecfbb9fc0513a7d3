import csv
import io
import math

from denoisebench.render.published import published_table
from denoisebench.render.table import Entry, Row, Table, embolden_best
from denoisebench.render.table_formats import to_csv, to_latex, to_markdown

PRINTED = published_table("studies/bilateral/values/improved_bilateral_psnr.csv")


def _table(name="LENA"):
    entries = [
        Entry(27.004, published=PRINTED["lena", "sigma20_salt_pepper0.2", "bilateral_9x9"]),
        Entry(
            26.5,
            on_edge=True,
            published=PRINTED["lena", "sigma20_salt_pepper0.2", "modified_bilateral_9x9"],
        ),
        Entry(-math.inf),
    ]
    embolden_best(entries)
    return Table(("Image", "Noise"), ["BF", "MBF", name], [Row((name, "M(20) I"), entries)])


def test_published_values_differences_and_flags_appear_only_when_asked():
    beside = to_markdown(_table(), "Caption", published=True)
    assert "**27.00** (26.221‡, +0.78)" in beside
    assert "26.50† (26.89, -0.39)" in beside
    assert "misprint" in beside
    assert "26.89" not in to_markdown(_table(), "Caption", published=False)
    [row] = csv.DictReader(io.StringIO(to_csv(_table(), "", published=True)))
    assert (row["BF published"], row["MBF difference"], row["LENA"]) == ("26.22", "-0.39", "-inf")
    assert r"\textbf{27.00} (26.221\ddag{}, +0.78)" in to_latex(_table(), "", published=True)


def test_users_text_stays_text():
    table = _table(r"=a|b <i> \input{x} 5% _c_")
    assert r"=a\|b \<i\> \\input{x} 5% \_c\_" in to_markdown(table, "", False)
    assert r"\textbackslash{}input\{x\} 5\% \_c\_" in to_latex(table, "", False)
    assert to_csv(table, "", False).splitlines()[1].startswith("'=a|b")


def test_the_lowest_error_is_best_and_ties_share_it():
    entries = [Entry(4.001), Entry(5), Entry(4.004)]
    embolden_best(entries, highest=False)
    assert [entry.bold for entry in entries] == [True, False, True]


def test_both_papers_print_the_same_values_for_the_cells_they_share():
    other = published_table("studies/bilateral/values/modified_bilateral_psnr.csv")
    shared = PRINTED.keys() & other.keys()
    assert len(shared) == 18 * 6
    assert all(PRINTED[key].value == other[key].value for key in shared)
