"""Makes the gallery and the manual's pictures. It needs Chromium, and the packages in .ci/requirements.txt."""

import json
import re
import subprocess
import sys
import tempfile
from collections.abc import Sequence
from pathlib import Path

from PIL import Image, ImageDraw, ImageFont

HERE = Path(__file__).resolve().parent
ROOT = HERE.parent.parent
ORBIFORM = ROOT / "target" / "release" / "orbiform"
CRAFT_TITLES = {
    "pen": "For a pen",
    "laser": "For a laser",
    "textile": "For textiles",
    "ceramic": "For ceramics",
    "print": "For print",
}
# Each strip has an example, and the keys that each of its pictures changes, by the picture's title.
KEY_STRIPS = {
    "orbit": (
        "star",
        {
            "as it is": "",
            "mu = 0.32": "orbit.maps.0.params.mu=0.32",
            "steps = 2000": "orbit.steps=2000",
            "skip = 1": "orbit.skip=1 orbit.steps=500 orbit.clean=false orbit.draw=lines",
            "steps = 16000, no clean": "orbit.steps=16000 orbit.clean=false",
        },
    ),
    "attractor": (
        "kings-dream",
        {
            "dots": "",
            "colouring = density": "orbit.colouring=density",
            "threads, length = 8m": "orbit.draw=threads orbit.length=8m",
            "threads, length = 25m": "orbit.draw=threads orbit.length=25m",
            "bands": "orbit.draw=bands orbit.steps=3000000 style=glaze",
        },
    ),
    "field": (
        "pinwheels",
        {
            "as it is": "",
            "area = [-3, -3, 3, 3]": "field.area=[-3,-3,3,3]",
            "epsilon = 0.2": "field.test.epsilon=0.2",
            "alpha = 2": "field.terms.0.alpha=2",
            "draw = bands": "field.draw=bands style=glaze",
        },
    ),
    "expanding": (
        "square-leaves",
        {
            "as it is": "",
            "ratio = 0.68": "expanding.ratio=0.68",
            "sides = 6": "expanding.sides=6 expanding.mirrors=false",
            "angle = 6": "expanding.angle=6",
            "draw = hatch": "expanding.draw=hatch",
        },
    ),
    "fill": (
        "hollow-eyes",
        {
            "as it is": "",
            "count = 60": "fill.count=60",
            "exponent = 1.1": "fill.exponent=1.1",
            "offset = 40": "fill.offset=40",
            "region = circle": "fill.region=circle",
        },
    ),
    "even-fill": (
        "ditsy",
        {
            "as it is": "",
            "gap = 4mm": "fill.gap=4mm",
            "rotation = fixed": "fill.rotation=fixed",
            "daisies: across = 36mm, count = 5": "fill.motifs.0.across=36mm fill.motifs.0.count=5",
            "seed = 2": "seed=2",
        },
    ),
    "picture": (
        "halftone",
        {
            "as it is": "",
            "count = 1500": "fill.count=1500",
            "invert = true": "fill.picture.invert=true",
            "sets = colour": "fill.picture.sets=['colour'] style=solid",
        },
    ),
}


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


def finished_pieces() -> None:
    pieces = {
        "a print, for four pens": ["edition"],
        "a lamp panel, for a laser": ["lamp", "--show-material"],
        "a silk scarf": ["scarf"],
        "a plate's decal": ["plate"],
        "a poster": ["circle-limit"],
    }
    sheet("strip", {title: ["render", *words, "-o"] for title, words in pieces.items()}, columns=5, side=320)


def key_strips() -> None:
    for name, (example, changes) in KEY_STRIPS.items():
        commands: dict[str, Sequence[str]] = {}
        for title, keys in changes.items():
            flags = [word for key in keys.split() for word in ("--set", key)]
            commands[title] = ["render", example, *flags, "--effort", "0", "-o"]
        sheet(f"keys-{name}", commands, columns=len(commands), side=280)


def tutorial() -> None:
    """Draw each step from the tutorial's own text, so that the two cannot disagree."""
    blocks = re.findall(r"```toml\n(.*?)```", (HERE.parent / "tutorial.md").read_text(), re.DOTALL)
    leaves, wreath, flower, title = blocks
    sheet("tutorial-1", {"": ["render", "flower", "-o"]}, columns=1, side=480, label=0)
    with tempfile.TemporaryDirectory() as folder:
        recipe = Path(folder) / "print.toml"
        for step, text in enumerate([leaves, wreath, wreath + flower, wreath + flower + title], start=2):
            recipe.write_text(text)
            sheet(f"tutorial-{step}", {"": ["render", str(recipe), "-o"]}, columns=1, side=640, label=0)
        sheet("tutorial-6", {"": ["preview", str(recipe), "--ink", "-o"]}, columns=1, side=640, label=0)


def studio() -> None:
    serve = [str(ORBIFORM), "serve", "--port", "0", "--json"]
    with tempfile.TemporaryDirectory() as folder, subprocess.Popen(serve, stdout=subprocess.PIPE) as server:
        try:
            assert server.stdout is not None
            url = json.loads(server.stdout.readline())["url"]
            subprocess.run([sys.executable, ROOT / "tests" / "page.py", url, folder], check=True)
        finally:
            server.terminate()
        Image.open(Path(folder) / "print.png").save(HERE / "page.webp", quality=80, method=6)


def duration(minutes: int) -> str:
    return f"{minutes} min" if minutes < 60 else f"{minutes // 60} h {minutes % 60} min"


def gallery() -> None:
    flags = {"mural": " --split-pages 150x150mm --split-overlap 0"}
    cells: dict[str, list[str]] = {craft: [] for craft in CRAFT_TITLES}
    for example in json.loads(orbiform("list", "examples", "--json"))["examples"]:
        name, about, craft = example["name"], example["about"], example["craft"]
        words = ["render", name, "--show-material"] if craft == "laser" else ["render", name]
        sheet(f"gallery/{name}", {name: [*words, "--effort", "0", "-o"]}, columns=1, side=480, label=0)
        if example["plot_minutes"] is not None:
            about += f" **{duration(example['plot_minutes'])}**"
        command = f"orbiform render {name}{flags.get(name, '')}"
        cells[craft].append(f"![{name}](pictures/gallery/{name}.webp)<br>`{command}`<br>{about}")
    text = "# Gallery\n\nEach command writes an SVG, or with `-o NAME.png` the picture. "
    text += "`orbiform new NAME` gives the recipe.\n"
    text += "Times are estimates for the default plotter or laser, without changing pens. "
    text += "A laser's piece is shown with `--show-material`.\n"
    text += "`python3 docs/pictures/make.py` makes this page.\n"
    for craft, title in CRAFT_TITLES.items():
        rows = [cells[craft][i : i + 3] for i in range(0, len(cells[craft]), 3)]
        text += f"\n## {title}\n\n| | | |\n|---|---|---|\n" + "".join(f"| {' | '.join(row)} |\n" for row in rows)
    (HERE.parent / "gallery.md").write_text(text)


if __name__ == "__main__":
    subprocess.run(["cargo", "build", "--release", "--quiet"], cwd=ROOT, check=True)
    groups()
    families()
    cloth()
    finished_pieces()
    key_strips()
    tutorial()
    studio()
    gallery()
