#!/usr/bin/env python3
"""Checks that another system's gpufit gives this system's tables, to rounding.

same_tables.py PROGRAM [EMULATOR ...] OTHER_PROGRAM
"""

import csv
import json
import math
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
TROUT = "Sørøya 鮭/ørret 2022.csv"
JOBS = [
    ["--replicates", "1000", "--model", "asmr3"],
    ["assess", "--data", TROUT, "--adult-length", "160"],
    ["check", "--data", "-"],
    ["check", "--data", "merged.xlsx", "--min-length", "0"],
    ["simulate", "--years", "8", "--recruits", "500"],
    ["--model", "sca", "--project", "3", "--replicates", "100"],
]
# These tell of a search's path, which rounding changes.
OF_THE_SEARCH = {"evaluations", "max_gradient"}
TOLERANCE = 1e-5


def number(cell):
    try:
        return float(cell)
    except ValueError:
        return None


def difference(ours, theirs):
    """The largest, as a share of the value or, where that is larger, of 0.01."""
    worst = 0.0
    tables = [list(csv.DictReader(x.read_text("utf-8").splitlines())) for x in (ours, theirs)]
    for one, other in zip(*tables, strict=True):
        assert list(one) == list(other), theirs
        for name in one.keys() - OF_THE_SEARCH:
            x, y = number(one[name]), number(other[name])
            if one[name] != other[name]:
                gap = math.inf if None in (x, y) else abs(x - y) / max(abs(x), 0.01)
                assert gap < TOLERANCE, f"{theirs.name}, {name}: {one} became {other}"
                worst = max(worst, gap)
    return worst


def main(programs, folder):
    (folder / TROUT).parent.mkdir()
    shutil.copy(ROOT / "data/examples/trout.csv", folder / TROUT)
    shutil.copy(ROOT / "tests/cases/workbook-sheets/merged.xlsx", folder)
    for job in JOBS:
        outs = [folder / "här 1", folder / "там 2"]
        for program, out in zip(programs, outs, strict=True):
            with open(folder / TROUT, "rb") as data:
                call = [*program, *job, "--out", out.name]
                done = subprocess.run(call, cwd=folder, stdin=data, capture_output=True)
            assert done.returncode == 0, done.stderr.decode()
            assert out.name in done.stdout.decode()
        record = "simulation.json" if job[0] == "simulate" else "run.json"
        ours, theirs = (json.loads((out / record).read_bytes()) for out in outs)
        assert (ours["files"], ours["verdict"]) == (theirs["files"], theirs["verdict"])
        tables = [name for name in ours["files"] if name.endswith(".csv")]
        worst = max(difference(outs[0] / name, outs[1] / name) for name in tables)
        print(f"{len(tables)} tables within {worst:.0e}, on {theirs.get('simd')}: {' '.join(job)}")


with tempfile.TemporaryDirectory() as scratch:
    main([sys.argv[1:2], sys.argv[2:]], Path(scratch))
