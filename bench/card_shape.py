#!/usr/bin/env python3
"""Tables how each job's launches grow with its replicates, and what the host adds for each one.

bench/card_shape.py [--real FOLDER] [--only main,sca,...]

Each job runs at two sizes on the virtual card, which records what the host fetched. The host's own
CPU time is then the least of several replays, in which no kernel runs. Its growth is set against
that of the CPU back end's time. That ratio bounds what any card can gain.
"""

from __future__ import annotations

import argparse
import os
import re
import resource
import statistics
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from card_counts import ROOT, Counts, build, count
from jobs import real_jobs

# A run's first 200 populations each have a second one, so both sizes are on one side of that.
SIZES = {
    "main": (1000, 4000),
    "population": (32, 128),
    "sweep": (32, 128),
    "sca": (32, 128),
    "lsmr": (32, 128),
    "sablefish": (32, 128),
}
ROUNDS = 9
MOST_HOST_SHARE = 0.2


def command(program: Path, words: list[str], backend: str, out: Path) -> list[str]:
    options = [f"--backend={backend}", "--threads=1", "--no-report", f"--out={out}"]
    return [str(program), *words, *options]


def host_seconds(program: Path, words: list[str], recording: Path) -> float:
    done = subprocess.run(
        command(program, words, "cuda", recording.parent / "out"),
        env=os.environ | {"VCARD_COUNTS": "1", "VCARD_REPLAY": str(recording)},
        capture_output=True,
        text=True,
        check=True,
    )
    return float(re.findall(r"since the first stream ([\d.]+)", done.stderr)[0])


def cpu_seconds(program: Path, words: list[str], out: Path) -> float:
    def used() -> float:
        return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])

    before = used()
    subprocess.run(command(program, words, "cpu", out), capture_output=True, check=True)
    return used() - before


def report(name: str, program: Path, real: Path | None, runs: list[Counts], folder: Path) -> bool:
    """Prints the job's row. Returns whether it met its limits."""
    few, many = SIZES[name]
    # The CPU's time has more noise from its base fit, so it takes more replicates where it can.
    most = many if name == "population" else 4 * many
    rounds = [
        [
            *(
                host_seconds(program, real_jobs(real, size)[name], folder / f"{name}{size}")
                for size in (few, many)
            ),
            *(
                cpu_seconds(program, real_jobs(real, size)[name], folder / "out")
                for size in (few, most)
            ),
        ]
        for _ in range(ROUNDS)
    ]
    host_few, host_many, cpu_few, cpu_most = (min(each) for each in zip(*rounds, strict=True))
    host = (host_many - host_few) / (many - few)
    cpu = (cpu_most - cpu_few) / (most - few)
    blocks = [[size for size, _ in run.launches] for run in runs]
    cells = [
        name,
        f"{few}; {many}",
        "; ".join(str(len(each)) for each in blocks),
        "; ".join(f"{statistics.median(each):g}" for each in blocks),
        "; ".join(f"{statistics.mean(each):.0f}" for each in blocks),
        "; ".join(f"{run.allocations}, {run.late_allocations}" for run in runs),
        f"{1e6 * host:.1f} / {1e6 * cpu:.0f} = {host / cpu:.1%}",
    ]
    print(f"| {' | '.join(cells)} |", flush=True)
    fills = name != "main" or (len(blocks[0]) <= 40 and statistics.median(blocks[0]) >= 32)
    return fills and host < MOST_HOST_SHARE * cpu and not any(r.late_allocations for r in runs)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--real", type=Path, help="the folder of real data [the examples]")
    parser.add_argument("--build", type=Path, default=ROOT / "build-card")
    parser.add_argument("--only", default=",".join(SIZES))
    arguments = parser.parse_args()
    names = arguments.only.split(",")
    program = build(arguments.build)
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)

        def record(name: str, size: int) -> Counts:
            words = real_jobs(arguments.real, size)[name]
            return count(program, words, VCARD_RECORD=str(folder / f"{name}{size}"))

        # Nothing is timed until all have been recorded.
        with ThreadPoolExecutor(os.cpu_count()) as pool:
            runs = {name: pool.map(record, [name, name], SIZES[name]) for name in names}
        print(
            "| job | replicates | launches | median blocks | mean blocks "
            "| allocations, and those after the first launch "
            "| microseconds for each added replicate: host / CPU back end |\n" + "| --- " * 7 + "|"
        )
        met = [report(name, program, arguments.real, list(runs[name]), folder) for name in names]
    return 0 if all(met) else 1


if __name__ == "__main__":
    sys.exit(main())
