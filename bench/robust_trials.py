#!/usr/bin/env python3
"""Does `gpufit assess` count all the adults of a river, however its reaches are sampled?

Prints the table of trials in bench/results/robust.md.
"""

import argparse
import statistics
import tempfile
from dataclasses import replace
from pathlib import Path
from typing import Any

import rivers
from assessments import assess
from life_histories import doubts_of
from trials import Trial, in_parallel, print_head, print_row, share

STUDIES = [
    rivers.River("trout", 8, 2500, 0.15),
    rivers.River("bass", 10, 1500, 0.15),
    rivers.River("sucker", 10, 700, 0.12),
]
UNEVEN: dict[str, Any] = {"efforts": (1.7, 1.0, 0.4), "reach_swing": 0.4}
AWAY: dict[str, Any] = {"leave": 0.25, "stay_away": 0.6}
RIVERS: dict[str, dict[str, Any]] = {
    "neither": {},
    "uneven reaches": UNEVEN,
    "fish away": AWAY,
    "fish away at random": {"leave": 0.35, "stay_away": 0.35},
    "both": UNEVEN | AWAY,
    "uneven reaches, one trip": UNEVEN | {"trips": 1, "capture": 0.3},
    "a reach skipped in some years": {"skipped": 0.3},
    "a new gear, one trip": {"new_gear_from": 4, "trips": 1, "capture": 0.3},
    "the last recruits fail": {"last_recruits": 0.05},
}


def run_river(program: Path, river: rivers.River, seeds: range) -> list[Trial]:
    def one(number: int) -> Trial:
        with tempfile.TemporaryDirectory() as name:
            fish = rivers.simulate(river, seeds[number - 1], Path(name, "captures.csv"))
            return assess(program, Path(name), fish.adult_length, fish.truth)

    return in_parallel(one, len(seeds))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--gpufit", type=Path, default=Path("build/gpufit"))
    parser.add_argument("--studies", type=int, default=100, help="of each river")
    parser.add_argument("--seed", type=int, default=1001, help="the first")
    parser.add_argument("--only", choices=RIVERS, nargs="+", default=list(RIVERS))
    parser.add_argument("--species", nargs="+", default=[x.species for x in STUDIES])
    given = parser.parse_args()
    print_head(
        "river", "species", "by the robust design", "answered", "median bias", "coverage", "doubts"
    )
    for name in given.only:
        for study in (x for x in STUDIES if x.species in given.species):
            seeds = range(given.seed, given.seed + given.studies)
            trials = run_river(given.gpufit, replace(study, **RIVERS[name]), seeds)
            years = [(trial, label) for trial in trials for label in trial.truth]
            answered = [(trial, label) for trial, label in years if trial.answers(label)]
            print_row(
                name,
                study.species,
                share(("count_deviance", "") in trial.estimates for trial in trials),
                share(trial.answers(label) for trial, label in years),
                f"{100 * statistics.median(t.error(label) for t, label in answered):+.1f}%",
                share(trial.covers(label) for trial, label in answered),
                doubts_of(trials),
            )


if __name__ == "__main__":
    main()
