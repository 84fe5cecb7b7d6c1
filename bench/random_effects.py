#!/usr/bin/env python3
"""Random effects: speed beside TMB, growth with their number, and sca's bias and coverage.

Prints the tables of bench/results/random-effects.md. Build the target `effects` first.
"""

import argparse
import csv
import subprocess
import tempfile
from pathlib import Path

from measure import HERE, Bench, Cost, median_cost
from trials import Trial, bias_and_coverage, fit, in_parallel, print_head, print_row, read_truth
from trials import share, simulate

MODELS = ("production", "catch_at_age", "survey_glmm")
STOCKS = {
    "jack mackerel": ("jack_mackerel/jm2007.ctl", "2007"),
    "Atka mackerel": ("atka_mackerel/atka.ctl", "2022"),
}
REPLICATES = 1000


def run_effects(bench: Bench, model: str, size: int) -> tuple[Cost, int]:
    """Also returns how many fits converged with standard errors."""
    command = [str(bench.gpufit.parent / "bench" / "effects"), str(HERE.parent), model, str(size)]
    cost = median_cost([bench.run_command(command) for _ in range(bench.rounds)])
    return cost, int((bench.folder / "log").read_text().split()[0])


def quickest_tmb(model: str, replicates: int, build: Path) -> tuple[float, dict[str, str]]:
    """Seconds for one replicate. A variant with no standard errors is given the quickest's."""
    script = HERE / "tmb" / "effects" / "peer.R"
    command = ["Rscript", str(script), str(replicates), str(build), model]
    printed = subprocess.run(command, check=True, capture_output=True, text=True).stdout
    rows = list(csv.DictReader(x for x in printed.splitlines() if x.startswith(("case,", model))))
    least = min(float(row["sdreport"]) for row in rows if row["sdreport"] != "NA")

    def seconds(row: dict[str, str]) -> float:
        errors = least if row["sdreport"] == "NA" else float(row["sdreport"])
        return errors + sum(float(row[part]) for part in ("simulate", "tape", "optimise"))

    quickest = min(rows, key=seconds)
    return seconds(quickest), quickest


def speed(bench: Bench, replicates: int, build: Path) -> None:
    print_head("model", "seconds", "converged", "TMB's quickest", "its seconds", "ratio")
    ratios = {}
    for model in MODELS:
        each, row = quickest_tmb(model, replicates, build)
        cost, converged = run_effects(bench, model, REPLICATES)
        ratios[model] = each * REPLICATES / cost.cpu
        theirs = (row["variant"], f"{each * REPLICATES:.0f}", f"{ratios[model]:.0f}")
        print_row(f"`{model}`", f"{cost.cpu:.1f}", converged, *theirs)
    for model, ratio in ratios.items():
        bench.target(f"TMB's time over ours, {model}", ratio, low=20)


def growth(bench: Bench) -> None:
    print_head("effects", "seconds", "MB")
    costs = {size: run_effects(bench, "series", size)[0] for size in (1000, 3000, 10000)}
    for size, cost in costs.items():
        print_row(f"{size:,}", f"{cost.cpu:.3f}", f"{cost.megabytes:.0f}")
    bench.target("time, for ten times the effects", costs[10000].cpu / costs[1000].cpu, high=15)
    bench.target("memory", costs[10000].megabytes / costs[1000].megabytes, high=11)


def truths_of(program: Path, name: str, real: Path, count: int, folder: Path) -> None:
    """Both estimators see the same data, whose recruits are drawn afresh about the random fit."""
    control, last = STOCKS[name]
    stock = ["--model=sca", f"--control={real / control}", "--edition=2022"]
    simulate(program, [*stock, "--random=recruits", f"--replicates={count}"], folder)
    labels = [("ssb", last), ("recruits", last), ("F", last), ("MSY", ""), ("sigmaR", "")]

    def print_fits(title: str, *options: str) -> None:
        def one(number: int) -> Trial:
            with tempfile.TemporaryDirectory() as out:
                call = [*stock, *options, f"--data={folder}/sim_{number}.dat"]
                return fit(program, call, Path(out), read_truth(folder, number))

        trials = in_parallel(one, count)
        answered = share(trial.answers(labels[0]) for trial in trials)
        print_row(name, title, answered, *(bias_and_coverage(trials, label) for label in labels))

    print_fits("penalised")
    print_fits("`--random recruits`", "--random=recruits")


def main() -> int:
    parts = ["speed", "growth", "truths"]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--gpufit", type=Path, default=Path("build/gpufit"))
    parser.add_argument("--real", type=Path, help="the folder of real data, which `truths` needs")
    parser.add_argument("--only", choices=parts, nargs="+", default=parts)
    parser.add_argument("--studies", type=int, default=100, help="of each stock")
    parser.add_argument("--tmb-replicates", type=int, default=30, help="for each of its variants")
    parser.add_argument("--tmb-build", type=Path, help="keeps TMB's compiled models")
    given = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        bench = Bench(given.gpufit, None, given.real, 3, Path(name))
        if "speed" in given.only:
            speed(bench, given.tmb_replicates, given.tmb_build or Path(name, "tmb"))
        if "growth" in given.only:
            growth(bench)
        if "truths" in given.only and given.real:
            print_head(
                "stock", "fit", "answered", "`ssb`", "`recruits`", "`F`", "`MSY`", "`sigmaR`"
            )
            for stock in STOCKS:
                truths_of(bench.gpufit, stock, given.real, given.studies, Path(name, stock))
    return int(bench.missed)


if __name__ == "__main__":
    raise SystemExit(main())
