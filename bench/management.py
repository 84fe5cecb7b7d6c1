#!/usr/bin/env python3
"""Times 10,000 assessments of jack mackerel in a closed loop, beside 1,000 of its replicates.

    bench/management.py REAL_FOLDER [PROGRAM]

It exits with 1 if a target is missed.
"""

from __future__ import annotations

import sys
import tempfile
from pathlib import Path

from measure import Bench


def measure(bench: Bench, real: Path) -> None:
    model = ["--model=sca", "--edition=2022", f"--control={real}/jack_mackerel/jm2007.ctl"]
    manage = ["manage", *model, "--years=20", "--rule=F40"]
    for threads in ("--threads=1", "--threads=2"):
        replicates, loop = bench.compare(
            [[*model, "--replicates=1000", threads], [*manage, "--trials=500", threads]]
        )
        failed = bench.recorded("run.json", "refits") - bench.recorded(
            "run.json", "refits_converged"
        )
        print(f"{threads}: {replicates.wall:.2f} s and {loop.wall:.1f} s; {failed:g} refits failed")
        bench.target("the loop over the replicates", loop.wall / replicates.wall, high=15)
    larger = bench.run(*manage, "--trials=4000", threads)
    print(f"500 trials take {loop.megabytes:.0f} MB, and 4,000 take {larger.megabytes:.0f} MB")
    bench.target("their ratio", larger.megabytes / loop.megabytes, high=1.2)


def main() -> int:
    if len(sys.argv) < 2:
        raise SystemExit(__doc__)
    usual = Path(__file__).resolve().parent.parent / "build" / "gpufit"
    with tempfile.TemporaryDirectory() as folder:
        bench = Bench(
            Path(sys.argv[2]) if len(sys.argv) > 2 else usual, None, None, 3, Path(folder)
        )
        measure(bench, Path(sys.argv[1]))
    return 1 if bench.missed else 0


if __name__ == "__main__":
    sys.exit(main())
