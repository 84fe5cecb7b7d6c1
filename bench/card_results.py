"""Compares the files that one job wrote on the card and on the CPU."""

from __future__ import annotations

import csv
import json
import math
from pathlib import Path

# Rounding can lead a rare search to stop elsewhere. A fault of the card moves nearly all of them.
SHARE_THAT_MAY_DIFFER = 0.005


def rows_of(path: Path) -> list[dict[str, str]]:
    with path.open(newline="") as file:
        return list(csv.DictReader(file))


def number(text: str | None) -> float:
    try:
        return float(text or "")
    except ValueError:
        return math.nan


def is_close(card: str, cpu: str, relative: float, absolute: float) -> bool:
    return card == cpu or math.isclose(
        number(card), number(cpu), rel_tol=relative, abs_tol=absolute
    )


def replicates_fault(card: list[dict[str, str]], cpu: list[dict[str, str]]) -> str:
    different = sum(
        ours["status"] != theirs["status"]
        or not is_close(ours["objective"], theirs["objective"], 1e-8, 1e-5)
        for ours, theirs in zip(card, cpu)  # noqa: B905 (it must run on an old Python)
    )
    if different <= SHARE_THAT_MAY_DIFFER * len(cpu):
        return ""
    return f"{different} of {len(cpu)} replicates have another status or objective"


def summary_fault(card: list[dict[str, str]], cpu: list[dict[str, str]]) -> str:
    """Each figure must agree within a hundredth of its own standard error."""
    for line, (ours, theirs) in enumerate(zip(card, cpu), 2):  # noqa: B905
        for column, value in theirs.items():
            names = (f"{column}_se", column if column.endswith("_se") else "se", "spread")
            errors = [number(theirs.get(name)) for name in names]
            error = next((each for each in errors if math.isfinite(each)), 0.0)
            if not is_close(ours[column], value, 1e-5, 1e-8 + 0.01 * abs(error)):
                return f"line {line} has {column} {ours[column]}, and the CPU's has {value}"
    return ""


def fault_in(card: Path, cpu: Path) -> str:
    """Empty if the folders agree, and the first was made by the card."""
    records = [json.loads(path.read_text()) for path in card.glob("*.json")]
    if [record["backend"] for record in records] != ["cuda"]:
        return "it did not run on the card"
    compared = 0
    for name, compare in (
        ("replicates.csv", replicates_fault),
        ("estimates.csv", summary_fault),
        ("scores.csv", summary_fault),
        ("captures.csv", lambda ours, theirs: "" if ours == theirs else "the fish differ"),
    ):
        if not (cpu / name).exists():
            continue
        theirs = rows_of(cpu / name)
        ours = rows_of(card / name) if (card / name).exists() else []
        fault = compare(ours, theirs) if len(ours) == len(theirs) else "the rows differ"
        if fault:
            return f"{name}: {fault}"
        compared += 1
    return "" if compared > 0 else "there were no results to compare"
