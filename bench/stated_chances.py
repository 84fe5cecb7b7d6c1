#!/usr/bin/env python3
"""Tests the chances of the decision table on known truths.

    bench/stated_chances.py [--stocks N] [--draws WORD] [--gpufit PROGRAM] -- OPTIONS OF A MODEL

Each stock is a management trial under a steady catch. Its first ten years of data are written to
files, and an ordinary fit to them projects that catch for ten more, whose truth is known. The
reference point is the stock's last estimated spawning biomass, so that its chances are seldom near
0 or 1. It exits with 1 if those without a doubt are missed by over three Monte Carlo errors.
"""

from __future__ import annotations

import argparse
import csv
import json
import math
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

YEARS = 10
DRAWS = {"usual": [], "refits": ["--replicates=400"], "mcmc": ["mcmc"]}
Row = dict[str, str]


@dataclass
class Stock:
    truth: list[float]
    reference: float
    stated: list[Row]
    is_doubted: bool


def rows_of(path: Path) -> list[Row]:
    with path.open() as file:
        return list(csv.DictReader(file))


class Trials:
    def __init__(self, program: Path, model: list[str], folder: Path, draws: str) -> None:
        self.draws = draws
        self.program, self.model, self.folder = program, model, folder
        out = self.run("catch", "--project=10", "--project-f=F50", *model)
        self.catch = rows_of(out / "decision.csv")[-1]["catch"]

    def run(self, name: str, *words: str) -> Path:
        out = self.folder / name
        call = [str(self.program), *words, "--threads=1", "--no-report", f"--out={out}"]
        done = subprocess.run(call, capture_output=True, text=True)
        if done.returncode == 1:
            raise SystemExit(done.stderr)
        return out

    def manage(self, seed: int, *words: str) -> Path:
        rule = f"--rule=catch:{self.catch}"
        return self.run(
            str(seed), "manage", *self.model, rule, "--trials=1", f"--seed={seed}", *words
        )

    def truth(self, seed: int) -> list[float]:
        out = self.manage(seed, f"--years={2 * YEARS}", "--perfect")
        return [float(row["ssb"]) for row in rows_of(out / "single_trials.csv")[YEARS:]]

    def stock(self, seed: int) -> Stock:
        truth = self.truth(seed)
        data = self.manage(seed, f"--years={YEARS}", f"--assess-every={YEARS}", "--write-trial=1")
        reference = rows_of(data / "single_trials.csv")[-1]["estimated_ssb"].replace("NA", "0")
        model = [word for word in self.model if not word.startswith(("--data", "--control"))]
        model += [f"--data={data}/trial_1_case_1.dat", f"--control={data}/trial_1_case_1.ctl"]
        future = [f"--project={YEARS}", f"--project-catch={self.catch}", f"--seed={seed + 1}"]
        future.append(f"--reference-point={reference}")
        out = self.run(f"{seed}/fit", *DRAWS[self.draws], *model, *future)
        record = json.loads((out / "run.json").read_text())
        is_doubted = record["verdict"] == "failed" or any(
            doubt["check"] == "projection" for doubt in record["doubts"]
        )
        return Stock(truth, float(reference), rows_of(out / "decision.csv")[-YEARS:], is_doubted)


def compare(events: list[tuple[float, bool]]) -> tuple[str, float]:
    """The mean stated chance and the share that came true, and their gap in Monte Carlo errors."""
    stated = sum(chance for chance, _ in events)
    met = sum(came for _, came in events)
    se = math.sqrt(sum(chance * (1 - chance) for chance, _ in events) + 0.25)
    count = len(events)
    return f"{met / count:.1%} of {stated / count:.1%}", (met - stated) / se


def tell(name: str, stocks: list[Stock]) -> float:
    """Prints a row for each of three years, and returns the largest gap."""
    worst = 0.0
    for year in (0, 4, 9) if stocks else ():
        known = [(stock.truth[year], stock.stated[year]) for stock in stocks]
        chances = [float(row["chance_below"]) for _, row in known]
        below = [stock.truth[year] < stock.reference for stock in stocks]
        results = [compare(list(zip(chances, below, strict=True)))]
        for chance, column in ((0.025, "ssb_lower"), (0.5, "ssb_median"), (0.975, "ssb_upper")):
            results.append(compare([(chance, ssb < float(row[column])) for ssb, row in known]))
        gaps = abs(results[0][1]), max(abs(z) for _, z in results[1:])
        worst = max(worst, *gaps)
        chance_text, *others = (text for text, _ in results)
        cells = [
            name,
            len(stocks),
            year + 1,
            chance_text,
            f"{gaps[0]:.1f}",
            *others,
            f"{gaps[1]:.1f}",
        ]
        print(f"| {' | '.join(map(str, cells))} |")
    return worst


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--gpufit", type=Path, default=Path(__file__).parent.parent / "build/gpufit"
    )
    parser.add_argument("--stocks", type=int, default=300)
    parser.add_argument("--first-seed", type=int, default=1)
    parser.add_argument("--draws", choices=DRAWS, default="usual", help="of the decision table")
    parser.add_argument("model", nargs="+", help="each in the form --name=value")
    arguments = parser.parse_args()
    # Each stock's fit draws from the seed after its own.
    seeds = [arguments.first_seed + 2 * i for i in range(arguments.stocks)]
    with tempfile.TemporaryDirectory() as folder, ThreadPoolExecutor(2) as pool:
        trials = Trials(arguments.gpufit, arguments.model, Path(folder), arguments.draws)
        stocks = list(pool.map(trials.stock, seeds))
    stocks = [stock for stock in stocks if stock.stated[0]["chance_below"] != "NA"]
    print(f"{len(seeds) - len(stocks)} fits stated no chances")
    print("| doubt | stocks | year | the reference | gap | lower | median | upper | largest gap |")
    tell("raised", [stock for stock in stocks if stock.is_doubted])
    return int(tell("none", [stock for stock in stocks if not stock.is_doubted]) > 3)


if __name__ == "__main__":
    sys.exit(main())
