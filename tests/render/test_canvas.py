import re

import matplotlib
import numpy as np
import pytest
from matplotlib.transforms import Bbox

from denoisebench import read_image
from denoisebench.render.canvas import new_figure, round_ticks, save_figure
from denoisebench.render.labels import name_points
from denoisebench.render.page import read_picture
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


def test_names_keep_off_a_line_and_inside_the_axes():
    _, [ax] = new_figure(1, 1)
    spots = [(0, 0.5), (0.3, 0.51), (0.6, 0.52), (1, 0.53)]
    [line] = ax.plot(*zip(*spots, strict=True))
    ax.set(xlim=(-0.01, 1.01), ylim=(0, 1))
    name_points(ax, [("a name", spot, "black") for spot in spots], [line])
    path = line.get_path().transformed(ax.transData)
    for box in (text.get_window_extent() for text in ax.texts if text.get_text()):
        assert not path.intersects_bbox(box, filled=False)
        assert ax.bbox.x0 <= box.x0 and box.x1 <= ax.bbox.x1


def test_notes_are_drawn_below_a_png_and_are_only_metadata_in_a_pdf(tmp_path):
    def save(name, own, further):
        figure, _ = new_figure(1, 1, width=3)
        figure.supxlabel(own)
        files = [tmp_path / f"{name}.{suffix}" for suffix in ("png", "pdf")]
        with matplotlib.rc_context({"pdf.compression": 0}):
            notes = save_figure(figure, further, list(map(str, files)))
        page = re.search(rb"/MediaBox.*?\]", pdf := files[1].read_bytes(), re.DOTALL)[0]
        return notes, read_image(files[0]), pdf, (page, len(re.findall(rb"\bBT\b", pdf)))

    _, bare, _, bare_drawing = save("bare", "", [])
    notes, noted, pdf, drawing = save("noted", "A stand-in.", ["Tuned."])
    assert notes == "A stand-in. Tuned." == read_picture(tmp_path / "noted.png").notes
    assert noted[len(bare) :].min() < 128
    assert read_picture(tmp_path / "noted.png").height == len(bare)
    assert drawing == bare_drawing and b"/Subject (A stand-in. Tuned.)" in pdf


def test_a_pdf_embeds_truetype_fonts_without_their_tables_of_layout(tmp_path):
    figure, [ax] = new_figure(1, 1, width=3)
    ax.set_title("Traffic")
    with matplotlib.rc_context({"pdf.compression": 0}):
        save_figure(figure, [], [str(tmp_path / "figure.pdf")])
    content = (tmp_path / "figure.pdf").read_bytes()
    assert b"/FontFile2" in content and b"glyf" in content and b"GPOS" not in content
