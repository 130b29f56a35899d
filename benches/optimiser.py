"""Compares the optimiser with vpype's, and measures how it scales: optimiser.py [SEED…]."""

import json
import random
import re
import sys
import tempfile
from pathlib import Path

import workloads
from measure import ORBIFORM, best_run, build, print_header, print_row, run_once

MM_PER_PX = 25.4 / 96
VPYPE_SORT = ["linesort", "--two-opt"]
VPYPE_ALL_STEPS = ["linemerge", "linesimplify", "reloop", *VPYPE_SORT]


def travel_mm(drawing: Path) -> float:
    """Return a drawing's pen-up travel, as vpype counts it."""
    report = run_once(["vpype", "read", drawing, "stat"]).output
    # The total comes after the figures of the layers.
    total = re.findall(r"Pen-up length: ([\d.e+]+)", report)[-1]
    return float(total) * MM_PER_PX


def compare_travel(folder: Path, seed: int) -> None:
    workloads.write_all(folder, seed)
    our_file = folder / "ours.svg"
    their_file = folder / "theirs.svg"
    for name in ("segments", "circles", "contours"):
        drawing = folder / f"{name}.svg"
        our_run = best_run([ORBIFORM, "optimize", drawing, "-o", our_file])
        their_run = run_once(["vpype", "read", drawing, *VPYPE_SORT, "write", their_file])
        our_travel = travel_mm(our_file)
        their_travel = travel_mm(their_file)
        print_row(
            name,
            seed,
            f"{our_travel / 1e3:.2f} m",
            f"{their_travel / 1e3:.2f} m",
            f"{our_travel / their_travel:.3f}",
            f"{our_run.seconds:.2f} s",
            f"{their_run.seconds:.1f} s",
            f"{their_run.seconds / our_run.seconds:.0f}",
        )
    joined = json.loads(run_once([ORBIFORM, "optimize", folder / "soup.svg", "-o", our_file, "--json"]).output)
    print_row("soup", seed, f"{joined['paths']} paths", "", "", "", "", "")


def compare_plot_time(folder: Path, seed: int) -> None:
    """Time both results, and the drawing as it came, with `orbiform stats`."""
    workloads.write_all(folder, seed)
    our_file = folder / "ours.svg"
    their_file = folder / "theirs.svg"
    for name in ("segments", "circles", "contours", "soup", "rings"):
        drawing = folder / f"{name}.svg"
        run_once([ORBIFORM, "optimize", drawing, "-o", our_file])
        run_once(["vpype", "read", drawing, *VPYPE_ALL_STEPS, "write", their_file])
        before, ours, theirs = (
            json.loads(run_once([ORBIFORM, "stats", file, "--json"]).output) for file in (drawing, our_file, their_file)
        )
        print_row(
            name,
            seed,
            f"{before['plot_seconds']:,.0f} s",
            f"{ours['plot_seconds']:,.0f} s",
            f"{theirs['plot_seconds']:,.0f} s",
            f"{ours['plot_seconds'] / theirs['plot_seconds']:.3f}",
            f"{ours['paths']:,}",
            f"{theirs['paths']:,}",
        )


def measure_growth(folder: Path) -> None:
    print_header("segments", "time", "memory", "ratio of times")
    drawing = folder / "many.svg"
    first_seconds = None
    for count in (10**5, 10**6):
        workloads.write(drawing, workloads.segments(random.Random(1), count))
        run = best_run([ORBIFORM, "optimize", drawing, "-o", folder / "ours.svg"], runs=2)
        if first_seconds is None:
            first_seconds = run.seconds
        print_row(f"{count:,}", f"{run.seconds:.1f} s", f"{run.megabytes:.0f} MB", f"{run.seconds / first_seconds:.1f}")


def main() -> None:
    build()
    seeds = [int(word) for word in sys.argv[1:]] or [1]
    with tempfile.TemporaryDirectory() as folder:
        print_header("drawing", "seed", "our travel", "vpype's", "ratio", "our time", "vpype's", "times faster")
        for seed in seeds:
            compare_travel(Path(folder), seed)
        print()
        print_header("drawing", "seed", "as it came", "our plot", "vpype's", "ratio", "our lifts", "vpype's")
        for seed in seeds:
            compare_plot_time(Path(folder), seed)
        print()
        measure_growth(Path(folder))


if __name__ == "__main__":
    main()
