"""Times each command at its usual size and at ten times that, which should take at most about ten times as long."""

import tempfile
from contextlib import chdir
from pathlib import Path

from measure import ORBIFORM, best_run, build, print_growth, print_header, run_once

# The second page has ten times the area of the first.
PAGES = ("200x200mm", "632x632mm")
# Parts lie in rows of this many, each in a square of this side in millimetres.
PART_COLUMNS = 30
PART_SIDE = 30
PART_COUNTS = (60, 600)
EVEN_FILL = 'fill = { arrangement = "even", rotation = "random", motifs = [{ shape = "leaf", across = [8, 20] }] }'
# Each job has a label, a command, and the two sizes that take the place of its `{}`.
JOBS: list[tuple[str, str, tuple[object, object]]] = [
    ("orbit, steps", "render mira-dots --set orbit.steps={} -o a.svg", (40_000, 400_000)),
    ("clean strands, area", "render flower --page {} -o a.svg", PAGES),
    ("threads, length", "render threads --page 632x632mm --set orbit.length={}m -o a.svg", (10, 100)),
    ("bands, steps", "render icon --set orbit.steps={} -o a.svg", (1_000_000, 10_000_000)),
    ("fill, motifs", "render leaves --set fill.gap=0 --set fill.count={} -o leaves-{}.svg", (2_000, 20_000)),
    ("even fill, area", "render even-{}.toml -o a.svg", PAGES),
    ("halftone, dots", "render halftone --set fill.count={} -o a.svg", (2_000, 20_000)),
    ("hyperbolic disc, area", "render circle-limit --page {} -o a.svg", PAGES),
    ("wallpaper, area", "render p6m-flowers --page {} -o a.svg", PAGES),
    ("hatching, area", "render bubbles --set fill.gap=0 --page {} -o a.svg", PAGES),
    ("field, area", "render pinwheels --page {} -o a.svg", PAGES),
    ("expanding, area", "render square-leaves --page {} -o a.svg", PAGES),
    ("laser, motifs", "render leaves --style laser --set fill.gap=0 --set fill.count={} -o a.dxf", (1_000, 10_000)),
    ("lace, area", "render lamp --page {} -o a.dxf", PAGES),
    ("split pages, area", "render p4-circles --page {} --split-pages 100x100mm -o a.svg", PAGES),
    ("parts that clear", "render cleared-{}.toml -o a.svg", PART_COUNTS),
    ("laser, copies in a grid", "render grid-{}.toml -o a.dxf", PART_COUNTS),
    ("PNG, pixels", "render star --dpi {} -o a.png", (300, 949)),
    ("`optimize`, motifs", "optimize leaves-{}.svg -o a.hpgl -o a.gcode -o a.pdf", (2_000, 20_000)),
    ("Inkscape's Optimise, motifs", "--inkscape-effect=optimise leaves-{}.svg", (2_000, 20_000)),
    ("`stats`, motifs", "stats leaves-{}.svg", (2_000, 20_000)),
    ("`preview`, pixels", "preview pinwheels --supersample 1 --size {} -o a.png", (1_600, 5_060)),
    ("`preview --ink`, motifs", "preview leaves-{}.svg --ink -o a.png", (2_000, 20_000)),
    ("`explore`, tries", "explore star --tries {} -o finds", (200, 2_000)),
    ("edition, seeds", "render digits --seeds 1..{} -o {seed}.svg", (4, 40)),
]


def page_for_parts(count: int) -> str:
    size = f"{PART_COLUMNS * PART_SIDE}x{count // PART_COLUMNS * PART_SIDE}mm"
    return f'version = 2\npage = {{ size = "{size}", margin = 0 }}\n'


def cleared_parts(count: int) -> str:
    """Return a recipe in which one fill flows around many small ones, each a part of its own."""
    recipe = page_for_parts(count) + f"fill = {{ count = {10 * count}, exponent = 1.2, offset = {count} }}\n"
    for index in range(count):
        row, column = divmod(index, PART_COLUMNS)
        at = [(column + 0.5) * PART_SIDE, (row + 0.5) * PART_SIDE]
        recipe += f"[[parts]]\nseed = {index}\nfill = {{ count = 10 }}\n"
        recipe += f'frame = {{ shape = "circle", size = 16, at = {at}, clear = 1, outline = true }}\n'
    return recipe


def laser_grid(count: int) -> str:
    """Return a recipe for a board of pierced discs."""
    grid = [PART_COLUMNS, count // PART_COLUMNS]
    return (
        page_for_parts(count)
        + 'style = "laser"\nfill = { count = 6, gap = 1 }\n'
        + f'frame = {{ shape = "circle", size = ["99%", "99%"], grid = {grid}, gutter = 2, outline = true }}\n'
    )


def command(line: str, size: object) -> list[object]:
    return [ORBIFORM, *line.replace("{}", str(size)).split()]


def main() -> None:
    build()
    print_header("job", "usual", "ten times", "ratio", "memory at ten times")
    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        for count in PART_COUNTS:
            Path(f"cleared-{count}.toml").write_text(cleared_parts(count))
            Path(f"grid-{count}.toml").write_text(laser_grid(count))
        for page in PAGES:
            Path(f"even-{page}.toml").write_text(f'version = 2\npage.size = "{page}"\npage.margin = 0\n{EVEN_FILL}')
        for name, line, (usual_size, large_size) in JOBS:
            usual = best_run(command(line, usual_size), runs=2)
            large = run_once(command(line, large_size))
            print_growth(name, usual, large)


if __name__ == "__main__":
    main()
