"""The pages, as a reader uses them in a browser."""

import base64
import io
import os
import re
import shlex
import shutil
from dataclasses import replace
from pathlib import Path

import PIL.Image
import pytest
from playwright.sync_api import expect, sync_playwright

import denoisebench
from denoisebench.jobs.results import Results
from denoisebench.plans.config_files import read_config_file
from denoisebench.render.making import write_output
from denoisebench.workflow.planning import load_config, make_plan
from tests.pipeline.project import QUICK, read_rows
from tests.samples import clean

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
pytestmark = pytest.mark.skipif(not (CHROMIUM or os.environ.get("CI")), reason="needs Chromium")

HOSTILE_IMAGE = "<img src=x onerror=window.ran=1>{{7*7}}"
HOSTILE_FILTER = "</script><script>window.ran=1</script>$\\bad$"
CONFIG = {"readings": ["literal", "closest"], "plugins": ["examples/numpy_filter.py"]}
DESKTOP, PHONE = {"width": 1280, "height": 800}, {"width": 390, "height": 720}
TABLE = "modified_bilateral_table1"


@pytest.fixture(scope="module")
def context():
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=CHROMIUM)
        yield browser.new_context(offline=True, permissions=["clipboard-read", "clipboard-write"])


@pytest.fixture(scope="module")
def both(finished, tmp_path_factory):
    """The finished run with a second reading and a user's filter."""
    project = finished.copy(tmp_path_factory.mktemp("pages") / "both")
    project.edit("examples/numpy_filter.py", "]})", f"]}}, label={HOSTILE_FILTER!r})")
    (project.folder / "both.yaml").write_text(str(CONFIG))
    targets = "report", "best_closest", "compare_trimmed_mean_report"
    project.log = project.snakemake(*targets, options=["both.yaml"])
    return project


@pytest.fixture(scope="module")
def pages(both, tmp_path_factory):
    """The three kinds of page, by name."""
    folder = tmp_path_factory.mktemp("comparison")
    images, methods = {"a": clean((24, 24)), "b": clean((24, 30))}, {"same": lambda image: image}
    options = {"noise": [{"sigma": 20}], "baselines": ["vector_median"], "progress": False}
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("DENOISEBENCH_CACHE", str(folder / "cache"))
        patch.setenv("NUMBA_CACHE_DIR", both.environment["NUMBA_CACHE_DIR"])
        denoisebench.compare(methods, images, **options).save(folder, against="same")
    return {
        "report": both.results / "report.html",
        "plug-in": both.results / "compare/trimmed_mean/report.html",
        "comparison": folder / "report.html",
    }


@pytest.fixture
def visit(context, pages):
    """Opens a page. None may raise an error, log a message or ask the network for anything."""
    troubles = []

    def visit(file="report", address="", screen=DESKTOP):
        page = context.new_page()
        page.set_viewport_size(screen)
        page.on("pageerror", lambda error: troubles.append(error))
        page.on("console", lambda message: troubles.append(message.text))
        page.on("request", lambda r: r.url.startswith(("data:", "file:")) or troubles.append(r.url))
        page.goto(pages.get(file, file).as_uri() + address)
        return page

    yield visit
    for page in context.pages:
        page.close()
    assert troubles == []


def top_of(locator):
    return locator.evaluate("element => element.getBoundingClientRect().top")


def clipboard(page):
    return page.evaluate("navigator.clipboard.readText()")


def set_viewer(page, **labels):
    for control, label in labels.items():
        page.select_option(f"#{control}", label=label)


def plan_in(project, monkeypatch):
    monkeypatch.chdir(project.folder)
    return make_plan(load_config(read_config_file(Path(QUICK[1])) | CONFIG | {"images": "bundled"}))


@pytest.mark.parametrize("name", ["report", "plug-in", "comparison"])
def test_a_page_is_whole_offline_and_fits_the_screen(visit, name):
    page = visit(name)
    assert page.evaluate("[...document.images].every(image => image.naturalWidth > 0)")
    ids = page.evaluate("[...document.querySelectorAll('[id]')].map(element => element.id)")
    links = page.locator("a[href^='#']").evaluate_all("links => links.map(a => a.hash.slice(1))")
    assert len(set(ids)) == len(ids) and {"glossary"} < set(links) <= set(ids)
    assert page.locator("figure").count() == page.locator("figcaption > a[href]").count() > 2
    for screen in DESKTOP, PHONE:
        page.set_viewport_size(screen)
        assert page.evaluate("document.documentElement.scrollWidth") <= screen["width"]


def test_a_run_with_one_reading_has_no_switch_and_names_none(visit, finished):
    page = visit(finished.results / "report.html")
    assert page.locator("#reading, .switch, .reading").count() == 0
    expect(page.locator("#right-caption")).to_contain_text("MBF 9x9")


def test_a_second_reading_leaves_the_first_alone(both, finished):
    swept = re.findall(r"bundled-quick/sweeps/(\w+)", "".join(re.findall("output: .*", both.log)))
    assert set(swept) == {"trimmed_mean"}
    best = [row for row in read_rows(both.results / "best.csv") if row["setting"] != "trimmed_mean"]
    assert best == read_rows(finished.results / "best.csv")
    claims = read_rows(both.results / "claims.csv")
    assert all(row["verdict_closest"] for row in claims)
    assert any(row["measured_effect"] != row["measured_effect_closest"] for row in claims)


def test_every_rebuild_command_names_a_real_rule(visit, both):
    page = visit()
    assert page.locator("figure").count() == page.locator("figure .rebuild").count() > 50
    commands = page.locator(".rebuild code").all_text_contents()
    commands += visit("plug-in").locator(".rebuild code").all_text_contents()
    listed = both.snakemake(options=["both.yaml", "--list-rules"])
    rules = set(re.findall(r"^\w+", listed, re.MULTILINE))
    for program, rule, *options in map(shlex.split, commands):
        assert (program, options) == ("snakemake", [*QUICK, "both.yaml"]) and rule in rules
    assert {"improved_bilateral_figure7_map_closest", "compare_trimmed_mean_gain"} <= {
        command.split()[1] for command in commands
    }


@pytest.mark.parametrize(
    ("name", "table", "file"),
    [
        ("report", f"{TABLE}_closest", f"closest/tables/{TABLE}"),
        ("plug-in", "compare_trimmed_mean_ranking", "ranking"),
        ("comparison", "per_image_psnr", "per_image_psnr"),
    ],
)
def test_a_table_can_be_copied_and_downloaded(visit, pages, name, table, file):
    page = visit(name, f"#{table}")
    figure, copied = page.locator(f"#{table}"), {}
    for kind, suffix in ("CSV", "csv"), ("LaTeX", "tex"):
        with page.expect_download() as download:
            figure.get_by_label(f"Download {kind}").click()
        assert download.value.suggested_filename == f"{table}.{suffix}"
        figure.get_by_label(f"Copy {kind}").click()
        expect(page.locator("#status")).to_have_text("Copied")
        copied[kind] = download.value.path().read_text(encoding="utf-8")
        assert clipboard(page) == copied[kind]
    assert copied["CSV"] == (pages[name].parent / f"{file}.csv").read_text(encoding="utf-8")
    assert rf"\textbf{{{figure.locator('td b').first.inner_text()}}}" in copied["LaTeX"]


def test_copying_works_without_the_clipboard_api(visit):
    page = visit("plug-in")
    page.evaluate("navigator.clipboard.writeText = undefined")
    page.get_by_label("Copy the command").last.click()
    expect(page.locator("#status")).to_have_text("Copied")
    assert clipboard(page) == page.locator(".rebuild code").last.inner_text()


def test_the_address_keeps_the_reading_and_a_captions_link_opens_there(visit):
    page = visit()
    twins = [page.locator(f"#{TABLE}{end}") for end in ("", "_closest")]
    assert twins[0].locator("table").text_content() != twins[1].locator("table").text_content()
    assert [twin.is_visible() for twin in twins] == [True, False]
    page.get_by_label("Closest", exact=True).check()
    page.reload()
    assert [twin.is_visible() for twin in twins] == [False, True]

    twins[1].locator("figcaption a").click()
    closest = page.url
    page.get_by_label("Literal", exact=True).check()
    assert page.url.endswith(f"report.html#{TABLE}")
    for address, table in (
        (closest.partition("report.html")[2], f"#{TABLE}_closest"),
        (f"#{TABLE}_closest", f"#{TABLE}_closest"),
        (f"?reading=closest#{TABLE}", f"#{TABLE}"),
    ):
        opened = visit(address=address).locator(table)
        assert opened.is_visible() and 40 < top_of(opened) < 80


@pytest.mark.parametrize("screen", [DESKTOP, PHONE], ids=["desktop", "phone"])
def test_the_switch_leaves_the_table_in_place(visit, screen):
    page = visit(address=f"#{TABLE}", screen=screen)
    before = top_of(page.locator(f"#{TABLE} table"))
    for word, end in ("Closest", "_closest"), ("Literal", ""):
        # By mouse, since a locator's click would itself scroll.
        box = page.locator("#reading label", has_text=word).bounding_box()
        page.mouse.click(box["x"] + box["width"] - 8, box["y"] + box["height"] / 2)
        table = page.locator(f"#{TABLE}{end} table")
        assert table.is_visible() and top_of(table) == pytest.approx(before, abs=1)


def test_the_viewer_follows_the_reading_and_what_has_only_one_says_so(visit, both):
    page, seen = visit(), set()
    set_viewer(page, image="COFFEE (stand-in, crop)", noise="M(20) I", right="BF 9x9")
    cell = {"image": "coffee", "noise": "sigma20_salt_pepper0.2", "setting": "bilateral_9x9"}
    for reading, folder in ("literal", both.results), ("closest", both.results / "closest"):
        page.get_by_label(reading.title(), exact=True).check()
        [row] = (row for row in read_rows(folder / "best.csv") if cell.items() <= row.items())
        expect(page.locator("#right-caption")).to_contain_text(f": {float(row['psnr']):.2f} dB")
        expect(page.locator("#viewer-reading")).to_have_text(f"{reading} reading")
        seen |= {row["psnr"], page.get_attribute("#right-picture", "src")}
    assert len(seen) == 4
    set_viewer(page, right="RW")
    expect(page.locator("#viewer-reading")).to_have_text("literal reading, the only one with RW")
    for name in "cross_paper_ranking", "improved_bilateral_figure11":
        expect(page.locator(f"#{name} figcaption")).to_contain_text("literal reading only")
    assert page.locator("#improved_bilateral_figure1 .reading").count() == 0  # it shows no noise


def test_the_viewer_follows_its_controls_also_after_going_back(visit, pages):
    page = visit()

    def shown():
        controls = page.evaluate("[...document.forms[0].elements].map(control => control.value)")
        return *controls, page.get_attribute("#right-picture", "src")

    sources = {shown()[-1]}
    for control, label in (
        ("image", "COFFEE (stand-in, crop)"),
        ("noise", "G(20)"),
        ("right", "BF 5x5"),
    ):
        page.select_option(f"#{control}", label=label)
        sources.add(shown()[-1])
    assert len(sources) == 4
    expect(page.locator("#right-caption")).to_contain_text("sigma_s")
    stage = page.locator("#stage")
    stage.click(position={"x": stage.bounding_box()["width"] / 4, "y": 50})
    assert "25%" in page.get_attribute("#curtain", "style")
    before = shown()
    page.goto(pages["comparison"].as_uri())
    page.go_back()
    assert shown() == before


def test_the_glossary_explains_the_pages_terms(visit):
    page = visit()
    terms = " ".join(page.locator("#glossary dt").all_inner_texts())
    wanted = "PSNR RMSE NMSE NCD SSIM ROAD ROLD ABC h σₛ σᵢ beta kappa literal closest blind bold"
    assert set(wanted.split()) <= set(re.findall(r"\w+", terms))
    for impulses in "I (salt", "U (uniform":
        meaning = page.locator("dt", has_text=impulses).locator("+ dd").inner_text()
        assert "literal" in meaning and "closest" in meaning
    heading = page.locator(f"#{TABLE} th", has_text="FVMF")
    assert "Fuzzy vector median filter" in heading.get_attribute("title")


def test_the_first_screen_says_what_the_page_is_and_names_the_papers(visit):
    page = visit()
    expect(page.locator("header p").first).to_contain_text("This page has a verdict")
    papers = page.locator("header li")
    assert papers.count() == 5 and top_of(papers.last) < 500
    expect(papers.nth(3)).to_contain_text("Jain and Mahajan")
    expect(page.locator("header .alert")).to_contain_text("stand-ins")
    assert "Parameters are tuned" not in page.inner_text("header")
    assert "Parameters are tuned against the clean image" in page.inner_text("#verdicts")


def test_the_keyboard_reaches_the_switch_the_commands_and_the_picture(visit):
    page, name = visit(), "improved_bilateral_table1_psnr"
    page.focus(f"#{name} .scroll")
    for key in "Shift+Tab", "Enter":
        page.keyboard.press(key)
    expect(page.locator(f"#{name}_closest .switch")).to_be_focused()
    expect(page.get_by_label("Closest", exact=True)).to_be_checked()
    for key in *["Tab"] * 6, "Enter":
        page.keyboard.press(key)
    expect(page.locator("#status")).to_have_text("Copied")
    assert clipboard(page).startswith(f"snakemake {name}_closest ")

    page.focus("#zoom")
    for key in "Tab", "ArrowRight", "+", "+":
        page.keyboard.press(key)
    assert "55%" in page.get_attribute("#curtain", "style")
    picture, side = page.locator("#left-picture"), page.locator("#stage").bounding_box()["width"]
    before = picture.bounding_box()
    assert before["width"] == pytest.approx(2 * side)
    for key in "ArrowRight", "ArrowUp":
        page.keyboard.press(key)
    after = picture.bounding_box()
    assert (after["x"] - before["x"], after["y"] - before["y"]) == pytest.approx(
        (-side / 10, side / 10), abs=1
    )


def test_on_a_phone_the_labels_the_switch_and_the_verdicts_readings_stay(visit):
    page = visit(address=f"#{TABLE}", screen=PHONE)
    row = page.locator(f"#{TABLE} tbody tr").first
    staying = [*row.locator("th").all(), page.locator("#reading")]
    places, number = [each.bounding_box() for each in staying], row.locator("td").last
    assert number.bounding_box()["x"] > PHONE["width"]
    page.evaluate("document.querySelectorAll('.scroll, .links').forEach(e => e.scrollLeft = 9999)")
    assert [each.bounding_box() for each in staying] == places
    assert places[1]["x"] + places[1]["width"] < number.bounding_box()["x"] < PHONE["width"]
    expect(page.locator("nav a").last).to_be_in_viewport()
    outcomes = page.locator(".claim").first.locator(".outcome").all_inner_texts()
    assert [text.split()[0] for text in outcomes] == ["Literal", "Closest"]


def test_the_contents_list_every_figure_by_paper_and_verdicts_show_that_they_open(visit):
    page = visit()
    listed = page.locator("#contents a").evaluate_all("links => links.map(a => a.hash.slice(1))")
    assert listed == page.locator("figure").evaluate_all("all => all.map(figure => figure.id)")
    titles = [
        text for text in page.locator("figcaption > a:visible").all_inner_texts() if "7." in text
    ]
    assert len(set(titles)) == len(titles) == 3
    paper = page.locator(".contents > div", has=page.get_by_text("Two-stage trilateral"))
    paper.get_by_role("link", name="Figure 7").click()
    expect(page.locator("#two_stage_trilateral_figure7")).to_be_in_viewport()

    claim, marks = page.locator(".claim summary").first, []
    for _ in range(2):
        marks.append(claim.evaluate("row => getComputedStyle(row, '::before').content"))
        claim.click()
    assert marks == ['"▸"', '"▾"']


def test_a_figures_notes_are_text_and_not_also_drawn(visit, both):
    figure = visit().locator("#improved_bilateral_figure7")
    expect(figure).to_contain_text("(stand-in, crop)")
    expect(figure).to_contain_text("tuned against the clean image")
    data = base64.b64decode(figure.locator("img").get_attribute("src").partition(",")[2])
    with PIL.Image.open(both.figures / "improved_bilateral_figure7.png") as png:
        assert png.height - 120 < PIL.Image.open(io.BytesIO(data)).height < png.height - 20


def test_the_ranking_sorts(visit, finished):
    page = visit(finished.results / "report.html")
    for falling in (True, False):
        page.get_by_role("button", name="ms per call").click()
        times = list(map(float, page.locator("table.sortable td:last-child").all_inner_texts()))
        assert times == sorted(times, reverse=falling)
        assert len(set(times)) > 3


@pytest.fixture(scope="module")
def altered(both, tmp_path_factory):
    """The report with what would need another whole run: odd names, and published values."""
    project = both.copy(tmp_path_factory.mktemp("pages") / "altered")
    with pytest.MonkeyPatch.context() as patch:
        # test_own_images has real files of such names.
        patch.setattr(Results, "title", lambda self, image: HOSTILE_IMAGE)
        plan, name = plan_in(project, patch), "random_walk_table1"
        options = plan.outputs[name].options | {
            "published": f"studies/random_walk/values/{name}.csv"
        }
        plan.outputs[name] = replace(plan.outputs[name], options=options)
        for output in "viewer1", TABLE, name, "report":
            write_output(plan, output)
    return project.results / "report.html"


def test_a_users_filter_is_on_the_page_and_hostile_names_stay_text(visit, altered):
    page = visit(altered)
    page.select_option("#right", label=HOSTILE_FILTER)
    expect(page.locator("#right-caption")).to_contain_text(HOSTILE_FILTER)
    expect(page.locator("table.sortable")).to_contain_text(HOSTILE_FILTER)
    expect(page.locator("#image")).to_contain_text(HOSTILE_IMAGE)
    expect(page.locator(f"#{TABLE}")).to_contain_text(HOSTILE_IMAGE)
    assert page.evaluate("window.ran") is None


def test_ncd_has_no_colour_and_a_selected_row_copies_as_one_line(visit, altered):
    page = visit(altered, "#random_walk_table1")
    table = page.locator("#random_walk_table1 table")
    row = table.locator("tbody tr").first
    colours = row.locator("td:has(small)").evaluate_all(
        "cells => cells.map(c => c.style.background)"
    )
    headings = table.locator("thead th:not(.key)").all_inner_texts()
    assert [name for name, colour in zip(headings, colours, strict=True) if not colour] == [
        "NCD x 1e3"
    ]

    table.evaluate("table => getSelection().selectAllChildren(table)")
    page.keyboard.press("ControlOrMeta+C")
    lines = [line.split("\t") for line in clipboard(page).strip().splitlines()]
    assert len(lines) == table.locator("tr").count()
    assert all(float(number) > 0 for number in lines[1][2:]) and len(lines[1]) == 6
