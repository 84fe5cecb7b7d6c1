"""Runs gpufit and the peer, and judges ratios against targets."""

from __future__ import annotations

import csv
import json
import os
import statistics
import subprocess
import time
from dataclasses import dataclass
from pathlib import Path

PEER = Path(__file__).resolve().parent / "tmb" / "peer.R"


@dataclass(frozen=True)
class Cost:
    cpu: float
    wall: float
    megabytes: float


def median_cost(costs: list[Cost]) -> Cost:
    return Cost(
        statistics.median(cost.cpu for cost in costs),
        statistics.median(cost.wall for cost in costs),
        max(cost.megabytes for cost in costs),
    )


class Bench:
    def __init__(
        self, gpufit: Path, data: Path | None, real: Path | None, rounds: int, folder: Path
    ) -> None:
        self.gpufit = gpufit.resolve()
        self.real = real
        self.rounds = rounds
        self.folder = folder
        self.missed = False
        self.peer_runs: list[dict[str, float]] = []
        if data is None:
            self.run("simulate")
            data = (folder / "out" / "captures.csv").rename(folder / "example.csv")
        self.data = data.resolve()

    def command(self, *words: str) -> list[str]:
        return [str(self.gpufit), *words, "--out", str(self.folder / "out")]

    def job(self, replicates: int, *options: str) -> list[str]:
        data = ["--data", str(self.data)]
        return ["--model", "asmr3", "--replicates", str(replicates), *data, *options]

    def works(self, *words: str) -> bool:
        return subprocess.run(self.command(*words), capture_output=True).returncode == 0

    def run(self, *words: str) -> Cost:
        """The whole command, from its start to its exit."""
        start = time.perf_counter()
        log = self.folder / "log"
        with (
            log.open("w") as file,
            subprocess.Popen(self.command(*words), stdout=file, stderr=file) as process,
        ):
            _, status, usage = os.wait4(process.pid, 0)
            process.returncode = os.waitstatus_to_exitcode(status)
        if process.returncode != 0:
            raise SystemExit(f"gpufit {' '.join(words)} failed:\n{log.read_text()}")
        wall = time.perf_counter() - start
        return Cost(usage.ru_utime + usage.ru_stime, wall, usage.ru_maxrss * 1024 / 1e6)

    def compare(self, jobs: list[list[str]]) -> list[Cost]:
        """Takes the jobs in turn, so that a busy spell on the machine slows them all alike."""
        rounds = [[self.run(*job) for job in jobs] for _ in range(self.rounds)]
        return [median_cost(list(costs)) for costs in zip(*rounds, strict=True)]

    def run_peer(self) -> dict[str, float]:
        command = ["Rscript", str(PEER), str(self.data), "1000", str(self.folder / "tmb")]
        lines = subprocess.run(command, stdout=subprocess.PIPE, text=True, check=True).stdout
        pairs = [line.split()[1:] for line in lines.splitlines() if line.startswith("result ")]
        self.peer_runs.append({name: float(value) for name, value in pairs})
        return self.peer_runs[-1]

    def peer_seconds(self) -> float:
        if not self.peer_runs:
            self.run_peer()
        return statistics.median(run["cpu_seconds"] for run in self.peer_runs)

    def last_adults(self) -> dict[str, str]:
        with (self.folder / "out" / "estimates.csv").open() as file:
            return [row for row in csv.DictReader(file) if row["quantity"] == "adults"][-1]

    def recorded(self, record: str, key: str) -> float:
        return float(json.loads((self.folder / "out" / record).read_text())[key])

    def target(self, what: str, value: float, low: float = 0, high: float = float("inf")) -> None:
        met = low <= value <= high
        self.missed |= not met
        goal = f"at least {low:g}" if low > 0 else f"at most {high:g}"
        print(f"  {what}: {value:.4g} (target {goal}: {'met' if met else 'MISSED'})")
