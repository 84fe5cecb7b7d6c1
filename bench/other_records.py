#!/usr/bin/env python3
"""Are the answers right where fish are removed, ages are known, or growth comes as pairs?

The fish are simulated here, apart from gpufit. Prints the last two tables of
bench/results/asmr.md.
"""

import argparse
import math
import random
import tempfile
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from trials import Label, Trial, bias_and_coverage, fit, in_parallel, print_head, print_row, share

YEARS = range(2011, 2021)
AGES = range(2, 36)
ADULT_AGE = 5
LINF, K, T0, MORTALITY, LENGTH_CV = 540.0, 0.18, -0.8, 0.14, 0.07
BIOLOGY = [
    *"--model=asmr3 --year-start=1 --terminal-age=10 --min-length=100".split(),
    *[f"--first-age={AGES[0]}", f"--last-age={AGES[-1]}", f"--adult-age={ADULT_AGE}"],
    *[f"--linf={LINF}", f"--growth-k={K}", f"--growth-t0={T0}"],
    *[f"--mortality={MORTALITY}", f"--length-cv={LENGTH_CV}"],
]
ADULTS = [("adults", str(year)) for year in (YEARS[0], YEARS[len(YEARS) // 2], YEARS[-1])]


@dataclass(frozen=True)
class Programme:
    name: str
    recruits: int = 400
    removed: tuple[float, ...] = (0.0,)  # share of the catch, by year; the last value holds
    removed_above: float = 0.0  # mm
    aged: float = 0.0  # share of new fish
    aged_below: float = math.inf  # mm


PROGRAMMES = [
    Programme("none removed, no ages"),
    Programme("30% of the catch removed", removed=(0.3,)),
    Programme("the same, in a small study", recruits=60, removed=(0.3,)),
    Programme("80% removed above 450 mm", removed=(0.8,), removed_above=450),
    Programme("a cull in two years", removed=(0, 0, 0, 0, 1, 1, 0)),
    Programme("every age known", aged=1),
    Programme("30% of ages known", aged=0.3),
    Programme("ages known below 280 mm", aged=1, aged_below=280),
]


def follow_fish(
    rng: random.Random, programme: Programme, born: int, tag: str, truth: dict[Label, float]
) -> list[str]:
    """Its rows. It adds itself to the true adults."""
    stature = LINF * rng.gauss(1, LENGTH_CV)
    rows: list[str] = []
    for age in range(AGES[0], min(AGES[-1], YEARS[-1] - born) + 1):
        year = born + age
        length = stature * -math.expm1(-K * (age - T0))
        if age >= ADULT_AGE and year in YEARS:
            truth["adults", str(year)] += 1
        if year in YEARS and rng.random() < 0.2:
            chance = programme.removed[min(year - YEARS[0], len(programme.removed) - 1)]
            dead = length > programme.removed_above and rng.random() < chance
            aged = not rows and length < programme.aged_below and rng.random() < programme.aged
            fields = [tag, f"{year}-06-15", round(rng.gauss(length, 3))]
            fields += ["dead" if dead else "released", age if aged else ""]
            rows.append(",".join(map(str, fields)))
            if dead:
                break
        if rng.random() > math.exp(-MORTALITY * LINF / length):
            break
    return rows


def abundance_trial(program: Path, programme: Programme, seed: int) -> Trial:
    rng = random.Random(seed)
    truth = {("adults", str(year)): 0.0 for year in YEARS}
    rows = ["tag,date,length,fate,age"]
    for born in range(YEARS[0] - AGES[-1], YEARS[-1] - AGES[0] + 1):
        for number in range(round(programme.recruits * math.exp(rng.gauss(0, 0.3)))):
            rows += follow_fish(rng, programme, born, f"{born}x{number}", truth)
    with tempfile.TemporaryDirectory() as name:
        Path(name, "fish.csv").write_text("\n".join(rows))
        method = ["--resample=population", "--replicates=30", f"--seed={seed}"]
        return fit(program, [*BIOLOGY, f"--data={name}/fish.csv", *method], Path(name), truth)


@dataclass(frozen=True)
class Tagging:
    name: str
    fish: int
    linf: float
    k: float
    longest_liberty: float  # years
    error: float  # the sd of a measured length, in mm
    linf_cv: float = 0.0


TAGGINGS = [
    Tagging("sunfish", 30, 250, 0.55, 3, 2),
    Tagging("trout", 300, 300, 0.4, 1.2, 2),
    Tagging("cod", 100, 1100, 0.15, 4, 10),
    Tagging("toothfish", 300, 1600, 0.1, 7, 30),
    Tagging("cod, whose own Linf has a CV of 0.07", 100, 1100, 0.15, 4, 10, 0.07),
]


def growth_trial(program: Path, tagging: Tagging, seed: int) -> Trial:
    rng = random.Random(seed)
    rows = ["release_length,recapture_length,years_at_liberty"]
    for _ in range(tagging.fish):
        linf = tagging.linf * rng.gauss(1, tagging.linf_cv)
        first = linf * rng.uniform(0.3, 0.9)
        time = rng.uniform(0.05, tagging.longest_liberty)
        second = first - (linf - first) * math.expm1(-tagging.k * time)
        lengths = [round(rng.gauss(length, tagging.error)) for length in (first, second)]
        rows.append(f"{lengths[0]},{lengths[1]},{time:.4f}")
    truth = {("mean_linf", ""): tagging.linf, ("k", ""): tagging.k}
    with tempfile.TemporaryDirectory() as name:
        Path(name, "pairs.csv").write_text("\n".join(rows))
        return fit(program, ["--model=growth", f"--data={name}/pairs.csv"], Path(name), truth)


def print_trials(name: str, trials: list[Trial], scored: list[Label]) -> None:
    print_row(
        name,
        share(all(map(trial.answers, scored)) for trial in trials),
        *(bias_and_coverage(trials, label) for label in scored),
        share(bool(trial.doubts) for trial in trials),
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--gpufit", type=Path, default=Path("build/gpufit"))
    parser.add_argument("--studies", type=int, default=200, help="of each design")
    given = parser.parse_args()
    print_head("records", "answered", "first year", "middle year", "last year", "doubted")
    for programme in PROGRAMMES:
        trials = in_parallel(partial(abundance_trial, given.gpufit, programme), given.studies)
        print_trials(programme.name, trials, ADULTS)
    print_head("pairs", "answered", "`mean_linf`", "`k`", "doubted")
    for tagging in TAGGINGS:
        trials = in_parallel(partial(growth_trial, given.gpufit, tagging), given.studies)
        name = f"{tagging.fish} {tagging.name}"
        print_trials(name, trials, [("mean_linf", ""), ("k", "")])


if __name__ == "__main__":
    main()
