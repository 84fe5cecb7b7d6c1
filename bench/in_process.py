#!/usr/bin/env python3
"""Times 200 small fits in a loop from R and from Python, beside the engine alone.

    bench/in_process.py BUILD

It needs `cmake --build BUILD --target call_loop`, and both packages installed from the same source.
The three take turns, and each keeps its quickest round. It exits with 1 if a target is missed.
"""

from __future__ import annotations

import subprocess
import sys
import time
import warnings
from pathlib import Path

HERE = Path(__file__).resolve().parent
TROUT = str(HERE.parent / "data/examples/trout.csv")
MODELS = ["cjs", "growth", "robust"]
FITS = 200
ROUNDS = 5
MOST_RATIO = 1.2
MOST_GROWTH_MB = 5.0


def resident_mb() -> float:
    return int(Path("/proc/self/statm").read_text().split()[1]) * 4096 / 1e6


def python_loop(model: str) -> None:
    """Prints the seconds of the second loop, and the megabytes that it added."""
    import gpufit_fisheries
    import pandas

    warnings.simplefilter("ignore")
    captures = pandas.read_csv(TROUT)
    for _ in range(2):
        before, start = resident_mb(), time.perf_counter()
        for _ in range(FITS):
            _ = gpufit_fisheries.fit(captures, model, threads=1).estimates
    print(time.perf_counter() - start, resident_mb() - before)


def main(build: Path) -> int:
    loops = {
        "engine": [str(build / "bench/call_loop"), TROUT, str(FITS)],
        "R": ["Rscript", str(HERE / "r/loop.R"), TROUT, str(FITS)],
        "Python": [sys.executable, __file__, "--loop"],
    }
    print("| model | engine, ms a fit | R / engine | Python / engine | R's growth, MB | Python's |")
    print("| --- | --- | --- | --- | --- | --- |")
    is_met = True
    for model in MODELS:
        runs: dict[str, list[list[float]]] = {name: [] for name in loops}
        for _ in range(ROUNDS):
            for name, call in loops.items():
                runs[name].append([*map(float, subprocess.check_output([*call, model]).split())])
        engine = min(run[0] for run in runs.pop("engine"))
        ratios = [min(run[0] for run in own) / engine for own in runs.values()]
        growths = [max(run[1] for run in own) for own in runs.values()]
        cells = [f"{x:.2f}" for x in [1000 * engine / FITS, *ratios, *growths]]
        print(f"| {model} | {' | '.join(cells)} |", flush=True)
        is_met &= max(ratios) <= MOST_RATIO and max(growths) <= MOST_GROWTH_MB
    return 0 if is_met else 1


if __name__ == "__main__":
    if sys.argv[1] == "--loop":
        python_loop(sys.argv[2])
    else:
        sys.exit(main(Path(sys.argv[1]).resolve()))
