#!/usr/bin/env python3
"""A user's TMB model through gpufit_tmb, beside the quickest loop in TMB itself.

Prints the table of bench/results/tmb.md.
"""

import argparse
import os
import subprocess
import tempfile
from pathlib import Path

from measure import HERE, Bench
from random_effects import MODELS, REPLICATES, quickest_tmb
from trials import print_head, print_row


def last_line_of_ours(*arguments: str) -> list[str]:
    command = ["Rscript", str(HERE / "tmb" / "effects" / "ours.R"), str(REPLICATES), *arguments]
    printed = subprocess.run(command, check=True, capture_output=True, text=True).stdout
    return printed.splitlines()[-1].split()


def install_package(program: Path, library: Path) -> None:
    library.mkdir()
    install = ["R", "CMD", "INSTALL", f"--library={library}", str(HERE.parent / "host" / "r")]
    subprocess.run(install, check=True, capture_output=True)
    os.environ.update(R_LIBS=str(library), GPUFIT=str(program.resolve()))


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--gpufit", type=Path, default=Path("build/gpufit"))
    parser.add_argument("--tmb-replicates", type=int, default=30, help="for each of its variants")
    parser.add_argument("--tmb-build", type=Path, help="keeps TMB's compiled models")
    given = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        bench = Bench(given.gpufit, None, None, 1, Path(name))
        build = given.tmb_build or Path(name, "tmb")
        install_package(given.gpufit, Path(name, "library"))
        print_head("model", "seconds", "converged", "TMB's quickest", "its seconds", "ratio")
        ratios = {}
        for model in ("growth", *MODELS):
            # So that the quick model is timed for as long as the others.
            count = given.tmb_replicates * (15 if model == "growth" else 1)
            each, row = quickest_tmb(model, count, build)
            seconds, converged = last_line_of_ours(str(build), model)
            ratios[model] = each * REPLICATES / float(seconds)
            theirs = (row["variant"], f"{each * REPLICATES:.0f}", f"{ratios[model]:.0f}")
            print_row(f"`{model}`", f"{float(seconds):.1f}", converged, *theirs)
        compiling = float(last_line_of_ours(str(build), "catch_at_age", "CppAD")[0])
        print(f"\nCompiling a CppAD model again, once: {compiling:.0f} s")
        for model, ratio in ratios.items():
            bench.target(f"TMB's time over ours, {model}", ratio, low=10)
        bench.target("the second best ratio", sorted(ratios.values())[-2], low=25)
    return int(bench.missed)


if __name__ == "__main__":
    raise SystemExit(main())
