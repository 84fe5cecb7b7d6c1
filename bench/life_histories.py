#!/usr/bin/env python3
"""Does ASMR with `--resample population` give the right answer, or say why not, for any fish?

Prints the first two tables of bench/results/asmr.md.
"""

import argparse
import tempfile
from collections import Counter
from dataclasses import dataclass, replace
from pathlib import Path

from trials import (
    Label,
    Trial,
    bias_and_coverage,
    fit,
    in_parallel,
    print_head,
    print_row,
    read_truth,
    rows_of,
    share,
    simulate,
)

FIRST_YEAR = 1989
# The real chub programme's capture probabilities in each year, roughly, as a share of their peak.
CHUB_EFFORT = [0.1, 0.1, 0.7, 0.8, 1, 0.6, 0.3, 0.05, 0.05, 0.1, 0.1, 0.25, 0.45, 0.4, 0.35]
CHUB_EFFORT += [0.25, 0.35, 0.35, 0.5, 0.55, 0.7]

# First, adult, terminal and last age; Linf, k and t0; M; CV of length; smallest tagged length.
BIOLOGY_OPTIONS = "first-age adult-age terminal-age last-age linf growth-k growth-t0 mortality"
BIOLOGY_OPTIONS += " length-cv min-length"
SPECIES = {
    "trout": (1, 2, 5, 10, 260, 0.45, -0.2, 0.5, 0.08, 70),
    "bass": (2, 3, 7, 18, 520, 0.22, -0.5, 0.25, 0.08, 180),
    "sucker": (2, 5, 10, 35, 540, 0.18, -0.8, 0.14, 0.07, 150),
    "chub": (),  # the defaults
    "pikeminnow": (3, 7, 12, 45, 900, 0.1, -1, 0.1, 0.06, 250),
    "sturgeon": (3, 15, 20, 80, 1650, 0.06, -2.5, 0.05, 0.07, 400),
}


@dataclass(frozen=True)
class Design:
    species: str
    years: int
    capture: float  # at its peak
    records: int
    uneven: bool = False
    recruit_sd: float = 0.4
    fault: str = ""  # an option for the simulator alone, which breaks an assumption

    def biology(self) -> list[str]:
        named = zip(BIOLOGY_OPTIONS.split(), SPECIES[self.species], strict=False)
        return ["--model=asmr3", *(f"--{name}={value}" for name, value in named)]

    def sampling(self, recruits: float) -> list[str]:
        effort = CHUB_EFFORT if self.uneven else [1.0]
        return [
            *self.biology()[1:],
            f"--first-year={FIRST_YEAR}",
            f"--years={self.years}",
            f"--recruits={recruits}",
            f"--recruit-sd={self.recruit_sd}",
            "--capture=" + ",".join(str(self.capture * each) for each in effort),
            *self.fault.split(),
        ]

    def scored(self) -> list[Label]:
        return [("adults", str(FIRST_YEAR + t)) for t in (0, self.years // 2, self.years - 1)]


CHUB = Design("chub", 21, 0.35, 50_000)
CHUB_UNEVEN = Design("chub", 21, 0.35, 40_000, uneven=True)
DESIGNS = [
    Design("trout", 8, 0.35, 500),
    Design("trout", 12, 0.25, 5_000),
    Design("trout", 12, 0.08, 20_000),
    Design("bass", 8, 0.15, 1_000),
    Design("bass", 20, 0.04, 3_000),
    Design("bass", 12, 0.35, 50_000),
    Design("sucker", 10, 0.1, 500),
    Design("sucker", 15, 0.2, 20_000),
    Design("chub", 21, 0.03, 2_000),
    CHUB,
    CHUB_UNEVEN,
    Design("pikeminnow", 6, 0.3, 700),
    Design("pikeminnow", 15, 0.05, 5_000),
    Design("sturgeon", 20, 0.03, 1_500),
    Design("sturgeon", 20, 0.15, 30_000),
]
FAULTS = {
    "true M 20% higher": "--true-mortality=0.156",
    "true M 20% lower": "--true-mortality=0.104",
    "3% of tags lost a year": "--tag-loss=0.03",
    "catchability with a CV of 0.5": "--capture-cv=0.5",
}


def recruits_for(program: Path, design: Design) -> float:
    """As many as give the design's number of records, when its assumptions hold."""
    pilot = 3000
    with tempfile.TemporaryDirectory() as name:
        simulate(program, replace(design, fault="", recruit_sd=0).sampling(pilot), Path(name))
        return pilot * design.records / len(rows_of(Path(name, "captures.csv")))


def run_design(program: Path, design: Design, count: int, replicates: int) -> list[Trial]:
    sampling = design.sampling(recruits_for(program, design))
    method = ["--resample=population", f"--replicates={replicates}"]

    def one(seed: int) -> Trial:
        with tempfile.TemporaryDirectory() as name:
            folder = Path(name)
            simulate(program, [*sampling, f"--seed={seed}"], folder)
            options = [*design.biology(), f"--data={folder}/captures.csv", f"--seed={seed}"]
            return fit(program, options + method, folder, read_truth(folder))

    return in_parallel(one, count)


def doubts_of(trials: list[Trial], but: str = "") -> str:
    counts = Counter(check for trial in trials for check in trial.doubts if check != but)
    return ", ".join(f"`{check}` {100 * n / len(trials):.0f}%" for check, n in counts.most_common())


def with_true_biology(program: Path, designs: list[Design], count: int, replicates: int) -> None:
    years = ("first year", "middle year", "last year")
    print_head("species", "years", "peak capture", "records", "answered", *years, "doubted")
    everything = []
    for design in designs:
        trials = run_design(program, design, count, replicates)
        everything += [(trial, design.scored()) for trial in trials]
        print_row(
            design.species,
            design.years,
            f"{design.capture}{', uneven' if design.uneven else ''}",
            f"{design.records:,}",
            share(all(map(trial.answers, design.scored())) for trial in trials),
            *(bias_and_coverage(trials, label) for label in design.scored()),
            share(bool(trial.doubts) for trial in trials),
        )
    print_row(
        *["all", "", "", ""],
        share(all(map(trial.answers, labels)) for trial, labels in everything),
        *(share(t.covers(ls[k]) for t, ls in everything if t.answers(ls[k])) for k in range(3)),
        share(bool(trial.doubts) for trial, _ in everything),
    )
    print("\nFalse doubts:", doubts_of([trial for trial, _ in everything]))


def with_faults(program: Path, count: int, replicates: int) -> None:
    print_head("fault", "effort", "last year", "sound", "sound and wrong", "doubts")
    for name, fault in FAULTS.items():
        for design in (CHUB, CHUB_UNEVEN):
            trials = run_design(program, replace(design, fault=fault), count, replicates)
            sound = [trial.verdict == "sound" for trial in trials]
            print_row(
                name,
                "uneven" if design.uneven else "even",
                bias_and_coverage(trials, design.scored()[-1]),
                share(sound),
                share(
                    is_sound and not all(map(trial.covers, design.scored()))
                    for trial, is_sound in zip(trials, sound, strict=True)
                ),
                doubts_of(trials),
            )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--gpufit", type=Path, default=Path("build/gpufit"))
    parser.add_argument("--studies", type=int, default=200, help="of each design; 0 for none")
    parser.add_argument("--faulty-studies", type=int, default=50, help="of each fault; 0 for none")
    parser.add_argument("--replicates", type=int, default=30, help="in each study")
    parser.add_argument("--species", choices=SPECIES, nargs="+", default=list(SPECIES))
    given = parser.parse_args()
    if given.studies > 0:
        designs = [design for design in DESIGNS if design.species in given.species]
        with_true_biology(given.gpufit, designs, given.studies, given.replicates)
    if given.faulty_studies > 0:
        with_faults(given.gpufit, given.faulty_studies, given.replicates)


if __name__ == "__main__":
    main()
