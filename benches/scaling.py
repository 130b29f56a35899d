"""Times each command at its usual size and at ten times that, which should take at most about ten times as long."""

import tempfile
from contextlib import chdir

from measure import ORBIFORM, best_run, build, print_growth, print_header, run_once

# The second page has ten times the area of the first.
PAGES = ("200x200mm", "632x632mm")
# Each job has a label, a command, and the two sizes that take the place of its `{}`.
JOBS: list[tuple[str, str, tuple[object, object]]] = [
    ("orbit, steps", "render mira-dots --set orbit.steps={} -o a.svg", (40_000, 400_000)),
    ("fill, motifs", "render leaves --set fill.count={} -o leaves-{}.svg", (2_000, 20_000)),
    ("wallpaper, area", "render p6m-flowers --page {} -o a.svg", PAGES),
    ("hatching, area", "render bubbles --set fill.gap=0 --page {} -o a.svg", PAGES),
    ("field, area", "render pinwheels --page {} -o a.svg", PAGES),
    ("expanding, area", "render square-leaves --page {} -o a.svg", PAGES),
    ("laser, motifs", "render leaves --style laser --set fill.count={} -o a.dxf", (1_000, 10_000)),
    ("PNG, pixels", "render star --dpi {} -o a.png", (300, 949)),
    ("`optimize`, motifs", "optimize leaves-{}.svg -o a.hpgl -o a.gcode -o a.pdf", (2_000, 20_000)),
    ("`stats`, motifs", "stats leaves-{}.svg", (2_000, 20_000)),
    ("`preview`, pixels", "preview pinwheels --supersample 1 --size {} -o a.png", (1_600, 5_060)),
    ("`preview --ink`, motifs", "preview leaves-{}.svg --ink -o a.png", (2_000, 20_000)),
    ("`explore`, tries", "explore star --tries {} -o finds", (500, 5_000)),
    ("edition, seeds", "render digits --seeds 1..{} -o {seed}.svg", (10, 100)),
]


def command(line: str, size: object) -> list[object]:
    return [ORBIFORM, *line.replace("{}", str(size)).split()]


def main() -> None:
    build()
    print_header("job", "usual", "ten times", "ratio", "memory at ten times")
    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        for name, line, (usual_size, large_size) in JOBS:
            usual = best_run(command(line, usual_size))
            large = run_once(command(line, large_size))
            print_growth(name, usual, large)


if __name__ == "__main__":
    main()
