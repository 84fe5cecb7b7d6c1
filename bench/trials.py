"""Runs gpufit on simulated data, as a user would, and scores what it says."""

import csv
import json
import math
import statistics
import subprocess
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from os import cpu_count
from pathlib import Path
from typing import TypeVar

Label = tuple[str, str]  # a quantity and its index
T = TypeVar("T")


@dataclass
class Trial:
    """What one fit said, beside the truth."""

    truth: dict[Label, float]
    verdict: str = "failed"
    doubts: list[str] = field(default_factory=list)
    estimates: dict[Label, tuple[float, float, float]] = field(default_factory=dict)

    def answers(self, label: Label) -> bool:
        lower = self.estimates[label][1] if label in self.estimates else math.nan
        return self.verdict != "failed" and not math.isnan(lower)

    def covers(self, label: Label) -> bool:
        _, lower, upper = self.estimates[label]
        return lower <= self.truth[label] and not self.truth[label] > upper  # NA is no limit

    def error(self, label: Label) -> float:
        return self.estimates[label][0] / self.truth[label] - 1


def number(text: str) -> float:
    return math.nan if text == "NA" else float(text)


def rows_of(path: Path) -> list[dict[str, str]]:
    with path.open(newline="") as file:
        return list(csv.DictReader(file))


def read_truth(folder: Path, replicate: int = 1) -> dict[Label, float]:
    return {
        (row["quantity"], row["index"]): number(row["value"])
        for row in rows_of(folder / "truth.csv")
        if int(row.get("replicate", replicate)) == replicate
    }


def simulate(program: Path, options: Sequence[str], folder: Path) -> None:
    call = [str(program), "simulate", *options, "--threads=1", f"--out={folder}"]
    subprocess.run(call, check=True, capture_output=True)


def fit(program: Path, options: Sequence[str], folder: Path, truth: dict[Label, float]) -> Trial:
    call = [str(program), *options, "--threads=1", "--no-report", f"--out={folder}"]
    if subprocess.run(call, check=False, capture_output=True).returncode not in (0, 2):
        return Trial(truth)
    record = json.loads((folder / "run.json").read_text())
    estimates = {
        (row["quantity"], row["index"]): (
            number(row["estimate"]),
            number(row["lower"]),
            number(row["upper"]),
        )
        for row in rows_of(folder / "estimates.csv")
    }
    return Trial(truth, record["verdict"], [d["check"] for d in record["doubts"]], estimates)


def in_parallel(task: Callable[[int], T], count: int) -> list[T]:
    with ThreadPoolExecutor(cpu_count()) as pool:
        return list(pool.map(task, range(1, count + 1)))


def share(outcomes: Iterable[bool]) -> str:
    values = list(outcomes)
    return f"{100 * statistics.mean(values):.0f}%" if values else "-"


def bias_and_coverage(trials: Sequence[Trial], label: Label) -> str:
    """The median bias, and the share of intervals that hold the truth."""
    answered = [trial for trial in trials if trial.answers(label)]
    if not answered:
        return "-"
    bias = statistics.median(trial.error(label) for trial in answered)
    return f"{100 * bias:+.1f}%, {share(trial.covers(label) for trial in answered)}"


def print_row(*cells: object) -> None:
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def print_head(*cells: str) -> None:
    print()
    print_row(*cells)
    print_row(*["---"] * len(cells))
