#!/usr/bin/env python3
"""Does `gpufit assess` count the adults of any fish, given nothing but their length?

Prints the tables of bench/results/assess.md.
"""

import argparse
import math
import statistics
import tempfile
from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import other_fish
from life_histories import CHUB, DESIGNS, FIRST_YEAR, SPECIES, Design, doubts_of, recruits_for
from trials import (
    Label,
    Trial,
    bias_and_coverage,
    fit,
    in_parallel,
    print_head,
    print_row,
    read_truth,
    share,
    simulate,
)

YEARS = ("first year", "middle year", "last year")
CHUB_ADULT_LENGTH = 217  # the mean at age 4

FAULTS = {
    "catchability with a CV of 0.5": "--capture-cv=0.5",
    "3% of tags lost a year, scars recorded": "--tag-loss=0.03 --retagged=scar",
    "the same, old tags recorded": "--tag-loss=0.03 --retagged=old-tag",
    "the same, nothing recorded": "--tag-loss=0.03",
    "5% die after handling": "--handling-death=0.05",
    "yearly mortality with an sd of 0.3": "--mortality-sd=0.3",
}
OTHER_FISH = [other_fish.Study("trout", 12, 0.25, 1500), other_fish.Study("sucker", 15, 0.2, 600)]
DEPARTURES: dict[str, Iterable[str]] = {
    "growth": other_fish.GROWTH,
    "gear": other_fish.GEAR,
    "recruitment": other_fish.RECRUITMENT,
    "mortality": other_fish.MORTALITY,
}


def adult_length_of(species: str) -> int:
    """The mean length at the adult age."""
    if not SPECIES[species]:
        return CHUB_ADULT_LENGTH
    _, age, _, _, linf, k, t0, *_ = SPECIES[species]
    return round(-linf * math.expm1(-k * (age - t0)))


def assess(program: Path, folder: Path, adult_length: int, truth: dict[Label, float]) -> Trial:
    options = ["assess", f"--data={folder}/captures.csv", f"--adult-length={adult_length}"]
    return fit(program, options, folder, truth)


def run_simulated(program: Path, sampling: list[str], adult: int, seeds: range) -> list[Trial]:
    def one(number: int) -> Trial:
        with tempfile.TemporaryDirectory() as name:
            folder = Path(name)
            own = [f"--seed={seeds[number - 1]}", f"--adult-length={adult}"]
            simulate(program, sampling + own, folder)
            truth = read_truth(folder)
            for (quantity, year), value in list(truth.items()):
                if quantity == "adults_by_length":
                    truth["adults", year] = value
            return assess(program, folder, adult, truth)

    return in_parallel(one, len(seeds))


def run_design(program: Path, design: Design, seeds: range) -> list[Trial]:
    sampling = design.sampling(recruits_for(program, design))
    return run_simulated(program, sampling, adult_length_of(design.species), seeds)


def scores(trials: list[Trial], labels: Sequence[Label]) -> list[str]:
    answered = share(all(map(trial.answers, labels)) for trial in trials)
    return [answered, *(bias_and_coverage(trials, label) for label in labels)]


def pooled_scores(studies: list[tuple[Trial, list[Label]]]) -> list[str]:
    cells = [share(all(map(trial.answers, labels)) for trial, labels in studies)]
    for k in range(len(YEARS)):
        answered = [(trial, labels[k]) for trial, labels in studies if trial.answers(labels[k])]
        bias = statistics.median(trial.error(label) for trial, label in answered)
        cells.append(f"{100 * bias:+.1f}%, {share(t.covers(label) for t, label in answered)}")
    return [*cells, share(bool(trial.doubts) for trial, _ in studies)]


def life_histories(program: Path, count: int) -> None:
    print_head("species", "years", "peak capture", "records", "answered", *YEARS, "doubted")
    species: dict[str, list[tuple[Trial, list[Label]]]] = {name: [] for name in SPECIES}
    for number, design in enumerate(DESIGNS):
        trials = run_design(program, design, range(1000 * number + 1, 1000 * number + 1 + count))
        studies = [(trial, design.scored()) for trial in trials]
        species[design.species] += studies
        capture = f"{design.capture}{', uneven' if design.uneven else ''}"
        print_row(
            design.species, design.years, capture, f"{design.records:,}", *pooled_scores(studies)
        )
    print_head("species", "answered", *YEARS, "doubted")
    everything = [study for studies in species.values() for study in studies]
    for name, studies in [*species.items(), ("all", everything)]:
        print_row(name, *pooled_scores(studies))
    print("\nFalse doubts:", doubts_of([trial for trial, _ in everything]))


def biology(program: Path, count: int) -> None:
    """On the fish of the length simulator's defaults, whose biology LSMR gets wrong."""
    truth = {("linf", ""): 400.0, ("growth_k", ""): 0.18, ("mortality", ""): 0.08}
    print_head("recruits", "answered", *(f"`{name}`" for name, _ in truth), "adults, last year")
    for recruits in (300, 6000):
        sampling = ["--simulator=length", f"--recruits={recruits}"]
        trials = run_simulated(program, sampling, 200, range(1, count + 1))
        for trial in trials:
            trial.truth.update(truth)
        print_row(f"{recruits:,}", *scores(trials, [*truth, ("adults", "2011")]))


def faults(program: Path, count: int) -> None:
    print_head("fault", "answered", *YEARS, "doubts")
    for name, fault in FAULTS.items():
        trials = run_design(program, replace(CHUB, fault=fault), range(1, count + 1))
        print_row(name, *scores(trials, CHUB.scored()), doubts_of(trials))


def run_other_fish(program: Path, study: other_fish.Study, count: int) -> list[Trial]:
    def one(seed: int) -> Trial:
        with tempfile.TemporaryDirectory() as name:
            fish = other_fish.simulate(study, seed, Path(name, "captures.csv"))
            return assess(program, Path(name), fish.adult_length, fish.truth)

    return in_parallel(one, count)


def departures(program: Path, count: int) -> None:
    changes: dict[str, dict[str, Any]] = {"none": {}}
    for part, forms in DEPARTURES.items():
        changes |= {f"{part}: {form}": {part: form} for form in list(forms)[1:]}
    print_head("departure", "species", "answered", *YEARS, "doubts")
    for name, change in changes.items():
        for study in OTHER_FISH:
            trials = run_other_fish(program, replace(study, **change), count)
            years = (0, study.years // 2, study.years - 1)
            labels = [("adults", str(FIRST_YEAR + t)) for t in years]
            print_row(name, study.species, *scores(trials, labels), doubts_of(trials))


def main() -> None:
    parts = {part.__name__: part for part in (life_histories, biology, faults, departures)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--gpufit", type=Path, default=Path("build/gpufit"))
    parser.add_argument("--studies", type=int, default=100, help="of each design")
    parser.add_argument("--only", choices=parts, nargs="+", default=list(parts))
    given = parser.parse_args()
    for name in given.only:
        parts[name](given.gpufit, given.studies)


if __name__ == "__main__":
    main()
