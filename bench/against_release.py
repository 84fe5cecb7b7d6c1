#!/usr/bin/env python3
"""Times every model beside an earlier release, in one run, on one thread.

bench/against_release.py [--real FOLDER] [--release GPUFIT] [--only sca,lsmr,...]

Without --release it builds release 0.1.0 from the history, in build/release, which needs
pugixml (scripts/install-packages test).
"""

from __future__ import annotations

import argparse
import subprocess
import sys
import tempfile
from pathlib import Path

from measure import Bench, Cost, median_cost

ROOT = Path(__file__).resolve().parent.parent
RELEASE = "ca6afdc"
RECORDS = "--data chub/captures_1989_2009.csv"
LENGTHS = "--data chub/lsmr_annual.dat --control chub/lsmr_run"
# The options, and then the real files that replace the simulated example.
JOBS = {
    "asmr3": ("--model asmr3", RECORDS),
    "asmr2": ("--model asmr2", RECORDS),
    "asmr1": ("--model asmr1", RECORDS),
    "negbin": ("--model asmr3 --likelihood negbin --estimate-mortality", RECORDS),
    "by-cohort": ("--model asmr3 --by-cohort", RECORDS),
    "lsmr": ("--model lsmr", f"{LENGTHS}2.ctl --transitions chub/lsmr_size_transitions.dat"),
    "lsmr-growth": ("--model lsmr", RECORDS),
    "growth": ("--model growth", "--data chub/growth_increments.dat"),
    "sca": ("--model sca", "--control jack_mackerel/jm2007.ctl"),
    "sablefish": (
        "--model sablefish",
        "--data sablefish/two_sex.dat --control sablefish/two_sex.ctl",
    ),
    "petersen": (
        "--model petersen",
        "--data sablefish/mr_tallies.csv",
    ),
}


def build_release() -> Path:
    folder = ROOT / "build" / "release"
    if not folder.exists():
        folder.mkdir(parents=True)
        tree = subprocess.run(
            ["git", "archive", RELEASE], cwd=ROOT, capture_output=True, check=True
        )
        subprocess.run(["tar", "x"], cwd=folder, input=tree.stdout, check=True)
    for words in (["-B", "build", "-DGPUFIT_CUDA=OFF"], ["--build", "build", "--parallel", "2"]):
        subprocess.run(["cmake", *words], cwd=folder, stdout=sys.stderr, check=True)
    return folder / "build" / "gpufit"


def words_of(name: str, real: Path | None) -> list[str]:
    options, files = JOBS[name]
    words = [*options.split(), "--backend", "cpu", "--threads", "1"]
    if real is not None:
        words += [word if word.startswith("--") else str(real / word) for word in files.split()]
    return words


def in_turn(bench: Bench, release: Path, words: list[str]) -> tuple[Cost, Cost]:
    """The release's cost and ours. Short runs are repeated more often."""
    ours = bench.command(*words)
    pairs: list[tuple[Cost, Cost]] = []
    while len(pairs) < bench.rounds or sum(old.wall for old, _ in pairs) < bench.rounds / 2:
        pairs.append((bench.run_command([str(release), *ours[1:]]), bench.run_command(ours)))
    return median_cost([old for old, _ in pairs]), median_cost([new for _, new in pairs])


def compare(bench: Bench, release: Path, name: str, replicates: int) -> None:
    words = words_of(name, bench.real)
    old, new = in_turn(bench, release, words)
    print(f"{name}: one fit takes {old.cpu:.3f} s in the release, and {new.cpu:.3f} s now")
    bench.target("seconds more", max(0.0, new.cpu - old.cpu), high=0.1)
    if "asmr" not in words[1]:
        words += ["--resample", "parametric"]
    old, new = in_turn(bench, release, [*words, "--replicates", str(replicates)])
    print(f"  {replicates:,} replicates take {old.cpu:.3f} s and {new.cpu:.3f} s")
    bench.target("times as long", new.cpu / old.cpu, high=1.0 if name == "asmr3" else 1.3)
    bench.target("peak MB", new.megabytes, high=500)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--gpufit", type=Path, default=ROOT / "build" / "gpufit")
    parser.add_argument("--release", type=Path, help="its executable")
    parser.add_argument("--real", type=Path, help="the folder of real data sets, such as chub/")
    parser.add_argument("--rounds", type=int, default=3, help="times to repeat each comparison")
    parser.add_argument("--replicates", type=int, default=1000)
    parser.add_argument("--only", default=",".join(JOBS), help="jobs to run")
    arguments = parser.parse_args()
    if unknown := [name for name in arguments.only.split(",") if name not in JOBS]:
        parser.error(f"no job {unknown[0]}; there are {', '.join(JOBS)}")
    release = arguments.release or build_release()
    with tempfile.TemporaryDirectory() as folder:
        bench = Bench(arguments.gpufit, None, arguments.real, arguments.rounds, Path(folder))
        bench.allows_shortfalls = True
        for name in arguments.only.split(","):
            compare(bench, release, name, arguments.replicates)
    return 1 if bench.missed else 0


if __name__ == "__main__":
    sys.exit(main())
