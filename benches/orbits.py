"""Measures how the time from an orbit's recipe to its SVG grows with the steps."""

import tempfile
from pathlib import Path

from measure import ORBIFORM, Run, best_run, build, print_growth, print_header

ORBITS = [("star", "lines"), ("star", "curves"), ("kings-dream", "dots")]


def render(example: str, draw: str, steps: int, output: Path) -> Run:
    flags = ["--set", f"orbit.steps={steps}", "--set", f"orbit.draw={draw}"]
    if example == "star":
        # The star spirals in, so it must be damped less to last for more steps.
        flags += ["--set", f"orbit.lambda={1 - 3 / steps}", "--set", "orbit.clean=false"]
    return best_run([ORBIFORM, "render", example, *flags, "-o", output])


def main() -> None:
    build()
    print_header("orbit", "10⁵ steps", "10⁶ steps", "ratio", "memory at 10⁶")
    with tempfile.TemporaryDirectory() as folder:
        output = Path(folder) / "orbit.svg"
        for example, draw in ORBITS:
            small = render(example, draw, 10**5, output)
            large = render(example, draw, 10**6, output)
            print_growth(f"`{example}`, {draw}", small, large)


if __name__ == "__main__":
    main()
