#!/usr/bin/env python3
"""Checks gpufit's CUDA back end against its CPU's, and times both, in under five minutes.

It runs in the folder that scripts/check-card makes, and writes report.md as it goes. Its exit
status is 0 only if CUDA ran every job, and gave the CPU's results.
"""

from __future__ import annotations

import argparse
import os
import shutil
import signal
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

from card_results import fault_in
from jobs import real_jobs

HERE = Path(__file__).resolve().parent
# A job is run again with as many replicates as the CPU can do in this time.
LONG_JOB_SECONDS = 6.0


@dataclass(frozen=True)
class Outcome:
    status: int | None  # None if it ran out of time
    output: str
    seconds: float

    def fault(self, allowed: tuple[int, ...] = (0,)) -> str:
        if self.status is None:
            return f"it was stopped after {self.seconds:.0f} s"
        last = " ".join(self.output.strip().splitlines()[-2:])
        return "" if self.status in allowed else f"exit status {self.status}: {last}"


def jobs_of(real: Path | None, replicates: int) -> dict[str, list[str]]:
    jobs = real_jobs(real, replicates)
    jobs["length sweep"] = ["sweep", "--model=lsmr", "--simulator=length", "--years=10"]
    jobs["length sweep"].append(f"--replicates={max(2, replicates // 16)}")
    jobs["simulate"] = ["simulate", f"--recruits={10 * replicates}", "--tag-loss=0.05"]
    return jobs


class Check:
    def __init__(self, out: Path, seconds: float, scratch: Path) -> None:
        self.out = out
        self.scratch = scratch
        self.deadline = time.monotonic() + seconds
        self.failures: list[str] = []
        self.program = [str(HERE / "gpufit")]
        # The driver may be on the present path, so that is kept.
        libraries = [str(HERE / "lib"), *filter(None, [os.environ.get("LD_LIBRARY_PATH")])]
        self.environment = {**os.environ, "LD_LIBRARY_PATH": ":".join(libraries)}
        out.mkdir(parents=True, exist_ok=True)
        (out / "report.md").write_text("")
        (out / "log.txt").write_text("")

    def left(self) -> float:
        return self.deadline - time.monotonic()

    def say(self, text: str) -> None:
        print(text, flush=True)
        with (self.out / "report.md").open("a") as file:
            file.write(text + "\n")

    def judge(self, name: str, fault: str) -> str:
        if fault:
            self.failures.append(f"{name}: {fault}")
        return f"FAILED: {fault}" if fault else "ok"

    def run(self, command: list[str], limit: float, **variables: str) -> Outcome:
        log = self.scratch / "output"
        start = time.perf_counter()
        status: int | None
        with log.open("w") as file:
            try:
                process = subprocess.Popen(
                    command,
                    stdout=file,
                    stderr=file,
                    env={**self.environment, **variables},
                    start_new_session=True,
                )
                # A wait with a time limit polls, which would spoil the short timings.
                signal.signal(signal.SIGALRM, lambda *_: os.killpg(process.pid, signal.SIGKILL))
                limit = max(0.001, min(limit, self.left()))
                signal.setitimer(signal.ITIMER_REAL, limit)
                status = process.wait()
                is_late = signal.setitimer(signal.ITIMER_REAL, 0)[0] == 0
                status = None if is_late else status
            except OSError as error:
                file.write(str(error))
                status = 127
        outcome = Outcome(status, log.read_text(errors="replace"), time.perf_counter() - start)
        with (self.out / "log.txt").open("a") as file:
            file.write(f"$ {' '.join(command)}\n{outcome.output[-20_000:]}[status {status}]\n\n")
        return outcome

    def command(self, words: list[str], backend: str) -> list[str]:
        return [*self.program, *words, f"--backend={backend}", f"--out={self.scratch / backend}"]

    def start(self) -> bool:
        """False if there is no point in going on."""
        version = self.run([*self.program, "--version"], 10)
        for loader in (HERE / "lib" / "system").glob("ld-*") if version.fault() else []:
            # This machine's own system libraries are too old.
            path = f"{loader.parent}:{self.environment['LD_LIBRARY_PATH']}"
            self.program = [str(loader), "--library-path", path, *self.program]
            version = self.run([*self.program, "--version"], 10)
        card = self.run(["nvidia-smi", "--query-gpu=name,driver_version", "--format=csv"], 10)
        name = "no name" if card.fault() else card.output.strip().partition("\n")[2]
        self.say(f"{version.output.strip()}; {len(os.sched_getaffinity(0))} cores; GPU: {name}\n")
        # The first may include the driver's compiling of the kernels.
        tiny = self.command(["--model=asmr3", "--replicates=1"], "cuda")
        for attempt in ("first", "second"):
            outcome = self.run(tiny, 90)
            verdict = self.judge("start-up", outcome.fault())
            self.say(
                f"Start-up with one replicate, {attempt} time: {outcome.seconds:.2f} s, {verdict}"
            )
            if self.failures:
                return False
        return True

    def self_test(self) -> None:
        outcome = self.run([*self.program, "selftest", "--backend=cuda"], 60)
        verdict = self.judge("self-test", outcome.fault())
        self.say(f"Self-test against the reference: {outcome.seconds:.1f} s, {verdict}")

    def compare(self, name: str, words: list[str]) -> float:
        """Returns the CPU's time."""
        cpu = self.run(self.command(words, "cpu"), 60)
        card = self.run(self.command(words, "cuda"), 60)
        # Status 2 is a verdict on the fits, which the card must share.
        fault = cpu.fault((0, 2)) or card.fault((cpu.status or 0,))
        verdict = self.judge(name, fault or fault_in(self.scratch / "cuda", self.scratch / "cpu"))
        for backend in ("cpu", "cuda"):
            shutil.rmtree(self.scratch / backend, ignore_errors=True)
        count = next((word.partition("=")[2] for word in words if "--replicates" in word), "")
        times = f"{cpu.seconds:.2f} | {card.seconds:.2f} | {cpu.seconds / card.seconds:.2f}"
        self.say(f"| {name} | {count} | {'| |' if fault else times} | {verdict} |")
        return cpu.seconds

    def tool(self, name: str) -> str | None:
        return shutil.which(name) or shutil.which(name, path="/usr/local/cuda/bin")

    def sanitize(self, jobs: dict[str, list[str]]) -> None:
        """Each array is an allocation of its own here, so that the tool knows its bounds."""
        sanitizer = self.tool("compute-sanitizer")
        if sanitizer is None:
            return self.say("compute-sanitizer is not here.")
        for kind in ("memcheck", "initcheck", "racecheck", "synccheck"):
            for name, words in jobs.items():
                if self.left() < 50:
                    return self.say(f"There was no time for {kind} on {name}, or for the rest.")
                command = [sanitizer, f"--tool={kind}", "--error-exitcode=99"]
                outcome = self.run(command + self.command(words, "cuda"), 15, GPUFIT_CUDA_APART="1")
                is_finding = outcome.status == 99 and "run_blocks" in outcome.output
                if outcome.fault((0, 2)) and not is_finding:
                    self.say(f"{kind} did not work on {name} ({outcome.fault()}).")
                    break
                fault = "it found a fault; see log.txt" if is_finding else ""
                self.say(f"{kind} on {name}: {self.judge(f'{kind} on {name}', fault)}")

    def profile(self, jobs: dict[str, list[str]]) -> None:
        ncu = self.tool("ncu")
        if ncu is None:
            return self.say("ncu is not here.")
        metrics = "gpu__time_duration.sum,sm__warps_active.avg.pct_of_peak_sustained_active"
        for name, words in jobs.items():
            table = self.out / f"ncu_{name}.csv"
            command = [ncu, "--csv", "--launch-count=60", f"--metrics={metrics}"]
            outcome = self.run([*command, f"--log-file={table}", *self.command(words, "cuda")], 20)
            if outcome.fault((0, 2)):
                return self.say(f"ncu did not work on {name} ({outcome.fault()}).")
            self.say(f"ncu's times of the first kernels of {name} are in {table.name}.")


def run_jobs(check: Check, arguments: argparse.Namespace) -> None:
    def chosen(replicates: int, usual: str = "") -> dict[str, list[str]]:
        names = (arguments.only or usual).split(",")
        jobs = jobs_of(arguments.real, replicates).items()
        return {name: words for name, words in jobs if names == [""] or name in names}

    if not arguments.only:
        check.self_test()
    count = arguments.replicates
    check.say("\nWall seconds of whole commands, each with all the cores:\n")
    check.say("| job | replicates | cpu | cuda | cpu / cuda | results |\n" + "| --- " * 6 + "|")
    seconds = {name: check.compare(name, words) for name, words in chosen(count).items()}
    if not seconds:
        check.judge("--only", "it names no job")
    for name, taken in seconds.items():
        factor = min(arguments.enlarge, int(LONG_JOB_SECONDS / taken))
        if factor > 2 and name not in ("assess", "simulate") and check.left() > 110:
            check.compare(name, jobs_of(arguments.real, count * factor)[name])
    check.say("")
    check.sanitize(chosen(min(count, 20), "main,population,sca"))
    check.profile(chosen(count, "main,population,sca"))


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--out", type=Path, default=os.environ.get("OUT", HERE / "results"))
    parser.add_argument("--real", type=Path, help="the folder of real data [the examples]")
    parser.add_argument("--replicates", type=int, default=1000)
    parser.add_argument("--enlarge", type=int, default=100, help="the most, for the second runs")
    parser.add_argument("--only", help="these jobs alone, and no self-test")
    parser.add_argument("--seconds", type=float, default=285, help="for everything")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        check = Check(arguments.out, arguments.seconds, Path(scratch))
        if check.start():
            run_jobs(check, arguments)
    check.say(
        "\n- ".join(["\nThe check FAILED.", *check.failures])
        if check.failures
        else "\nThe check passed."
    )
    return 1 if check.failures else 0


if __name__ == "__main__":
    sys.exit(main())
