"""Measures the lines of a DXF or G-code file as an outside reader finds them: readers.py FILE.

It prints a JSON list of their length, and of the left, bottom, right and top of the box around them.
"""

import cmath
import json
import math
import sys
from itertools import pairwise

import ezdxf
import pygcode

# pygcode splits these into words, but its machine does not know them. None moves the head.
MARLIN_ONLY = {"M84", "M280", "M400"}


def dxf_segments(name):
    document = ezdxf.readfile(name)
    audit = document.audit()
    findings = audit.errors + audit.fixes
    assert not findings, [finding.message for finding in findings]
    assert document.units == ezdxf.units.MM
    # The audit passes a layer with no plot style, which AutoCAD refuses.
    normal = document.rootdict["ACAD_PLOTSTYLENAME"]["Normal"]
    assert normal.dxftype() == "ACDBPLACEHOLDER"
    assert document.layers.get("0").dxf.plotstyle_handle == normal.dxf.handle
    for polyline in document.modelspace():
        assert polyline.dxf.layer in document.layers
        points = polyline.get_points("xy")
        if polyline.closed:
            points.append(points[0])
        yield from pairwise(points)


def arc_points(start, end, arc):
    offset = complex(arc.I, arc.J)
    centre = complex(*start) + offset
    direction = 1 if isinstance(arc, pygcode.GCodeArcMoveCCW) else -1
    turn = cmath.phase((complex(*end) - centre) / -offset)
    # An arc that ends where it starts is a whole circle.
    sweep = (direction * turn) % math.tau or math.tau
    count = math.ceil(sweep / 0.01)
    for step in range(count):
        point = centre - offset * cmath.rect(1, direction * sweep * step / count)
        yield point.real, point.imag
    yield end


def gcode_segments(name):
    machine = pygcode.Machine()
    with open(name) as file:
        for line in file:
            start = (machine.pos.X, machine.pos.Y)
            block = pygcode.Line(line).block
            if block.words and str(block.words[0]) in MARLIN_ONLY:
                assert not any(word.letter in "GXYZ" for word in block.words), line
                continue
            machine.process_block(block)
            end = (machine.pos.X, machine.pos.Y)
            motion = machine.mode.motion
            if line.startswith("G") and isinstance(motion, pygcode.GCodeLinearMove):
                yield start, end
            for code in block.gcodes:
                if isinstance(code, pygcode.GCodeArcMove):
                    yield from pairwise(arc_points(start, end, code))


def main(name):
    read_segments = dxf_segments if name.endswith("dxf") else gcode_segments
    segments = list(read_segments(name))
    length = sum(math.dist(start, end) for start, end in segments)
    xs = [x for segment in segments for x, _ in segment]
    ys = [y for segment in segments for _, y in segment]
    print(json.dumps([length, min(xs), min(ys), max(xs), max(ys)]))


if __name__ == "__main__":
    main(sys.argv[1])
