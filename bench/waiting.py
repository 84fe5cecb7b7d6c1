"""The jobs that users wait for, each beside the TMB peer and beside its floor."""

from __future__ import annotations

import csv
import subprocess
from dataclasses import dataclass

from jobs import real_jobs
from measure import Bench

ONE_THREAD = ["--backend=cpu", "--threads=1"]


@dataclass(frozen=True)
class Target:
    job: str
    ratio: float
    # Random words and logarithms that a replicate cannot do without, for each marked fish.
    words: float = 0
    logarithms: float = 0


TARGETS = [
    Target("main", 75, words=1),
    # A stature, a lifespan, a length and a wait, and a fifth more for the second level.
    Target("population", 3, words=4.8, logarithms=3.6),
    Target("both, fitted key", 10, words=2),
    Target("sca", 2),
    Target("sablefish", 1.6),
    Target("lsmr", 1.6),
]


def floor_seconds(bench: Bench, target: Target, words: list[str]) -> float:
    """Of the job just run: its draws, and its searches' arithmetic with everything in cache."""
    build = bench.gpufit.parent
    subprocess.run(
        ["cmake", "--build", build, "--target", "floors"], check=True, capture_output=True
    )
    cost = bench.results_of([str(build / "bench" / "floors"), *words])
    with (bench.folder / "out" / "replicates.csv").open() as file:
        evaluations = [int(row["evaluations"]) for row in csv.DictReader(file)]
    fish = bench.recorded("run.json", "marks") if target.words else 0
    drawing = fish * (target.words * cost["word"] + target.logarithms * cost["logarithm"])
    return 1e-9 * (len(evaluations) * drawing + sum(evaluations) * cost["evaluation"])


def waiting(bench: Bench) -> None:
    """1,000 replicates, whole command, one thread"""
    kinds = [k for k in ("avx512", "avx2") if bench.works(*bench.job(0, f"--simd={k}"))] or ["auto"]
    columns = ["job", *(f"TMB / {kind}" for kind in kinds), "target", "CPU s", "floor", "over it"]
    print(f"| {' | '.join(columns)} |\n{'| --- ' * len(columns)}|")
    for target in TARGETS:
        words = real_jobs(bench.real, 1000)[target.job]
        jobs = [[*words, *ONE_THREAD, f"--simd={kind}"] for kind in kinds]
        seconds = [cost.cpu for cost in bench.compare(jobs)]
        floor = floor_seconds(bench, target, words)
        ratios = [bench.peer_seconds() / each for each in seconds]
        bench.missed |= ratios[0] < target.ratio
        cells = [f"{x:.3g}" if x >= target.ratio else f"**{x:.3g}**" for x in ratios]
        cells += [f"{target.ratio:g}", f"{seconds[0]:.3g}", f"{floor:.2g}"]
        print(
            f"| {target.job} | {' | '.join(cells)} | {seconds[0] / floor:.1f} times |", flush=True
        )
    print(f"  the TMB peer took {bench.peer_seconds():.2f} s")


def mcmc(bench: Bench) -> None:
    """MCMC with its default settings, once each"""
    bench.allows_shortfalls = True
    for job in ("sca", "sablefish"):
        words = [word for word in real_jobs(bench.real, 0)[job] if "--replicates" not in word]
        seconds = bench.run("mcmc", *words, *ONE_THREAD).cpu
        draws = bench.recorded("run.json", "min_ess")
        print(f"  {job}: {draws / seconds:.0f} effective draws a CPU second, over {seconds:.0f} s")
        bench.target(f"{job}: largest R-hat", bench.recorded("run.json", "max_rhat"), high=1.01)
    bench.allows_shortfalls = False
