"""Drives the live page in headless Chromium: page.py URL FOLDER.

It leaves screenshots in the folder, and the last recipe with its download, as page.toml and page.svg.
"""

import shutil
import sys
from pathlib import Path

from playwright.sync_api import expect, sync_playwright

# The motif's script and its file's name must both stay text.
MOTIF = '<svg viewBox="0 0 9 9"><script>document.title = "run"</script><path d="M0 0h7l-1 3H3v2l2 3H0z"/></svg>'
DROP_FILE = """text => {
    const dataTransfer = new DataTransfer();
    dataTransfer.items.add(new File([text], "<img src=x>.svg"));
    document.dispatchEvent(new DragEvent("drop", { dataTransfer }));
}"""
# The gallery draws every example, which takes a while in a debug build on a busy machine.
GALLERY_TIMEOUT_MS = 300_000
DECODE_IMAGES = "Promise.allSettled([...document.images].filter(i => i.loading != 'lazy').map(i => i.decode()))"


class LivePage:
    """The page in a browser, and the folder for its screenshots."""

    def __init__(self, page, folder):
        self.page = page
        self.folder = folder

    def recipe(self):
        return self.page.locator("#text").input_value()

    def control(self, key):
        return self.page.locator(f"[data-key='{key}']")

    def button(self, name, exact=False):
        return self.page.get_by_role("button", name=name, exact=exact)

    def choose_example(self, name):
        self.button("Examples").click()
        self.page.locator("#cards button").get_by_text(name, exact=True).click()

    def screenshot(self, name):
        """Save a screenshot of the whole page, and return one of the drawing alone."""
        self.page.wait_for_load_state("networkidle", timeout=GALLERY_TIMEOUT_MS)
        self.page.evaluate(DECODE_IMAGES)
        self.page.screenshot(path=self.folder / f"{name}.png")
        return self.page.locator("#stage").screenshot()

    def screenshot_after(self, name, action):
        """Do an action, wait until the full drawing has replaced its draft, and take a screenshot."""
        self.page.evaluate("delete document.getElementById('picture').dataset.draft")
        action()
        expect(self.page.locator("#picture")).to_have_attribute("data-draft", "false")
        return self.screenshot(name)

    def open_example(self, name):
        return self.screenshot_after(name, lambda: self.choose_example(name))


def check_gallery(live):
    expect(live.page.locator("#cards button").first).to_be_visible()
    live.screenshot("gallery")
    live.page.keyboard.press("Escape")


def check_slider_undo_and_variants(live):
    original = live.open_example("string-pentagon")
    slider = live.control("orbit.steps").locator("[type=range]")
    assert live.screenshot_after("moved", lambda: slider.press("PageDown")) != original
    assert live.screenshot_after("undone", live.button("Undo").click) == original

    live.button("More like this").click()
    expect(live.page.locator("#heading")).to_have_text("More like this")
    live.screenshot("more")
    variant = live.page.locator("#cards button").nth(1)
    assert live.screenshot_after("taken", variant.click) != original


def check_menus_change_the_recipe(live):
    maps = live.control("orbit.maps.0.name").locator("select")
    live.screenshot_after("map", lambda: maps.select_option("clifford"))
    assert "clifford" in live.recipe()

    live.page.locator("details:has(> [data-key='orbit.iteration']) > summary").click()
    iterations = live.control("orbit.iteration").locator("select")
    live.screenshot_after("iteration", lambda: iterations.select_option("ishikawa"))
    assert "beta = 0.999" in live.recipe()


def check_formula_error(live):
    live.open_example("pinwheels")
    formula = live.control("field.terms.0.f")
    formula.locator("input").fill("sin(2x)")
    expect(formula.locator("output")).to_contain_text("2*x")
    live.screenshot("error")


def check_views(live):
    original = live.open_example("leaves")
    for view in ("travel", "ink"):
        live.button(view, exact=True).click()
        assert live.screenshot(view) != original
    assert live.screenshot_after("repeat", live.button("repeat", exact=True).click) != original
    assert live.screenshot_after("drawing", live.button("drawing", exact=True).click) == original


def check_dropped_motif(live):
    live.open_example("p6m-flowers")
    live.page.locator("summary", has_text="wallpaper").click()
    live.screenshot_after("dropped", lambda: live.page.evaluate(DROP_FILE, MOTIF))
    assert "M0 0h7" in live.recipe()
    assert live.page.title() == "orbiform"


def save_recipe_and_download(live):
    (live.folder / "page.toml").write_text(live.recipe())
    with live.page.expect_download() as download:
        live.button("Download").click()
    download.value.save_as(live.folder / "page.svg")


def main(url, folder):
    expect.set_options(timeout=60_000)
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        page = browser.new_page(viewport={"width": 1280, "height": 720})
        script_errors = []
        page.on("pageerror", lambda error: script_errors.append(error))
        page.goto(url)

        # Each check goes on from the state in which the one before left the page.
        live = LivePage(page, folder)
        check_gallery(live)
        check_slider_undo_and_variants(live)
        check_menus_change_the_recipe(live)
        check_formula_error(live)
        check_views(live)
        check_dropped_motif(live)
        save_recipe_and_download(live)
        assert not script_errors, script_errors


if __name__ == "__main__":
    main(sys.argv[1], Path(sys.argv[2]))
