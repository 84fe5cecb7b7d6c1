#!/usr/bin/env python3
"""Could the integrated model do without the errors that it adds to its intervals?

They were set on gpufit's own simulators, and here other_fish.py judges them too.
Prints a table of bench/results/assess.md.
"""

import argparse
import math
import statistics
import tempfile
from pathlib import Path

import other_fish
from assessments import run_design
from life_histories import CHUB, FIRST_YEAR, SPECIES
from trials import Label, Trial, fit, in_parallel, print_head, print_row, read_truth, share
from trials import simulate as simulate_own

# As sds on the log scale. Depletion is a ratio of two totals.
ADDED = {"adults": 0.007, "abundance": 0.007, "depletion": 0.007 * math.sqrt(2)}
ADDED |= {"linf": 0.01, "growth_k": 0.025, "mortality": 0.04}
Z = 1.96


def covers_without(trial: Trial, label: Label) -> bool:
    estimate, lower, _ = trial.estimates[label]
    variance = (math.log(estimate / lower) / Z) ** 2 - ADDED[label[0]] ** 2
    return math.log(estimate / trial.truth[label]) ** 2 <= Z**2 * variance


def fit_records(
    program: Path, folder: Path, lengths: list[str], truth: dict[Label, float]
) -> Trial:
    options = ["--model=integrated", "--starts=3", f"--data={folder}/captures.csv"]
    return fit(program, options + lengths, folder, truth)


def own_study(program: Path, recruits: int, seed: int) -> Trial:
    with tempfile.TemporaryDirectory() as name:
        sampling = ["--simulator=length", f"--recruits={recruits}", f"--seed={seed}"]
        simulate_own(program, [*sampling, "--adult-length=200"], Path(name))
        truth = {
            ("adults", year): value
            for (quantity, year), value in read_truth(Path(name)).items()
            if quantity == "adults_by_length"
        }
        truth |= {("linf", ""): 400.0, ("growth_k", ""): 0.18, ("mortality", ""): 0.08}
        return fit_records(program, Path(name), ["--adult-length=200"], truth)


def other_study(program: Path, study: other_fish.Study, seed: int) -> Trial:
    with tempfile.TemporaryDirectory() as name:
        fish = other_fish.simulate(study, seed, Path(name, "captures.csv"))
        smallest = SPECIES[study.species][-1]
        lengths = [f"--adult-length={fish.adult_length}", f"--min-length={smallest}"]
        return fit_records(program, Path(name), lengths, fish.truth)


def print_scores(title: str, trials: list[Trial], middle_year: int) -> None:
    cells = []
    for name in ADDED:
        label = (name, str(middle_year) if name in ("adults", "abundance") else "")
        answered = [trial for trial in trials if label in trial.truth and trial.answers(label)]
        if not answered:
            cells.append("")
            continue
        bias = statistics.median(trial.error(label) for trial in answered)
        with_them = share(trial.covers(label) for trial in answered)
        without = share(covers_without(trial, label) for trial in answered)
        cells.append(f"{100 * bias:+.1f}%, {with_them}, {without}")
    print_row(title, *cells)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--gpufit", type=Path, default=Path("build/gpufit"))
    parser.add_argument("--studies", type=int, default=100, help="of each design")
    given = parser.parse_args()
    print_head("fish", *(f"`{name}`" for name in ADDED))
    trials = run_design(given.gpufit, CHUB, range(1, given.studies + 1))
    for trial in trials:
        del trial.truth["depletion", ""]  # which is of adults by age
    print_scores("the age simulator's chub, 50,000 records", trials, FIRST_YEAR + CHUB.years // 2)
    trials = in_parallel(lambda seed: own_study(given.gpufit, 6000, seed), given.studies)
    print_scores("the length simulator's, 6,000 recruits", trials, 2000)

    def score_other(study: other_fish.Study) -> None:
        found = in_parallel(lambda seed: other_study(given.gpufit, study, seed), given.studies)
        title = f"other {study.species}, {study.recruits:,} recruits"
        print_scores(title, found, FIRST_YEAR + study.years // 2)

    for size in (1, 8):
        score_other(other_fish.Study("trout", 12, 0.25, 1500 * size))
        score_other(other_fish.Study("sucker", 15, 0.2, 600 * size))


if __name__ == "__main__":
    main()
