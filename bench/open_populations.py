#!/usr/bin/env python3
"""Does `--model cjs` count the adults of any fish, given nothing but their length?

The fish come from the simulator below, which shares no equation with the model. Prints the table
of docs/cjs.md.
"""

import argparse
import math
import random
import tempfile
from collections import Counter
from dataclasses import dataclass
from pathlib import Path

from life_histories import FIRST_YEAR, SPECIES, doubts_of
from trials import Label, Trial, bias_and_coverage, fit, in_parallel, print_head, print_row, share


@dataclass(frozen=True)
class Study:
    species: str
    years: int
    capture: float  # of large fish, in an average year
    recruits: int
    capture_cv: float = 0.0  # between fish

    def scored(self) -> list[Label]:
        return [("adults", str(FIRST_YEAR + t)) for t in (1, self.years // 2, self.years - 1)]


STUDIES = [
    Study("trout", 8, 0.35, 300),
    Study("trout", 12, 0.25, 1500),
    Study("bass", 8, 0.15, 500),
    Study("sucker", 15, 0.2, 600),
    Study("pikeminnow", 6, 0.3, 100),
    Study("sturgeon", 20, 0.05, 250),
    Study("sucker", 15, 0.2, 600, capture_cv=0.5),
]


def simulate(study: Study, seed: int, path: Path) -> tuple[float, dict[Label, float]]:
    """Writes the records, and returns the adult length and the true adults.

    Each fish has its own Linf. Mortality goes as 1 / length, and selectivity is logistic.
    """
    first, adult_age, _, _, linf, k, t0, mortality, cv, smallest = SPECIES[study.species]
    rng = random.Random(seed)

    def length_at(age: float, own_linf: float) -> float:
        return float(-own_linf * math.expm1(-k * (age - t0)))

    adult = round(length_at(adult_age, linf))
    effort = [study.capture * rng.uniform(0.6, 1.4) for _ in range(study.years)]
    log_sd = math.sqrt(math.log1p(study.capture_cv**2))
    adults: Counter[int] = Counter()
    rows = ["tag,date,length"]
    for cohort in range(-round(4 / mortality), study.years):
        for fish in range(round(study.recruits * rng.lognormvariate(0, 0.4))):
            own_linf = rng.gauss(linf, cv * linf)
            catchability = rng.lognormvariate(-0.5 * log_sd**2, log_sd)
            for year in range(cohort, study.years):
                length = length_at(first + year - cohort, own_linf)
                if year >= 0:
                    adults[year] += length >= adult - 0.5
                    selected = 1 / (1 + math.exp((smallest - length) / (0.1 * linf)))
                    if rng.random() < effort[year] * selected * catchability:
                        measured = round(rng.gauss(length, 0.01 * linf))
                        rows.append(f"c{cohort}f{fish},{FIRST_YEAR + year}-06-01,{measured}")
                if rng.random() > math.exp(-mortality * linf / length):
                    break
    path.write_text("\n".join(rows) + "\n")
    return adult, {("adults", str(FIRST_YEAR + y)): adults[y] for y in range(study.years)}


def run_study(program: Path, study: Study, count: int) -> tuple[list[Trial], float]:
    """The trials, and their mean number of records."""
    records = []

    def one(seed: int) -> Trial:
        with tempfile.TemporaryDirectory() as name:
            data = Path(name, "captures.csv")
            adult, truth = simulate(study, seed, data)
            records.append(data.read_text().count("\n") - 1)
            options = ["--model=cjs", f"--data={data}", f"--adult-length={adult}", "--exact-tags"]
            options.append(f"--min-length={SPECIES[study.species][-1]}")
            return fit(program, options, Path(name), truth)

    return in_parallel(one, count), sum(records) / count


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--gpufit", type=Path, default=Path("build/gpufit"))
    parser.add_argument("--studies", type=int, default=200, help="of each design")
    given = parser.parse_args()
    years = ("second year", "middle year", "last year")
    print_head("species", "years", "capture", "records", "answered", *years, "doubts")
    for study in STUDIES:
        trials, records = run_study(given.gpufit, study, given.studies)
        print_row(
            study.species,
            study.years,
            f"{study.capture}" + (f", CV {study.capture_cv}" if study.capture_cv else ""),
            f"{round(records, -2):,.0f}",
            share(all(map(trial.answers, study.scored())) for trial in trials),
            *(bias_and_coverage(trials, label) for label in study.scored()),
            doubts_of(trials),
        )


if __name__ == "__main__":
    main()
