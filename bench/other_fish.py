"""A simulator of tagged fish that shares no code with gpufit, and need not follow its equations."""

import math
import random
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from life_histories import FIRST_YEAR, SPECIES
from trials import Label

# The share of its Linf that a fish has, from k times its years since t0.
GROWTH: dict[str, Callable[[float], float]] = {
    "von Bertalanffy": lambda x: -math.expm1(-x),
    "Gompertz": lambda x: math.exp(-2.5 * math.exp(-1.6 * x)),
    "straight, then slow": lambda x: 0.7 * x if x < 1 else 1 - 0.3 * math.exp(0.8 * (1 - x)),
    "without end": lambda x: 0.6 * math.sqrt(x),
}
# From length over Linf, and the share of the study that has passed. It multiplies a logistic rise.
GEAR: dict[str, Callable[[float, float], float]] = {
    "logistic": lambda _size, _time: 1.0,
    "domed": lambda size, _time: math.exp(-0.5 * (max(0.0, size - 0.55) / 0.25) ** 2),
    "two gears": lambda size, _time: 1 - 0.6 * math.exp(-0.5 * ((size - 0.65) / 0.08) ** 2),
    "changed midway": lambda size, time: 1.0 if time < 0.5 else min(1.0, size**2 / 0.7),
}
# A factor on a cohort, from a uniform draw and the share of the study that has passed.
RECRUITMENT: dict[str, Callable[[float, float], float]] = {
    "steady": lambda _draw, _time: 1.0,
    "rare pulses": lambda draw, _time: 4.5 if draw < 0.2 else 0.1,
    "collapse": lambda _draw, time: 1.2 if time < 0.3 else 0.1,
}
# A factor on M, from length over Linf.
MORTALITY: dict[str, Callable[[float], float]] = {
    "by 1 / length": lambda size: 1 / size,
    "the same for all": lambda _size: 1.3,
    "fished when large": lambda size: 1 / size + (1.5 if size > 0.75 else 0.0),
}


@dataclass(frozen=True)
class Study:
    species: str
    years: int
    capture: float  # of large fish, in an average year
    recruits: int
    capture_cv: float = 0.0  # between fish
    growth: str = "von Bertalanffy"
    gear: str = "logistic"
    recruitment: str = "steady"
    mortality: str = "by 1 / length"


@dataclass(frozen=True)
class Simulated:
    adult_length: int
    truth: dict[Label, float]
    records: int


def simulate(study: Study, seed: int, path: Path) -> Simulated:
    """Writes the records. Each fish has its own Linf. The true biology is of the usual forms."""
    first, adult_age, _, _, linf, k, t0, mortality, cv, smallest = SPECIES[study.species]
    rng = random.Random(seed)
    growth, gear, hazard = GROWTH[study.growth], GEAR[study.gear], MORTALITY[study.mortality]
    adult = round(linf * growth(k * (adult_age - t0)))
    effort = [study.capture * rng.uniform(0.6, 1.4) for _ in range(study.years)]
    log_sd = math.sqrt(math.log1p(study.capture_cv**2))
    fish_of: dict[str, Counter[int]] = {"adults": Counter(), "abundance": Counter()}
    rows = ["tag,date,length"]
    for cohort in range(-round(4 / mortality), study.years):
        strength = RECRUITMENT[study.recruitment](rng.random(), cohort / study.years)
        for fish in range(round(study.recruits * strength * rng.lognormvariate(0, 0.4))):
            own_linf = rng.gauss(linf, cv * linf)
            catchability = rng.lognormvariate(-0.5 * log_sd**2, log_sd)
            for year in range(cohort, study.years):
                length = own_linf * growth(k * (first + year - cohort - t0))
                if year >= 0:
                    fish_of["adults"][year] += length >= adult - 0.5
                    fish_of["abundance"][year] += length >= smallest - 0.5
                    selected = gear(length / linf, year / study.years)
                    selected /= 1 + math.exp((smallest - length) / (0.1 * linf))
                    if rng.random() < effort[year] * selected * catchability:
                        measured = round(rng.gauss(length, 0.01 * linf))
                        rows.append(f"c{cohort}f{fish},{FIRST_YEAR + year}-06-01,{measured}")
                if rng.random() > math.exp(-mortality * hazard(length / linf)):
                    break
    path.write_text("\n".join(rows) + "\n")
    truth = {
        (name, str(FIRST_YEAR + y)): float(counts[y])
        for name, counts in fish_of.items()
        for y in range(study.years)
    }
    adults = fish_of["adults"]
    truth["depletion", ""] = adults[study.years - 1] / max(1, adults[0])
    truth |= {("linf", ""): linf, ("growth_k", ""): k, ("mortality", ""): mortality}
    return Simulated(adult, truth, len(rows) - 1)
