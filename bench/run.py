#!/usr/bin/env python3
"""Times gpufit beside a TMB peer, in one run, and prints the ratios and their targets.

bench/run.py [--real FOLDER] [--data RECORDS.csv] [--only main,scaling,...]
"""

from __future__ import annotations

import argparse
import platform
import shutil
import sys
import tempfile
from pathlib import Path

import suites
from measure import Bench

ROOT = Path(__file__).resolve().parent.parent


def processor() -> str:
    for line in Path("/proc/cpuinfo").read_text().splitlines():
        if line.startswith("model name"):
            return line.partition(":")[2].strip()
    return platform.machine()


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--gpufit", type=Path, default=ROOT / "build" / "gpufit")
    parser.add_argument("--data", type=Path, help="capture records [the simulated example]")
    parser.add_argument("--real", type=Path, help="the folder of real data sets, such as chub/")
    parser.add_argument("--rounds", type=int, default=3, help="times to repeat each comparison")
    parser.add_argument("--only", default=",".join(suites.SUITES), help="suites to run")
    arguments = parser.parse_args()
    if arguments.real is not None and arguments.data is None:
        arguments.data = arguments.real / "chub" / "captures_1989_2009.csv"
    names = arguments.only.split(",")
    if unknown := [name for name in names if name not in suites.SUITES]:
        parser.error(f"no suite {unknown[0]}; there are {', '.join(suites.SUITES)}")
    if arguments.rounds < 1:
        parser.error("--rounds must be at least 1")
    for path in (arguments.gpufit, arguments.data):
        if path is not None and not path.is_file():
            parser.error(f"{path} does not exist")
    if shutil.which("Rscript") is None:
        parser.error("the peer needs R and TMB: run scripts/install-packages bench")

    print(f"{processor()}; data: {arguments.data or 'the simulated example'}")
    with tempfile.TemporaryDirectory() as folder:
        bench = Bench(
            arguments.gpufit, arguments.data, arguments.real, arguments.rounds, Path(folder)
        )
        for name in names:
            print(f"\n{suites.SUITES[name].__doc__}")
            suites.SUITES[name](bench)
    return 1 if bench.missed else 0


if __name__ == "__main__":
    sys.exit(main())
