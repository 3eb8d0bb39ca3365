"""report.html, as a reader works it in Chromium."""

import io
import re
import shutil

import numpy as np
import pytest
from matplotlib.image import imread
from models import town
from playwright.sync_api import expect, sync_playwright

import hydrorel

BROWSER = next(filter(None, map(shutil.which, ("chromium", "google-chrome", "chromium-browser"))), None)
pytestmark = pytest.mark.skipif(BROWSER is None, reason="needs chromium or google-chrome on the PATH")

NODE, PIPE = "</script><svg/onload=alert(1)>", "<img/src=x/onerror=alert(2)>$a$"
TITLE = "</title><script>alert(3)</script> & Søn"


@pytest.fixture(scope="module")
def report(tmp_path_factory):
    folder = tmp_path_factory.mktemp("report")
    model = folder / "town.inp"
    model.write_text(f"[TITLE]\n{TITLE}\n{town(J6=NODE, P7=PIPE)}", "utf-8")
    result = hydrorel.msr(model, magnitude=7.5, max_states=200, tolerance=1e-6, workers=1, out=folder)
    return result, (folder / "report.html").as_uri()


@pytest.fixture(scope="module")
def browser():
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=BROWSER, args=["--disable-gpu", "--disable-quic"])


@pytest.fixture(scope="module")
def page(browser, report):
    """Whatever the tests do on it, there must be no error, dialog or request."""
    page, faults = browser.new_page(viewport={"width": 1200, "height": 1300}, offline=True), []
    page.on("console", lambda message: message.type in ("error", "warning") and faults.append(message.text))
    page.on("pageerror", lambda error: faults.append(error))
    page.on("dialog", lambda dialog: faults.append(dialog.message) or dialog.dismiss())
    page.on("request", lambda r: r.url == report[1] or r.url.startswith("data:") or faults.append(r.url))
    page.goto(report[1])
    page.wait_for_selector("#live-map[data-ready]")
    yield page
    page.close()
    assert faults == []


def where(page, colour):
    """The pixels of the map that have a colour, as x and y on the page."""
    page.evaluate("new Promise(done => requestAnimationFrame(() => requestAnimationFrame(done)))")
    box = page.locator("#plot").bounding_box()
    pixels = imread(io.BytesIO(page.screenshot(clip=box)))[..., :3] * 255
    rows, columns = np.nonzero(np.abs(pixels - list(bytes.fromhex(colour[1:]))).max(axis=2) < 2)
    return np.column_stack([columns + box["x"], rows + box["y"]])


def legend_colour(page, share):
    """Of the class that the legend on show gives to a share."""
    for entry in page.locator(".legend:visible li").all():
        label = entry.evaluate("item => item.childNodes[1].textContent")
        ends = [float(end) / 100 for end in re.findall(r"([\d.]+)%", label)]
        low, high = [0, *ends] if label.startswith("under") else [*ends, 2][:2]
        if low <= share < high:
            return re.search("#\\w+", entry.locator("i").get_attribute("style"))[0]
    raise AssertionError(f"No class holds {share}")


def test_the_map_names_pans_zooms_and_changes_layer(page, report):
    result, tip = report[0], page.locator("#tip")
    page.get_by_role("button", name="Fit").click()
    reliability = result.nodes.reliability[NODE]
    colour = legend_colour(page, reliability)

    def last_node():
        """NODE is the furthest east, and its dot is under 20 pixels wide."""
        pixels = where(page, colour)
        return pixels[pixels[:, 0] > pixels[:, 0].max() - 20].mean(axis=0)

    x, y = last_node()
    page.mouse.move(x, y)
    expect(tip).to_contain_text(f"Node {NODE}Reliability{reliability:.1%} ±")
    expect(tip).to_contain_text(f"Demand, L/s{1000 * result.nodes.demand_m3s[NODE]:.2f}")

    page.mouse.down()
    page.mouse.move(x - 200, y + 60, steps=3)
    page.mouse.up()
    assert last_node() == pytest.approx([x - 200, y + 60], abs=2)
    scale = page.locator("#scale")
    metres, pixels = float(scale.inner_text().removesuffix(" m")), scale.bounding_box()["width"]
    west = x - 200 - 350 * pixels / metres  # J5 lies 350 m west
    page.mouse.move(west, y + 60)
    expect(tip).to_contain_text("Node J5")
    page.mouse.wheel(0, -120)
    page.wait_for_function(f"() => document.getElementById('scale').offsetWidth != {round(pixels)}")
    assert last_node()[0] > x - 200 + 15

    page.get_by_role("button", name="Fit").click()
    page.get_by_role("button", name="Pipe failure probability").click()
    chance = result.pipes.p_leak[PIPE] + result.pipes.p_break[PIPE]
    assert np.abs(where(page, legend_colour(page, chance)) - [x - 40, y]).sum(axis=1).min() < 3
    page.mouse.move(x - 40, y)
    expect(tip).to_contain_text(f"Pipe {PIPE}Length, m350")

    page.get_by_role("searchbox").fill("j2")
    page.keyboard.press("Enter")
    expect(tip).to_contain_text("Node J2")


def test_the_answer_the_tables_and_the_print(page, report):
    result = report[0]
    expect(page.locator("#answer")).to_contain_text(
        f"{result.serviceability.mean:.2%} of its demand (95% int"
    )
    expect(page.locator(".model")).to_have_text(f"town.inp {TITLE}")
    expect(page.locator("#warnings")).to_contain_text(result.warnings[0])
    assert page.locator("#assumptions li").all_inner_texts() == result.assumptions

    table = page.locator("section", has_text="Pipes likeliest to fail")
    flows = result.pipes.flow_mean_m3s.sort_values()
    for expected in (flows.index, flows.index[::-1]):
        table.get_by_role("button", name="Mean flow").click()
        assert table.locator("td:first-child").all_inner_texts() == list(expected)
    table.get_by_role("button", name=PIPE).click()
    expect(page.locator("#tip")).to_contain_text(f"Pipe {PIPE}")

    page.emulate_media(media="print")
    expect(page.locator("#live-map")).to_be_hidden()
    widths = page.locator("img:visible").evaluate_all("images => images.map(image => image.naturalWidth)")
    assert len(widths) == 4
    assert min(widths) > 400
    page.emulate_media(media="screen")
