"""Makes the gallery and the manual's pictures. It needs Chromium, and the packages in .ci/requirements.txt."""

import json
import subprocess
import sys
import tempfile
from collections.abc import Sequence
from pathlib import Path

from PIL import Image, ImageDraw, ImageFont

HERE = Path(__file__).resolve().parent
ROOT = HERE.parent.parent
ORBIFORM = ROOT / "target" / "release" / "orbiform"


def orbiform(*words: object) -> str:
    command = [str(ORBIFORM), *map(str, words)]
    return subprocess.run(command, cwd=ROOT, check=True, capture_output=True, text=True).stdout


def sheet(name: str, commands: dict[str, Sequence[str]], columns: int, side: int, label: int = 26) -> None:
    """The picture that each command makes, under its title. A command ends in the flag that takes the file."""
    rows = -(-len(commands) // columns)
    page = Image.new("RGB", (columns * side, rows * (side + label)), "white")
    font = ImageFont.truetype(ROOT / "assets" / "OpenSans-Bold.ttf", 15)
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder) / "picture.png"
        for i, (title, words) in enumerate(commands.items()):
            orbiform(*words, file)
            picture = Image.open(file).convert("RGB")
            picture.thumbnail((side - 6, side - 6), Image.Resampling.LANCZOS)
            x, y = i % columns * side, i // columns * (side + label)
            page.paste(picture, (x + (side - picture.width) // 2, y + label + 3))
            if label:
                ImageDraw.Draw(page).text((x + 6, y + 6), title, "#333333", font)
    page.save(HERE / f"{name}.webp", quality=78, method=6)


def groups() -> None:
    keys = ["fill.motifs.0.shape=pepper", "fill.count=4", "fill.exponent=1.6", "fill.offset=2", "page.margin=0"]
    commands: dict[str, Sequence[str]] = {}
    for group in json.loads(orbiform("list", "groups", "--json"))["groups"]:
        cell = {"p1": 70, "p2": 90, "pm": 90, "pg": 90}.get(group["name"], 130)
        own = [f"wallpaper.group={group['name']}", f"wallpaper.cell={cell}", "fill.colouring=size"]
        flags = [word for key in keys + own for word in ("--set", key)]
        commands[f"{group['name']}   {group['orbifold']}"] = ["render", "pmm-hearts", *flags, "-o"]
    sheet("groups", commands, columns=6, side=220)


def families() -> None:
    keys = ["fill.count=6", "fill.exponent=1.6", "fill.offset=3", "fill.colouring=size", "page.margin=4"]
    friezes = ["hop", "step", "sidle", "spinning-hop", "spinning-sidle", "jump", "spinning-jump"]
    layouts = {name: [f"symmetry.group={name}", "frame.shape=circle"] for name in ["c5", "d5"]}
    for name in friezes:
        layouts[name] = [f"symmetry.group={name}", "symmetry.cell=64", "frame.size=[192,56]"]
    layouts["step, on a ring"] = ["symmetry.group=step", "symmetry.cell=82", "frame.shape=ring"]
    layouts["532"] = ["symmetry.group=532", "symmetry.tilt=20"]
    layouts["*432, stereographic"] = ["symmetry.group=*432", "symmetry.projection=stereographic"]
    layouts["332, gores"] = ["symmetry.group=332", "symmetry.projection=gores", "frame.outline=true"]
    layouts["542"] = ["symmetry.group=542"]
    layouts["*642"] = ["symmetry.group=*642"]
    with tempfile.TemporaryDirectory() as folder:
        recipe = Path(folder) / "peppers.toml"
        motifs = 'fill = { rotation = "random", motifs = [{ shape = "pepper" }] }'
        recipe.write_text(f'version = 2\nstyle = "solid"\npage.size = "200x200mm"\n{motifs}\n')
        commands: dict[str, Sequence[str]] = {}
        for title, own in layouts.items():
            flags = [word for key in keys + own for word in ("--set", key)]
            commands[title] = ["render", str(recipe), *flags, "-o"]
        sheet("families", commands, columns=5, side=260)


def cloth() -> None:
    with tempfile.TemporaryDirectory() as folder:
        tile = ["render", "butterflies", "--repeat", "half-drop", "--dpi", "60", "-o", f"{folder}/tile.png"]
        sheet("cloth", {"cloth": [*tile, "--repeat-proof"]}, columns=1, side=480, label=0)


def strip() -> None:
    best = ["star", "floral", "currents", "circle-limit", "origami-rose"]
    sheet("strip", {name: ["render", name, "-o"] for name in best}, columns=5, side=320, label=0)


def live_page() -> None:
    serve = [str(ORBIFORM), "serve", "--port", "0", "--json"]
    with tempfile.TemporaryDirectory() as folder, subprocess.Popen(serve, stdout=subprocess.PIPE) as server:
        try:
            assert server.stdout is not None
            url = json.loads(server.stdout.readline())["url"]
            subprocess.run([sys.executable, ROOT / "tests" / "page.py", url, folder], check=True)
        finally:
            server.terminate()
        Image.open(Path(folder) / "wallpaper.png").save(HERE / "page.webp", quality=80, method=6)


def gallery() -> None:
    titles = {"orbit": "Orbits", "fill": "Fills", "field": "Fields", "expanding": "Expanding systems"}
    titles |= {"drawing": "Rosettes, borders, balls and discs", "[parts]": "Finished pieces"}
    shelves = {
        "drawing": ["ball", "border", "circle-limit", "hyperbolic-lace", "mandala"],
        "[parts]": ["coasters", "edition", "mural", "plate", "scarf"],
    }
    flags = {"mural": " --split-pages 150x150mm --split-overlap 0"}
    cells: dict[str, list[str]] = {table: [] for table in titles}
    (HERE / "gallery").mkdir(exist_ok=True)
    for older in (HERE / "gallery").glob("*.webp"):
        older.unlink()
    for example in json.loads(orbiform("list", "examples", "--json"))["examples"]:
        name, about = example["name"], example["about"]
        recipe = orbiform("new", name)
        words = ["render", name, "--show-material"] if 'style = "laser"' in recipe else ["render", name]
        sheet(f"gallery/{name}", {name: [*words, "-o"]}, columns=1, side=480, label=0)
        table = next(table for table in titles if f"[{table}]" in recipe)
        table = next((shelf for shelf, names in shelves.items() if name in names), table)
        command = f"orbiform render {name}{flags.get(name, '')}"
        cells[table].append(f"![{name}](pictures/gallery/{name}.webp)<br>`{command}`<br>{about}")
    text = "# Gallery\n\nEach command writes an SVG, or with `-o NAME.png` the picture.\n"
    text += "The pieces for a laser are shown with `--show-material`.\n"
    text += "`orbiform new NAME` gives the recipe. `python3 docs/pictures/make.py` makes this page.\n"
    for table, title in titles.items():
        rows = [cells[table][i : i + 3] for i in range(0, len(cells[table]), 3)]
        text += f"\n## {title}\n\n| | | |\n|---|---|---|\n" + "".join(f"| {' | '.join(row)} |\n" for row in rows)
    (HERE.parent / "gallery.md").write_text(text)


if __name__ == "__main__":
    subprocess.run(["cargo", "build", "--release", "--quiet"], cwd=ROOT, check=True)
    groups()
    families()
    cloth()
    strip()
    live_page()
    gallery()
