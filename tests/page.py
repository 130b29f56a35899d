"""Makes three pieces in the studio, in headless Chromium: page.py URL FOLDER.

For each piece, it leaves a folder with the download, the saved recipe, and the command that the
studio showed, as command.txt. It also leaves screenshots.
"""

import shutil
import sys
import tomllib
from pathlib import Path

from playwright.sync_api import expect, sync_playwright

# The script in a motif and the markup in its file's name must both stay text.
MOTIFS = {
    "<img src=x>.svg": """<svg viewBox="0 0 20 20"><script>document.title = "run"</script>
        <path d="M10 1Q19 10 10 19Q1 10 10 1Z" fill="#35705a"/></svg>""",
    "poppy.svg": """<svg viewBox="-10 -10 20 20"><g fill="#d0402f"><circle cx="5" r="4.5"/><circle cx="-5" r="4.5"/>
        <circle cy="5" r="4.5"/><circle cy="-5" r="4.5"/></g><circle r="3" fill="#16244a"/></svg>""",
}
POSTER = """version = 2
page.size = "420x420mm"
parts = [{ text = { words = "Far down", height = 20 }, frame = { size = [300, 40], at = [210, 380] } }]"""
DROP_FILES = """files => {
    const dataTransfer = new DataTransfer();
    for (const [name, text] of Object.entries(files)) {
        dataTransfer.items.add(new File([text], name));
    }
    document.dispatchEvent(new DragEvent("drop", { dataTransfer }));
}"""
DECODE_IMAGES = "Promise.allSettled([...document.images].filter(i => i.loading != 'lazy').map(i => i.decode()))"
# A debug build on a busy machine takes a while over a full drawing.
TIMEOUT_MS = 120_000


class Studio:
    """The page in a browser, and the folder for what it makes."""

    def __init__(self, page, folder):
        self.page = page
        self.folder = folder

    def recipe(self):
        return self.page.locator("#text").input_value()

    def by_id(self, name):
        return self.page.locator(f"[id='{name}']")

    def control(self, key):
        return self.page.locator(f"[data-key='{key}']")

    def button(self, name):
        return self.page.get_by_role("button", name=name, exact=True)

    def card(self, title):
        return self.page.locator("#cards button").filter(has=self.page.locator("b").get_by_text(title)).first

    def draw(self, action):
        """Do an action, wait until the full drawing has replaced its draft, and return that as SVG or PNG."""
        self.page.evaluate("delete document.getElementById('picture').dataset.draft")
        action()
        expect(self.by_id("picture")).to_have_attribute("data-draft", "false")
        return self.picture()

    def picture(self):
        return self.page.request.get(self.by_id("picture").evaluate("picture => picture.src")).body()

    def screenshot(self, name):
        self.page.evaluate(DECODE_IMAGES)
        self.page.screenshot(path=self.folder / f"{name}.png")

    def open_example(self, craft, name):
        if not self.by_id("chooser").is_visible():
            self.button("Examples").click()
        self.by_id(f"shelf:{craft}").click()
        return self.draw(self.card(f"{name} ·").click)

    def save(self, button, folder):
        with self.page.expect_download() as download:
            self.button(button).click()
        download.value.save_as(folder / download.value.suggested_filename)
        return download.value.suggested_filename

    def finish(self, piece, file_name, flags):
        """Download the file and the recipe from the open dialog, and note the command."""
        folder = self.folder / piece
        folder.mkdir(exist_ok=True)
        expect(self.by_id("command")).to_contain_text(f"{flags} -o {file_name}")
        assert self.save("Download", folder) == file_name
        self.save("Save the recipe", folder)
        (folder / "command.txt").write_text(self.by_id("command").inner_text())
        self.screenshot(f"{piece}-file")
        self.page.keyboard.press("Escape")


def make_titled_print(studio):
    studio.open_example("pen", "rosette")
    studio.draw(studio.button("Add a title").click)
    expect(studio.by_id("input:parts.1.text.words")).to_be_focused()
    studio.draw(lambda: studio.page.keyboard.type("Moss & Gold"))
    studio.screenshot("print")

    recipe = studio.recipe()
    assert "Moss & Gold" in recipe
    studio.by_id("layer:2 fern").uncheck()
    titled = studio.picture()
    studio.page.reload()
    expect(studio.by_id("picture")).to_have_attribute("data-draft", "false")
    assert (studio.recipe(), studio.picture()) == (recipe, titled)
    assert studio.draw(studio.button("Undo").click) != titled
    assert studio.draw(studio.button("Redo").click) == titled

    studio.button("Make the file…").click()
    studio.by_id("input:device").select_option("grbl-servo")
    studio.by_id("input:marks").check()
    studio.finish("print", "Moss-Gold.gcode", "--device grbl-servo --marks --skip-layer '2 fern'")


def make_floral_tile(studio):
    studio.page.evaluate(DROP_FILES, MOTIFS)
    studio.draw(studio.card("Motif of a new tile").click)
    studio.by_id("name").fill("poppies")
    studio.screenshot("tile")
    assert "M10 1Q19 10" in studio.recipe()
    assert studio.page.title() == "orbiform"

    studio.button("Make the file…").click()
    studio.by_id("input:device").select_option("")
    studio.by_id("input:format").select_option("png")
    studio.by_id("input:dpi").fill("75")
    studio.finish("tile", "poppies.png", "--dpi 75")


def make_lace_coaster(studio):
    original = studio.open_example("laser", "lace-coaster")
    studio.by_id("section:symmetry").click()
    studio.by_id("choose-group").click()
    assert studio.draw(studio.card("p4m").click) != original
    studio.screenshot("coaster")
    expect(studio.by_id("figures")).to_contain_text("one piece")

    studio.button("Make the file…").click()
    studio.by_id("input:format").select_option("dxf")
    studio.finish("coaster", "lace-coaster.dxf", "lace-coaster.toml")


def check_refused_file_changes_nothing(studio):
    recipe = studio.recipe()
    studio.page.evaluate(DROP_FILES, {"broken.toml": "[orbit]\nsteps = -1"})
    expect(studio.by_id("notes")).to_contain_text("broken.toml, line 2")
    assert studio.recipe() == recipe


def check_slider_views_and_variants(studio):
    original = studio.open_example("pen", "string-pentagon")
    slider = studio.control("orbit.steps").locator("[type=range]")
    assert studio.draw(lambda: slider.press("PageDown")) != original
    assert studio.draw(studio.button("Undo").click) == original
    for view in ("Travel", "Ink"):
        studio.button(view).click()
        assert studio.picture() != original
    studio.button("Drawing").click()

    studio.button("More like this").click()
    expect(studio.by_id("heading")).to_have_text("More like this")
    assert studio.draw(studio.page.locator("#cards button").nth(1).click) != original


def check_part_moves_by_pointer_and_by_keyboard(studio):
    studio.draw(studio.button("Add a title").click)
    title = studio.by_id("frame:1")
    before = title.bounding_box()

    def drag_up():
        x, y = before["x"] + before["width"] / 2, before["y"] + before["height"] / 2
        studio.page.mouse.move(x, y)
        studio.page.mouse.down()
        studio.page.mouse.move(x, y - 100, steps=3)
        studio.page.mouse.up()

    studio.draw(drag_up)
    assert abs(title.bounding_box()["y"] - (before["y"] - 100)) < 2
    studio.draw(lambda: title.press("["))
    assert "angle = 5" in studio.recipe()


def check_large_page_shrinks_to_the_machine(studio):
    studio.draw(lambda: studio.page.evaluate(DROP_FILES, {"poster.toml": POSTER}))
    studio.button("Make the file…").click()
    studio.draw(lambda: studio.by_id("input:device").select_option("grbl-servo"))
    studio.draw(studio.button("Shrink it to 210 × 210 mm").click)
    studio.page.keyboard.press("Escape")
    title = tomllib.loads(studio.recipe())["parts"][0]
    assert (title["text"]["height"], title["frame"]["at"]) == (10, [105, 190])


def check_passing_a_laser_leaves_a_pen_piece(studio):
    studio.open_example("pen", "string-pentagon")
    recipe = studio.recipe()
    studio.button("Make the file…").click()
    studio.by_id("input:device").select_option("grbl-laser")
    expect(studio.by_id("outcome")).to_contain_text("set up for a laser")
    studio.by_id("input:device").select_option("grbl-servo")
    expect(studio.by_id("text")).to_have_value(recipe)
    studio.page.keyboard.press("Escape")
    expect(studio.by_id("figures")).to_contain_text("lifts")
    expect(studio.by_id("busy")).to_be_hidden()


def check_title_stays_in_the_margin_of_a_taller_page(studio):
    studio.draw(studio.button("Add a title").click)
    studio.by_id("section:page").click()
    size = studio.by_id("input:page.size")
    size.fill("a4")
    studio.draw(lambda: size.press("Enter"))
    recipe = tomllib.loads(studio.recipe())
    title = recipe["parts"][1]["frame"]
    assert 297 - recipe["page"]["margin"][2] < title["at"][1] - title["size"][1] / 2


def check_edit_waits_for_the_server(studio):
    studio.page.route("**/api/**", lambda route: route.abort())
    studio.by_id("input:parts.1.text.words").fill("Kept")
    expect(studio.page.get_by_text("server does not answer")).to_be_visible()
    studio.draw(lambda: studio.page.unroute("**/api/**"))
    assert "Kept" in studio.recipe()


def check_formula_error(studio):
    studio.open_example("pen", "pinwheels")
    formula = studio.control("field.terms.0.f")
    formula.locator("input").fill("sin(2x)")
    expect(formula.locator("output")).to_contain_text("2*x")


def main(url, folder):
    expect.set_options(timeout=TIMEOUT_MS)
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        page = browser.new_page(viewport={"width": 1280, "height": 800})
        page.set_default_timeout(TIMEOUT_MS)
        script_errors = []
        page.on("pageerror", lambda error: script_errors.append(error))
        page.goto(url)

        # Each step goes on from the state in which the one before left the page.
        studio = Studio(page, folder)
        expect(page.locator("#cards button").first).to_be_visible()
        studio.screenshot("gallery")
        make_titled_print(studio)
        make_floral_tile(studio)
        make_lace_coaster(studio)
        check_refused_file_changes_nothing(studio)
        check_slider_views_and_variants(studio)
        check_part_moves_by_pointer_and_by_keyboard(studio)
        check_large_page_shrinks_to_the_machine(studio)
        check_passing_a_laser_leaves_a_pen_piece(studio)
        check_title_stays_in_the_margin_of_a_taller_page(studio)
        check_edit_waits_for_the_server(studio)
        check_formula_error(studio)
        assert not script_errors, script_errors


if __name__ == "__main__":
    main(sys.argv[1], Path(sys.argv[2]))
