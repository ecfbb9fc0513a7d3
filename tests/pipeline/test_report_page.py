import os
import re
import shutil
from pathlib import Path

import pytest
from playwright.sync_api import expect, sync_playwright

from denoisebench.jobs.results import Results
from denoisebench.plans.config_files import read_config_file
from denoisebench.render.making import write_output
from denoisebench.workflow.planning import load_config, make_plan
from tests.pipeline.project import QUICK, read_rows

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
pytestmark = pytest.mark.skipif(not (CHROMIUM or os.environ.get("CI")), reason="needs Chromium")

HOSTILE_IMAGE = "<img src=x onerror=window.ran=1>{{7*7}}"
HOSTILE_FILTER = "</script><script>window.ran=1</script>$\\bad$"


@pytest.fixture(scope="module")
def browser():
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=CHROMIUM)


def _open(browser, report, width=1280):
    page = browser.new_context(viewport={"width": width, "height": 800}, offline=True).new_page()
    page.troubles = []
    page.on("pageerror", lambda error: page.troubles.append(error))
    page.on("console", lambda message: page.troubles.append(message.text))
    page.on(
        "request", lambda r: r.url.startswith(("data:", "file:")) or page.troubles.append(r.url)
    )
    page.goto(report.as_uri())
    return page


@pytest.mark.parametrize("width", [1280, 375])
def test_the_page_is_whole_offline_and_fits_the_screen(browser, finished, width):
    page = _open(browser, finished.results / "report.html", width)
    assert page.locator("h2").first.inner_text() == "Verdicts"
    assert page.evaluate("[...document.images].every(image => image.naturalWidth > 0)")
    assert page.evaluate("document.documentElement.scrollWidth") <= width
    assert page.locator("figure").count() == page.locator("figure .rebuild").count() > 35
    command = "snakemake random_walk_table1 --configfile configs/quick.yaml"
    expect(page.locator("#random_walk_table1 code")).to_have_text(command)
    assert page.troubles == []


def test_the_ranking_sorts(browser, finished):
    page = _open(browser, finished.results / "report.html")
    for falling in (True, False):
        page.get_by_role("button", name="ms per call").click()
        times = list(map(float, page.locator("table.sortable td:last-child").all_inner_texts()))
        assert times == sorted(times, reverse=falling)
        assert len(set(times)) > 3


def test_the_viewer_follows_its_controls(browser, finished):
    page = _open(browser, finished.results / "report.html")
    sources = {page.get_attribute("#right-picture", "src")}
    for control, label in (
        ("image", "COFFEE (stand-in, crop)"),
        ("noise", "G(20)"),
        ("right", "BF 5x5"),
    ):
        page.select_option(f"#{control}", label=label)
        sources.add(page.get_attribute("#right-picture", "src"))
    assert len(sources) == 4
    expect(page.locator("#right-caption")).to_contain_text("sigma_s")
    stage = page.locator("#stage")
    stage.click(position={"x": stage.bounding_box()["width"] / 4, "y": 50})
    assert "25%" in page.get_attribute("#curtain", "style")
    page.fill("#zoom", "3")
    assert page.locator("#left-picture").bounding_box()["width"] == pytest.approx(
        3 * stage.bounding_box()["width"]
    )


def test_a_users_filter_is_on_the_page_and_hostile_names_stay_text(browser, project, monkeypatch):
    project.edit("examples/numpy_filter.py", "]})", f"]}}, label={HOSTILE_FILTER!r})")
    project.snakemake("report", options=["--config", "plugins=examples/numpy_filter.py"])
    # Retitling the images spares a whole second run; test_own_images has real files of such names.
    monkeypatch.chdir(project.folder)
    monkeypatch.setattr(Results, "title", lambda self, image: HOSTILE_IMAGE)
    config = read_config_file(Path(QUICK[1])) | {"plugins": "examples/numpy_filter.py"}
    config["images"] = "bundled"
    for output in ("viewer1", "modified_bilateral_table1", "report"):
        write_output(make_plan(load_config(config)), output)
    page = _open(browser, project.results / "report.html")
    page.select_option("#right", label=HOSTILE_FILTER)
    expect(page.locator("#right-caption")).to_contain_text(HOSTILE_FILTER)
    expect(page.locator("table.sortable")).to_contain_text(HOSTILE_FILTER)
    expect(page.locator("#image")).to_contain_text(HOSTILE_IMAGE)
    expect(page.locator("#modified_bilateral_table1")).to_contain_text(HOSTILE_IMAGE)
    assert page.evaluate("window.ran") is None
    assert page.troubles == []


def test_a_second_reading_leaves_the_first_alone_and_the_page_switches(browser, project):
    before = (project.results / "best.csv").read_bytes()
    (project.folder / "both.yaml").write_text("readings: [literal, closest]")
    log = project.run("snakemake", "report", *QUICK, "both.yaml")
    assert "bundled-quick/sweeps/" not in "".join(re.findall("output: .*", log))
    assert (project.results / "best.csv").read_bytes() == before
    claims = read_rows(project.results / "claims.csv")
    assert all(row["verdict_closest"] for row in claims)
    assert any(row["measured_effect"] != row["measured_effect_closest"] for row in claims)

    page = _open(browser, project.results / "report.html")
    twins = [page.locator(f"#modified_bilateral_table1{end} table") for end in ("", "_closest")]
    assert twins[0].text_content() != twins[1].text_content()
    assert [twin.is_visible() for twin in twins] == [True, False]
    page.get_by_label("Closest", exact=True).check()
    assert [twin.is_visible() for twin in twins] == [False, True]
    assert page.troubles == []
