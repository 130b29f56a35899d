"""Runs whole commands, and reports their time and memory."""

import os
import subprocess
import time
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
ORBIFORM = ROOT / "target" / "release" / "orbiform"


@dataclass(frozen=True)
class Run:
    seconds: float
    megabytes: float
    output: str


def build() -> None:
    subprocess.run(["cargo", "build", "--release", "--quiet"], cwd=ROOT, check=True)


def run_once(command: Sequence[object]) -> Run:
    words = [str(word) for word in command]
    start = time.perf_counter()
    with subprocess.Popen(words, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as process:
        assert process.stdout is not None
        output = process.stdout.read()
        # Unlike `process.wait`, this gives the peak memory of that one process.
        _, status, usage = os.wait4(process.pid, 0)
    if status != 0:
        raise SystemExit(f"failed: {' '.join(words)}")
    return Run(time.perf_counter() - start, usage.ru_maxrss / 1024, output)


def best_run(command: Sequence[object], runs: int = 3) -> Run:
    """Return the quickest of several runs, which other work has disturbed least."""
    return min((run_once(command) for _ in range(runs)), key=lambda run: run.seconds)


def print_row(*cells: object) -> None:
    print("| " + " | ".join(str(cell) for cell in cells) + " |", flush=True)


def print_header(*cells: str) -> None:
    print_row(*cells)
    print("|---" * len(cells) + "|")


def print_growth(label: str, small: Run, large: Run) -> None:
    """Print a row with the times of two runs, their ratio, and the memory of the larger."""
    ratio = large.seconds / small.seconds
    print_row(label, f"{small.seconds:.2f} s", f"{large.seconds:.2f} s", f"{ratio:.1f}", f"{large.megabytes:.0f} MB")
