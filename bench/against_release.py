#!/usr/bin/env python3
"""Times the jobs that users wait for beside release 0.4.0, TMB and their floors, on one thread.

bench/against_release.py [--real FOLDER] [--release GPUFIT] [--only sca,lsmr,...]

Without --release it builds that release from the history, in build/release-0.4.0. Without R, or
with --no-tmb, the column of TMB is left empty.
"""

from __future__ import annotations

import argparse
import csv
import shutil
import statistics
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path

from jobs import real_jobs
from measure import Bench

ROOT = Path(__file__).resolve().parent.parent
RELEASE = "083fb7d"


@dataclass(frozen=True)
class Target:
    job: str
    ratio: float
    replicates: int = 1000
    # Random words and logarithms that a replicate cannot do without, for each marked fish.
    words: float = 0
    logarithms: float = 0


TARGETS = {
    "main": Target("main", 1.6, words=0.5),
    "main-100000": Target("main", 2, 100_000, words=0.5),
    # A stature, a lifespan, a length and a wait, and a fifth more for the second level.
    "population": Target("population", 4, words=4.8, logarithms=3.6),
    "fitted-key": Target("both, fitted key", 3, words=2),
    "sca": Target("sca", 2),
    "sablefish": Target("sablefish", 2),
    "lsmr": Target("lsmr", 2),
    "sweep": Target("sweep", 3, words=4, logarithms=3),
    "integrated": Target("integrated", 2, replicates=1),
}


def build_release() -> Path:
    folder = ROOT / "build" / "release-0.4.0"
    if not folder.exists():
        folder.mkdir(parents=True)
        tree = subprocess.run(
            ["git", "archive", RELEASE], cwd=ROOT, capture_output=True, check=True
        )
        subprocess.run(["tar", "x"], cwd=folder, input=tree.stdout, check=True)
    for words in (["-B", "build", "-DGPUFIT_CUDA=OFF"], ["--build", "build", "--parallel", "2"]):
        subprocess.run(["cmake", *words], cwd=folder, stdout=sys.stderr, check=True)
    return folder / "build" / "gpufit"


def in_turn(bench: Bench, release: Path, words: list[str]) -> tuple[float, float, float]:
    """The release's CPU seconds, ours, and their ratio. Short runs are repeated more often."""
    ours = bench.command(*words)
    pairs: list[tuple[float, float]] = []
    while len(pairs) < bench.rounds or sum(old for old, _ in pairs) < bench.rounds / 2:
        old = bench.run_command([str(release), *ours[1:]]).cpu
        pairs.append((old, bench.run_command(ours).cpu))
    olds, news = zip(*pairs, strict=True)
    ratio = statistics.median(old / new for old, new in pairs)
    return statistics.median(olds), statistics.median(news), ratio


def floor_seconds(bench: Bench, target: Target, words: list[str]) -> float:
    """Of the job just run: its draws, and its searches' arithmetic with everything in cache."""
    build = bench.gpufit.parent
    subprocess.run(
        ["cmake", "--build", build, "--target", "floors"], check=True, capture_output=True
    )
    if target.job == "sweep":  # whose fits are not recorded, and are a small part
        bench.run("simulate")
        fish, evaluations, words = bench.recorded("simulation.json", "marks"), 0, []
    else:
        fish = bench.recorded("run.json", "marks") if target.words else 0
        fits = "starts.csv" if target.job == "integrated" else "replicates.csv"
        with (bench.folder / "out" / fits).open() as file:
            evaluations = sum(int(row["evaluations"]) for row in csv.DictReader(file))
    cost = bench.results_of([str(build / "bench" / "floors"), *words])
    drawing = fish * (target.words * cost["word"] + target.logarithms * cost["logarithm"])
    return 1e-9 * (target.replicates * drawing + evaluations * cost.get("evaluation", 0.0))


def print_row(bench: Bench, release: Path, name: str, kinds: list[str], peer: float | None) -> None:
    target = TARGETS[name]
    words = real_jobs(bench.real, target.replicates)[target.job]
    times = [
        in_turn(bench, release, [*words, "--backend=cpu", "--threads=1", f"--simd={kind}"])
        for kind in kinds
    ]
    cells = [name, f"{target.ratio:g}"]
    for old, new, ratio in times:
        bench.missed |= ratio < target.ratio
        stress = "**" if ratio < target.ratio else ""
        cells.append(f"{old:.3g} / {new:.3g} = {stress}{ratio:.2f}{stress}")
    seconds, floor = times[0][1], floor_seconds(bench, target, words)
    cells += [f"{floor:.2g}", f"{seconds / floor:.1f}"]
    # TMB ran only the main job, and its time is in proportion to the replicates.
    has_peer = peer is not None and target.replicates >= 1000
    cells.append(f"{peer * target.replicates / 1000 / seconds:.1f}" if peer and has_peer else "")
    print(f"| {' | '.join(cells)} |", flush=True)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--gpufit", type=Path, default=ROOT / "build" / "gpufit")
    parser.add_argument("--release", type=Path, help="its executable")
    parser.add_argument("--real", type=Path, help="the folder of real data sets, such as chub/")
    parser.add_argument("--rounds", type=int, default=3, help="times to repeat each comparison")
    parser.add_argument("--only", default=",".join(TARGETS), help="jobs to run")
    parser.add_argument("--no-tmb", action="store_true")
    arguments = parser.parse_args()
    if unknown := [name for name in arguments.only.split(",") if name not in TARGETS]:
        parser.error(f"no job {unknown[0]}; there are {', '.join(TARGETS)}")
    release = arguments.release or build_release()
    records = arguments.real and arguments.real / "chub" / "captures_1989_2009.csv"
    with tempfile.TemporaryDirectory() as folder:
        bench = Bench(arguments.gpufit, records, arguments.real, arguments.rounds, Path(folder))
        bench.allows_shortfalls = True
        kinds = [k for k in ("avx512", "avx2") if bench.works(*bench.job(0, f"--simd={k}"))]
        kinds = kinds or ["auto"]
        has_peer = not arguments.no_tmb and shutil.which("Rscript") is not None
        peer = bench.peer_seconds() if has_peer else None
        columns = ["job", "target", *(f"{kind}: seconds, 0.4.0 / now" for kind in kinds)]
        columns += ["floor (s)", "times the floor", "TMB's main job / now"]
        print(f"| {' | '.join(columns)} |\n{'| --- ' * len(columns)}|")
        for name in arguments.only.split(","):
            print_row(bench, release, name, kinds, peer)
    return 1 if bench.missed else 0


if __name__ == "__main__":
    sys.exit(main())
