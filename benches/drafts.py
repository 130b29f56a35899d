"""Measures how soon the studio gets its picture for a moved slider, as a draft and in full."""

import json
import statistics
import subprocess
import time
from urllib.request import ProxyHandler, build_opener

from measure import ORBIFORM, ROOT, build, print_header, print_row

# Each slider has its example, its key, and the value that it starts from.
SLIDERS = [
    ("star", "orbit.maps.0.params.mu", 0.5),
    ("leaves", "fill.exponent", 1.15),
    ("pinwheels", "field.test.epsilon", 0.1),
    ("square-leaves", "expanding.ratio", 0.8),
]

# The server is on this machine, so no proxy may come between.
fetch = build_opener(ProxyHandler({})).open


def milliseconds_to_picture(url: str, recipe: str, change: str, draft: bool) -> float:
    start = time.perf_counter()
    request = json.dumps({"text": recipe, "set": [change], "draft": draft}).encode()
    drawn = json.load(fetch(f"{url}api/draw", request))
    fetch(f"{url}api/picture/{drawn['id']}/drawing/").read()
    return 1e3 * (time.perf_counter() - start)


def median_milliseconds(url: str, recipe: str, changes: list[str], draft: bool) -> float:
    return statistics.median(milliseconds_to_picture(url, recipe, change, draft) for change in changes)


def main() -> None:
    build()
    with subprocess.Popen([ORBIFORM, "serve", "--port", "0", "--json"], stdout=subprocess.PIPE) as server:
        assert server.stdout is not None
        url = json.loads(server.stdout.readline())["url"]
        print_header("example", "draft", "full drawing")
        for example, key, value in SLIDERS:
            recipe = (ROOT / "examples" / f"{example}.toml").read_text()
            changes = [f"{key}={value + step / 200}" for step in range(5)]
            draft = median_milliseconds(url, recipe, changes, draft=True)
            full = median_milliseconds(url, recipe, changes, draft=False)
            print_row(f"`{example}`", f"{draft:.0f} ms", f"{full:.0f} ms")
        server.terminate()


if __name__ == "__main__":
    main()
