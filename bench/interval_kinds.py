#!/usr/bin/env python3
"""How often does each kind of interval hold the truth, for each model?

Writes bench/results/coverage.csv. The build compiles that file into the program, which quotes it in
the doubt `intervals`, and a test holds the table in docs/coverage.md to it.
"""

import argparse
import csv
import math
import random
import statistics
import tempfile
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path

import life_histories
from trials import Label, Trial, fit, in_parallel, read_truth, rows_of, simulate

RESULTS = Path(__file__).resolve().parent / "results" / "coverage.csv"
HESSIAN = "Hessian"
TABLE_KINDS = [HESSIAN, "covariance", "parametric"]


@dataclass(frozen=True)
class Study:
    name: str
    model: str
    simulator: Callable[[Path, int], Path]  # writes truth.csv and the data, for a folder and a seed
    options: list[str]  # of the fit
    kinds: list[str]
    scored: list[Label]
    settings: dict[Label, float] = field(default_factory=dict)  # truths that truth.csv lacks


def simulate_growth(folder: Path, seed: int) -> Path:
    """Years that truly differ, some with few fish. gpufit's own simulator starts from a fit, in
    which such years are already shrunk to the mean, and so flatters the refits."""
    rng = random.Random(seed)
    counts = [150, 400, 300, 100, 30, 5, 4, 8, 15, 60, 150, 150, 100, 200, 300]
    years = range(2001, 2001 + len(counts))
    linfs = [400 * math.exp(rng.gauss(0, 0.07)) for _ in years]
    rates = [0.15 * math.exp(rng.gauss(0, 0.2)) for _ in years]
    lines = [str(len(counts)), " ".join(map(str, counts))]
    truth = ["quantity,index,value", f"mean_linf,,{sum(linfs) / len(linfs)}"]
    for year, count, linf, k in zip(years, counts, linfs, rates, strict=True):
        truth += [f"linf,{year},{linf}", f"k,{year},{k}"]
        for _ in range(count):
            length, days = rng.randint(150, 400), rng.randint(365, 600)
            time = days / 365.25
            mean = (linf - length) * -math.expm1(-k * time) / time
            growth = rng.gauss(mean, math.sqrt(88.6 + (0.03 * length) ** 2))
            lines.append(f"{year} 1 {length} {round(length + growth * time)} {days} {growth:.2f}")
    (folder / "truth.csv").write_text("\n".join(truth))
    (folder / "growth.dat").write_text("\n".join([*lines, "999"]))
    return folder / "growth.dat"


def studies(program: Path) -> list[Study]:
    def by_gpufit(file: str, *options: str) -> Callable[[Path, int], Path]:
        def write(folder: Path, seed: int) -> Path:
            simulate(program, [*options, f"--seed={seed}"], folder)
            return folder / file

        return write

    examples = Path(__file__).resolve().parent.parent / "data" / "examples"
    chub = life_histories.CHUB_UNEVEN
    sca, sablefish = ([f"--control={examples}/{name}.ctl"] for name in ("sca", "sablefish"))
    return [
        Study(
            "asmr3",
            "asmr3",
            by_gpufit("captures.csv", *chub.sampling(life_histories.recruits_for(program, chub))),
            [],
            [*TABLE_KINDS, "bootstrap", "ageing", "both"],
            chub.scored(),
        ),
        Study(
            "sca",
            "sca",
            by_gpufit("sim_1.dat", "--model=sca"),
            sca,
            TABLE_KINDS,
            [("ssb", "2020"), ("depletion", ""), ("MSY", ""), ("F40", "")],
        ),
        Study(
            "sablefish",
            "sablefish",
            by_gpufit("sim_1.dat", "--model=sablefish"),
            sablefish,
            TABLE_KINDS,
            [("ABC", ""), ("spawning_biomass", "2020"), ("B40", "")],
        ),
        Study(
            "lsmr",
            "lsmr",
            by_gpufit("captures.csv", "--model=lsmr", "--true-mortality=0.08"),
            [],
            [*TABLE_KINDS, "bootstrap"],
            [("N150", "1989"), ("N150", "2000"), ("N150", "2011"), ("Minf", "")],
            settings={("Minf", ""): 0.08},
        ),
        Study(
            "growth",
            "growth",
            simulate_growth,
            [],
            [*TABLE_KINDS, "bootstrap"],
            [("linf", "2007"), ("linf", "2015"), ("k", "2015"), ("mean_linf", "")],
        ),
    ]


def run_study(program: Path, study: Study, count: int, replicates: int) -> list[list[Trial]]:
    """For each simulated data set, a trial of each kind."""

    def one(seed: int) -> list[Trial]:
        with tempfile.TemporaryDirectory() as name:
            folder = Path(name)
            data = study.simulator(folder, seed)
            options = [f"--model={study.model}", f"--data={data}", *study.options]
            truth = read_truth(folder) | study.settings
            trials = []
            for kind in study.kinds:
                draws = 1000 if kind == "covariance" else replicates
                method = [f"--resample={kind}", f"--replicates={draws}", f"--seed={seed + count}"]
                call = options if kind == HESSIAN else options + method
                trials.append(fit(program, call, folder / kind, truth))
            return trials

    return in_parallel(one, count)


def score_rows(study: Study, results: list[list[Trial]]) -> list[dict[str, str]]:
    rows = []
    for k, kind in enumerate(study.kinds):
        for label in study.scored:
            answered = [each[k] for each in results if each[k].answers(label)]
            bias = statistics.median(trial.error(label) for trial in answered)
            coverage = statistics.mean(trial.covers(label) for trial in answered)
            rows.append(
                {
                    "study": study.name,
                    "kind": kind,
                    "quantity": label[0],
                    "index": label[1],
                    "coverage_percent": f"{100 * coverage:.0f}",
                    "bias_percent": f"{100 * bias:.1f}",
                    "answered": str(len(answered)),
                    "data_sets": str(len(results)),
                }
            )
    return rows


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--gpufit", type=Path, default=Path("build/gpufit"))
    parser.add_argument("--studies", type=int, default=200, help="data sets for each model")
    parser.add_argument("--replicates", type=int, default=40, help="refits of each")
    parser.add_argument("--only", nargs="+", help="some studies; the others keep their rows")
    parser.add_argument("--out", type=Path, default=RESULTS)
    given = parser.parse_args()
    earlier = rows_of(given.out) if given.out.exists() else []
    rows = []
    for study in studies(given.gpufit):
        if given.only is None or study.name in given.only:
            results = run_study(given.gpufit, study, given.studies, given.replicates)
            rows += score_rows(study, results)
            print(f"{study.name} is done", flush=True)
        else:
            rows += [row for row in earlier if row["study"] == study.name]
    if not rows:
        parser.error("--only names no study")
    with given.out.open("w", newline="") as file:
        writer = csv.DictWriter(file, list(rows[0]), lineterminator="\n")
        writer.writeheader()
        writer.writerows(rows)


if __name__ == "__main__":
    main()
