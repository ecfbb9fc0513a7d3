import matplotlib
import numpy as np
import pytest
from matplotlib.transforms import Bbox

from denoisebench import read_image
from denoisebench.render.canvas import new_figure, round_ticks, save_figure
from denoisebench.render.labels import name_points
from tests.samples import ink_at_edge


def test_a_label_too_long_for_the_layout_stays_on_the_canvas(tmp_path):
    figure, [ax] = new_figure(1, 1, width=2)
    ax.set(title="W" * 40, ylabel="M" * 40)
    figure.savefig(tmp_path / "plain.png")
    save_figure(figure, ["A note."], [str(tmp_path / "grown.png")])
    assert ink_at_edge(tmp_path / "plain.png") and not ink_at_edge(tmp_path / "grown.png")
    width = ax.title.get_window_extent().width
    assert read_image(tmp_path / "grown.png").shape[1] > width > 2 * figure.dpi


def test_symbols_are_typeset_and_a_users_dollars_stay_text(tmp_path):
    figure, [ax] = new_figure(1, 1, width=3)
    ax.set(title="BF 5x5, σ_S = 2", xlabel=r"σ_S of $\nonsense$", ylabel="cat_5x5")
    save_figure(figure, [], [str(tmp_path / "figure.png")])
    assert ax.get_title() == r"BF 5×5, $\sigma_S$ = 2" and ax.title.get_parse_math()
    assert (ax.get_xlabel(), ax.get_ylabel()) == (r"σ_S of $\nonsense$", "cat_5x5")


@pytest.mark.parametrize(("low", "high"), [(0.6, 8), (10, 400), (1e-4, 1e9), (2, 3.5)])
def test_ticks_are_few_round_and_within_the_axis(low, high):
    ticks, _ = round_ticks(low, high)
    assert 2 <= len(ticks) <= 6 and low <= min(ticks) and max(ticks) <= high
    assert all(f"{tick:.1e}"[:3] in ("1.0", "1.5", "2.0", "3.0", "5.0", "7.0") for tick in ticks)


def test_names_of_close_points_do_not_cover_each_other():
    _, [ax] = new_figure(1, 1)
    spots = 0.5 + np.random.default_rng(0).uniform(-0.01, 0.01, (3, 2))
    name_points(ax, [("a name", tuple(spot), "black") for spot in spots])
    boxes = [text.get_window_extent() for text in ax.texts]
    assert not any(Bbox.intersection(boxes[n], boxes[n - 1]) for n in range(3))


def test_a_pdf_embeds_truetype_fonts_without_their_tables_of_layout(tmp_path):
    figure, [ax] = new_figure(1, 1, width=3)
    ax.set_title("Traffic")
    with matplotlib.rc_context({"pdf.compression": 0}):
        save_figure(figure, [], [str(tmp_path / "figure.pdf")])
    content = (tmp_path / "figure.pdf").read_bytes()
    assert b"/FontFile2" in content and b"glyf" in content and b"GPOS" not in content
