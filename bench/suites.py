"""What is measured, and the targets."""

from __future__ import annotations

import csv
import re
import statistics
import subprocess
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import partial
from importlib.util import find_spec
from pathlib import Path

from chains import mcmc
from jobs import real_jobs
from measure import Bench, Cost, median_cost

PEER_THEN = 4.8
ONE_THREAD = ("--backend", "cpu", "--threads", "1")
# The first that can run is the one that `--backend cpu` takes.
BACK_ENDS = {
    "cpu, avx512": ("--backend", "cpu", "--simd", "avx512"),
    "cpu, avx2": ("--backend", "cpu", "--simd", "avx2"),
    "cpu, baseline": ("--backend", "cpu", "--simd", "baseline"),
    "reference": ("--backend", "reference"),
    "cuda": ("--backend", "cuda"),
}


def print_row(name: str, cost: Cost, peer: float) -> None:
    print(
        f"  {name:<52} {cost.cpu:7.3f} s CPU {cost.wall:7.3f} s wall {cost.megabytes:5.0f} MB"
        f"   TMB / this = {peer / cost.cpu:.1f}"
    )


def main_job(bench: Bench) -> None:
    """The main job: 1,000 ageing-error replicates of ASMR-3, whole command, one thread"""
    usable = {name: how for name, how in BACK_ENDS.items() if bench.works(*bench.job(0, *how))}
    costs: dict[str, list[Cost]] = {name: [] for name in usable}
    for _ in range(bench.rounds):
        peer = bench.run_peer()
        for _ in range(3):
            for name, how in usable.items():
                costs[name].append(bench.run(*bench.job(1000, *how, "--threads", "1")))
    seconds = bench.peer_seconds()
    print(f"  {'TMB, replicate loop only':<52} {seconds:7.3f} s CPU")
    for name in BACK_ENDS:
        if name in usable:
            print_row(name, median_cost(costs[name]), seconds)
        else:
            print(f"  {name:<52} cannot run here")
    ours = bench.last_adults()
    print(
        f"  last-year adults: {float(ours['mean']):.0f} (spread {float(ours['spread']):.1f});"
        f" TMB {peer['adults_mean']:.0f} ({peer['adults_spread']:.1f})"
    )
    error = abs(float(ours["mean"]) - peer["adults_mean"]) / (peer["adults_spread"] / 500**0.5)
    bench.target("difference from TMB, in Monte Carlo errors", error, high=4)
    cpu = {name: median_cost(each).cpu for name, each in costs.items() if name.startswith("cpu")}
    bench.target("TMB / cpu", seconds / next(iter(cpu.values())), low=75)
    if "cpu, avx512" in cpu:
        bench.target("avx2 / avx512", cpu["cpu, avx2"] / cpu["cpu, avx512"], high=2)


def report(bench: Bench) -> None:
    """What the report adds to the main job"""
    job = bench.job(1000, *ONE_THREAD)
    added = [bench.run(*job).wall - bench.run(*job, "--no-report").wall for _ in range(41)]
    bench.target("milliseconds", 1000 * statistics.median(added), high=10)


def table(bench: Bench) -> None:
    """Wall seconds (and peak MB) by replicates; a peer's time is that of its loop alone"""
    counts = [1, 100, 1000, 10_000, 100_000]
    longest = 30.0  # seconds; a longer run is left out

    def row(name: str, threads: int, cost_of: Callable[[int, int], Cost]) -> None:
        costs: list[Cost] = []
        while len(costs) < len(counts) and (len(costs) < 3 or 10 * costs[-1].wall < longest):
            costs.append(cost_of(counts[len(costs)], threads))
        cells = [f"{cost.wall:.3g} ({cost.megabytes:.0f})" for cost in costs]
        cells += ["not run"] * (len(counts) - len(costs))
        print(f"| {name} | {threads} | {' | '.join(cells)} |", flush=True)

    def ours(how: tuple[str, ...], count: int, threads: int) -> Cost:
        words = bench.job(count, *how, "--threads", str(threads))
        return bench.compare([words])[0] if count <= 1000 else bench.run(*words)

    def loop(results: dict[str, float]) -> Cost:
        return Cost(results["cpu_seconds"], results["wall_seconds"], results["megabytes"])

    print(f"| | threads | {' | '.join(f'{count:,}' for count in counts)} |")
    print("| --- " * (2 + len(counts)) + "|")
    for name, how in BACK_ENDS.items():
        for threads in (1, 2) if bench.works(*bench.job(0, *how)) else ():
            row(name, threads, partial(ours, how))
    bench.run_tmb(1)  # which compiles it
    row("TMB", 1, lambda count, _: loop(bench.run_tmb(count)))
    if find_spec("jax") is None:
        print("  JAX is left out: run this with a Python that has it (pip install jax)")
        return
    for threads in (1, 2):
        row("JAX", threads, lambda count, cores: loop(bench.run_jax(count, cores)))
    jax = bench.run_jax(1000, 1)
    print(
        f"  JAX: {jax['converged']:.0f} of 1000 converged;"
        f" last-year adults {jax['adults_mean']:.0f} (spread {jax['adults_spread']:.1f})"
    )


def threaded_costs(bench: Bench, job: list[str]) -> tuple[float, float, float]:
    """Wall seconds on one thread, on two, and for two runs of one thread side by side."""
    one, two = (bench.run(*job, f"--threads={n}").wall for n in (1, 2))
    start = time.perf_counter()
    commands = [[bench.gpufit, *job, "--threads=1", f"--out={bench.folder / x}"] for x in "ab"]
    with ThreadPoolExecutor(2) as pool:
        list(pool.map(lambda words: subprocess.run(words, capture_output=True), commands))
    return one, two, time.perf_counter() - start


def scaling(bench: Bench) -> None:
    """Threads and memory"""
    jobs = {
        "main job, 10,000 replicates": bench.job(10_000),
        "main job, 100,000": bench.job(100_000),
        **{name: real_jobs(bench.real, 1000)[name] for name in ("population", "sablefish")},
    }
    for name, job in jobs.items():
        rounds = [threaded_costs(bench, [*job, "--backend=cpu"]) for _ in range(bench.rounds)]
        one, two, pair = (statistics.median(walls) for walls in zip(*rounds, strict=True))
        print(f"  {name}: {one:.2f} s on one thread, {two:.2f} s on two")
        print(f"  the machine's limit, from two separate runs at once: {2 * one / pair:.2f}")
        bench.target("speed-up from two threads", one / two, low=1.8)
    large = bench.run(*bench.job(100_000, "--backend", "cpu", "--threads", "2"))
    small = bench.run(*bench.job(1000, "--backend", "cpu", "--threads", "2"))
    with (bench.folder / "out" / "estimates.csv").open() as file:
        quantities = len(file.readlines()) - 1
    # A double and a float for each quantity, and a row of replicates.csv.
    results = 99_000 * (12 * quantities + 100) / 1e6
    print(f"  {small.megabytes:.0f} MB at 1,000, {large.megabytes:.0f} at 100,000")
    added = (large.megabytes - small.megabytes) / results
    bench.target(f"memory added / the results' {results:.0f} MB", added, high=1.2)


def records(bench: Bench) -> None:
    """Ten times the records: the main job with 100 replicates, one thread"""
    header, *rows = filter(None, csv.reader(bench.data.read_text().splitlines()))
    tag = next(i for i, name in enumerate(header) if name.upper().startswith(("TAG", "TH_")))
    larger = bench.folder / "larger.csv"
    with larger.open("w") as file:
        writer = csv.writer(file)
        writer.writerow(header)
        for copy in range(10):
            writer.writerows([*row[:tag], f"{copy}_{row[tag]}", *row[tag + 1 :]] for row in rows)
    job = ["--model", "asmr3", "--replicates", "100", *ONE_THREAD, "--data"]
    small, large = bench.compare([[*job, str(bench.data)], [*job, str(larger)]])
    bench.target("times the time", large.cpu / small.cpu, high=12)
    bench.target("times the memory", large.megabytes / small.megabytes, high=12)


def variants(bench: Bench) -> None:
    """1,000 replicates of the pooled variants of ASMR-3, one thread"""
    hardest = "--likelihood negbin --estimate-mortality"
    choices = [
        "--key fitted",
        "--key matrix",
        "--estimate-mortality",
        "--likelihood negbin",
        f"{hardest} --key fitted",
        f"{hardest} --key matrix",
        "--resample parametric",
        "--resample bootstrap",
        "--resample both",
    ]
    costs = bench.compare([bench.job(1000, *ONE_THREAD, *choice.split()) for choice in choices])
    for choice, cost in zip(choices, costs, strict=True):
        print_row(choice, cost, bench.peer_seconds())
    bench.target("TMB / the slowest", bench.peer_seconds() / max(c.cpu for c in costs), low=5)


def simulators(bench: Bench) -> None:
    """The simulators, writing tables, whole command, one thread"""

    def job(recruits: int, *options: str) -> list[str]:
        return ["simulate", "--write", "tables", "--recruits", str(recruits), *options]

    for simulator in ("length", "age"):
        which = ("--simulator", simulator)
        plain, fast = bench.compare(
            [
                job(145_000, *which, *BACK_ENDS["reference"], "--threads", "1"),
                job(145_000, *which, *ONE_THREAD),
            ]
        )
        rate = bench.recorded("simulation.json", "fish_steps") / fast.cpu / 1e6
        bench.target(f"{simulator}: million fish-years a second", rate, low=100)
        bench.target(f"{simulator}: reference / cpu", plain.cpu / fast.cpu, low=5)
    small, large = bench.compare([job(145_000, *ONE_THREAD), job(1_450_000, *ONE_THREAD)])
    print(f"  {bench.recorded('simulation.json', 'fish'):,.0f} fish: {large.cpu:.1f} s")
    bench.target("peak MB", large.megabytes, high=500)
    bench.target("time for ten times the fish", large.cpu / small.cpu, high=11)


def design_study(bench: Bench) -> None:
    """The design study: 70 designs of 100 trials, two threads"""
    settings = str(Path(__file__).resolve().parent.parent / "data" / "design_study.toml")
    words = ["sweep", "--config", settings, "--data", str(bench.data), "--threads", "2"]
    bench.target("seconds", bench.compare([[*words, "--backend", "cpu"]])[0].wall, high=10)


@dataclass(frozen=True)
class Admb:
    """CPU seconds of the original program, on a machine where the TMB peer took PEER_THEN."""

    first_fit: float
    refit: float
    first_fit_target: float


def against_admb(bench: Bench, model: str, files: dict[str, str], admb: Admb) -> None:
    words = ["--model", model, *ONE_THREAD]
    if bench.real is not None:
        for option, name in files.items():
            words += [option, str(bench.real / name)]
    first, refits = bench.compare([words, [*words, "--replicates", "1000"]])
    print(f"  first fit {first.cpu:.3f} s CPU; with 1,000 refits {refits.cpu:.2f} s")
    bench.target("% converged", bench.recorded("run.json", "replicates_converged") / 10, low=99)
    bench.target("peak MB", refits.megabytes, high=1000)
    if bench.real is None:
        print("  this is the simulated example; ADMB's times are for the data of --real")
        return
    scale = bench.peer_seconds() / PEER_THEN
    bench.target("ADMB / first fit", scale * admb.first_fit / first.cpu, low=admb.first_fit_target)
    bench.target("ADMB / refit", scale * admb.refit / (refits.cpu / 1000), low=500)


def lsmr(bench: Bench) -> None:
    """LSMR on the chub's RUN2, whole command, one thread"""
    files = {
        "--data": "chub/lsmr_annual.dat",
        "--control": "chub/lsmr_run2.ctl",
        "--transitions": "chub/lsmr_size_transitions.dat",
    }
    against_admb(bench, "lsmr", files, Admb(6.7, 4.9, 20))


def sca(bench: Bench) -> None:
    """Catch at age on jack mackerel to 2007, whole command, one thread"""
    against_admb(bench, "sca", {"--control": "jack_mackerel/jm2007.ctl"}, Admb(10.2, 6.3, 10))


def amak(bench: Bench) -> None:
    """Each assessment in amak/ of --real: its first fit on one thread, and then 200 refits"""
    if bench.real is None:
        print("  this needs --real")
        return
    bench.allows_shortfalls = True
    for folder in sorted((bench.real / "amak").iterdir()):
        edition = re.findall(r"edition (\d{4})", (folder / "SOURCES.md").read_text())[-1]
        control = str(folder / f"{folder.name}.ctl")
        words = ["--model", "sca", "--edition", edition, "--control", control]
        first = bench.compare([[*words, *ONE_THREAD]])[0]
        bench.target(f"{folder.name}: TMB / first fit", bench.peer_seconds() / first.cpu, low=5)
        bench.run(*words, "--replicates", "200")
        converged = bench.recorded("run.json", "replicates_converged") / 2
        bench.target(f"{folder.name}: % converged", converged, low=95)
    bench.allows_shortfalls = False


def sablefish(bench: Bench) -> None:
    """Two-sex sablefish, whole command, one thread"""
    files = {"--data": "sablefish/two_sex.dat", "--control": "sablefish/two_sex.ctl"}
    against_admb(bench, "sablefish", files, Admb(14.2, 4.8, 20))


def cjs(bench: Bench) -> None:
    """Cormack-Jolly-Seber on the cutthroat trout, 1,000 refits, whole command, one thread"""
    words = ["--model", "cjs", "--replicates", "1000", *ONE_THREAD]
    if bench.real is not None:
        words += ["--data", str(bench.real / "programmes/cutthroat.inp")]
    bench.target("TMB / this", bench.peer_seconds() / bench.compare([words])[0].cpu, low=20)


def assess(bench: Bench) -> None:
    """gpufit assess on the capture records, whole command, one thread"""
    words = ["assess", "--data", str(bench.data), "--adult-length", "200", *ONE_THREAD]
    cost = bench.compare([words])[0]
    print(f"  {cost.cpu:.2f} s CPU")
    bench.target("TMB / this", bench.peer_seconds() / cost.cpu, low=1)
    bench.target("peak memory, MB", cost.megabytes, high=500)


SUITES: dict[str, Callable[[Bench], None]] = {
    "main": main_job,
    "mcmc": mcmc,
    "table": table,
    "report": report,
    "scaling": scaling,
    "records": records,
    "variants": variants,
    "simulators": simulators,
    "sweep": design_study,
    "lsmr": lsmr,
    "sca": sca,
    "amak": amak,
    "sablefish": sablefish,
    "cjs": cjs,
    "assess": assess,
}
