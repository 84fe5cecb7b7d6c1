#!/usr/bin/env python3
"""Does `--model cjs` count the adults of any fish, given nothing but their length?

Prints the table of bench/results/cjs.md.
"""

import argparse
import tempfile
from pathlib import Path

from life_histories import FIRST_YEAR, SPECIES, doubts_of
from other_fish import Study, simulate
from trials import Trial, bias_and_coverage, fit, in_parallel, print_head, print_row, share

# With their --capture-by.
STUDIES = [
    (Study("trout", 8, 0.35, 300), "year,size"),
    (Study("trout", 12, 0.25, 1500), "year,size"),
    (Study("bass", 8, 0.15, 500), "year,size"),
    (Study("sucker", 15, 0.2, 600), "year,size"),
    (Study("pikeminnow", 6, 0.3, 100), "year,size"),
    (Study("sturgeon", 20, 0.05, 250), "year,size"),
    (Study("sucker", 15, 0.2, 600, capture_cv=0.5), "year,size"),
    (Study("sucker", 15, 0.2, 600, capture_cv=0.5), "year,size,fish"),
    (Study("trout", 12, 0.25, 1500, capture_cv=0.5), "year,size,fish"),
]


def run_study(program: Path, study: Study, form: str, count: int) -> tuple[list[Trial], float]:
    """The trials, and their mean number of records."""
    records = []

    def one(seed: int) -> Trial:
        with tempfile.TemporaryDirectory() as name:
            data = Path(name, "captures.csv")
            fish = simulate(study, seed, data)
            records.append(fish.records)
            options = ["--model=cjs", f"--data={data}", "--exact-tags", f"--capture-by={form}"]
            options.append(f"--adult-length={fish.adult_length}")
            options.append(f"--min-length={SPECIES[study.species][-1]}")
            return fit(program, options, Path(name), fish.truth)

    return in_parallel(one, count), sum(records) / count


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--gpufit", type=Path, default=Path("build/gpufit"))
    parser.add_argument("--studies", type=int, default=200, help="of each design")
    given = parser.parse_args()
    years = ("second year", "middle year", "last year")
    print_head("species", "years", "capture", "records", "answered", *years, "doubts")
    for study, form in STUDIES:
        trials, records = run_study(given.gpufit, study, form, given.studies)
        scored = [("adults", str(FIRST_YEAR + t)) for t in (1, study.years // 2, study.years - 1)]
        print_row(
            study.species + (", with `fish`" if "fish" in form else ""),
            study.years,
            f"{study.capture}" + (f", CV {study.capture_cv}" if study.capture_cv else ""),
            f"{round(records, -2):,.0f}",
            share(all(map(trial.answers, scored)) for trial in trials),
            *(bias_and_coverage(trials, label) for label in scored),
            doubts_of(trials),
        )


if __name__ == "__main__":
    main()
