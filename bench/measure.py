"""Runs gpufit and the peer, and judges ratios against targets."""

from __future__ import annotations

import csv
import json
import os
import statistics
import subprocess
import sys
import time
from dataclasses import dataclass
from pathlib import Path

HERE = Path(__file__).resolve().parent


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
        self.allows_shortfalls = False  # such as replicates that do not converge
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
        return self.run_command(self.command(*words))

    def run_command(self, command: list[str]) -> Cost:
        """The whole command, from its start to its exit."""
        start = time.perf_counter()
        log = self.folder / "log"
        # The kernel would count this script's own memory in a direct child's peak.
        peak = self.folder / "peak"
        timed = ["time", "--format=%M", f"--output={peak}", *command]
        with log.open("w") as file, subprocess.Popen(timed, stdout=file, stderr=file) as process:
            _, status, usage = os.wait4(process.pid, 0)
            process.returncode = os.waitstatus_to_exitcode(status)
        if process.returncode not in (0, 2 if self.allows_shortfalls else 0):
            raise SystemExit(f"{' '.join(command)} failed:\n{log.read_text()}")
        wall = time.perf_counter() - start
        return Cost(
            usage.ru_utime + usage.ru_stime, wall, int(peak.read_text().split()[-1]) * 1024 / 1e6
        )

    def compare(self, jobs: list[list[str]]) -> list[Cost]:
        """Takes the jobs in turn, so that a busy spell on the machine slows them all alike."""
        rounds = [[self.run(*job) for job in jobs] for _ in range(self.rounds)]
        return [median_cost(list(costs)) for costs in zip(*rounds, strict=True)]

    def results_of(self, command: list[str]) -> dict[str, float]:
        """A peer times its own loop, and prints lines of "result NAME VALUE"."""
        megabytes = self.run_command(command).megabytes
        lines = (self.folder / "log").read_text().splitlines()
        pairs = [line.split()[1:] for line in lines if line.startswith("result ")]
        return {name: float(value) for name, value in pairs if value != "NA"} | {
            "megabytes": megabytes
        }

    def run_tmb(self, replicates: int) -> dict[str, float]:
        script = str(HERE / "tmb" / "peer.R")
        work = str(self.folder / "tmb")
        return self.results_of(["Rscript", script, str(self.data), str(replicates), work])

    def run_jax(self, replicates: int, threads: int) -> dict[str, float]:
        """It reads what the TMB peer has left."""
        script = str(HERE / "jax_peer.py")
        work = str(self.folder / "tmb")
        return self.results_of([sys.executable, script, work, str(replicates), str(threads)])

    def run_peer(self) -> dict[str, float]:
        self.peer_runs.append(self.run_tmb(1000))
        return self.peer_runs[-1]

    def peer_seconds(self) -> float:
        while len(self.peer_runs) < self.rounds:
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
