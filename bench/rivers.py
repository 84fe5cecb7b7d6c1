"""A simulator of tagged fish in the reaches of a river, sampled on several trips a year.

It shares no code with gpufit, and does not follow its equations: each fish has a growth curve of
its own, deaths go by 1 / length, and selectivity multiplies each trip's effort.
"""

import math
import random
from collections import Counter
from dataclasses import dataclass
from datetime import date, timedelta
from pathlib import Path

from life_histories import FIRST_YEAR, SPECIES
from other_fish import Simulated

REACHES = ("upper", "middle", "lower", "delta", "creek", "lake")


@dataclass(frozen=True)
class River:
    species: str
    years: int
    recruits: int
    capture: float  # of a large fish, on an average trip
    trips: int = 3
    efforts: tuple[float, ...] = (1.0, 1.0, 1.0)  # by reach
    reach_swing: float = 0.0  # how far a reach's effort may stray from its mean in a year
    move: float = 0.1  # the yearly chance of going to another reach
    leave: float = 0.0
    stay_away: float = 0.0
    skipped: float = 0.0  # the chance that the last reach is not sampled in a year
    new_gear_from: int | None = None  # a year after which small fish are harder to catch
    last_recruits: float = 1.0  # a factor on the last two cohorts


def efforts_of(river: River, rng: random.Random) -> list[list[list[float]]]:
    """By year, reach and trip."""
    years = []
    for year in range(river.years):
        trips = [river.capture * rng.uniform(0.7, 1.3) for _ in range(river.trips)]
        reaches = [e * (1 + river.reach_swing * rng.uniform(-1, 1)) for e in river.efforts]
        if 0 < year < river.years - 1 and rng.random() < river.skipped:
            reaches[-1] = 0.0
        years.append([[min(0.9, reach * trip) for trip in trips] for reach in reaches])
    return years


def simulate(river: River, seed: int, path: Path) -> Simulated:
    """Writes the records. The truth counts every fish, present or away."""
    first, adult_age, _, _, linf, k, t0, mortality, cv, smallest = SPECIES[river.species]
    rng = random.Random(seed)
    adult = round(linf * -math.expm1(-k * (adult_age - t0)))
    effort = efforts_of(river, rng)
    reaches = len(river.efforts)
    adults: Counter[int] = Counter()
    rows = []
    tags = 0
    for cohort in range(-round(4 / mortality), river.years):
        strength = river.last_recruits if cohort >= river.years - 2 else 1.0
        for _ in range(round(river.recruits * strength * rng.lognormvariate(0, 0.4))):
            own_linf = rng.gauss(linf, cv * linf)
            reach = rng.randrange(reaches)
            away = rng.random() * (1 - river.stay_away + river.leave) < river.leave
            tag = 0
            for year in range(cohort, river.years):
                length = own_linf * -math.expm1(-k * (first + year - cohort - t0))
                adults[year] += length >= adult - 0.5
                selected = 1 / (1 + math.exp((smallest - length) / (0.1 * linf)))
                is_new = river.new_gear_from is not None and year >= river.new_gear_from
                selected *= min(1.0, (length / linf) ** 2 / 0.7) if is_new else 1.0
                for trip in range(river.trips if year >= 0 and not away else 0):
                    if length < smallest or rng.random() >= effort[year][reach][trip] * selected:
                        continue
                    tags += tag == 0
                    tag = tag or tags
                    day = date(FIRST_YEAR + year, 5, 1) + timedelta(20 * trip + reach)
                    row = f"{tag},{day},{round(rng.gauss(length, 0.01 * linf))},{REACHES[reach]}"
                    gear = "" if river.new_gear_from is None else ",boat" if is_new else ",net"
                    rows.append((day, row + gear))
                if rng.random() > math.exp(-mortality * linf / length):
                    break
                if rng.random() < river.move:
                    reach = (reach + rng.randrange(1, max(2, reaches))) % reaches
                away = rng.random() < (river.stay_away if away else river.leave)
    header = "tag,date,length,reach" + ("" if river.new_gear_from is None else ",gear")
    path.write_text("\n".join([header, *(row for _, row in sorted(rows))]) + "\n")
    truth = {("adults", str(FIRST_YEAR + y)): float(adults[y]) for y in range(river.years)}
    return Simulated(adult, truth, len(rows))
