#!/usr/bin/env python3
"""Builds gpufit with CUDA, runs its jobs on the virtual card, and tables what the card counted.

bench/card_counts.py [--real FOLDER] [--only main,sca,...]

The counts are repeatable. They are not times.
"""

from __future__ import annotations

import argparse
import os
import re
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

from jobs import real_jobs

ROOT = Path(__file__).resolve().parent.parent
KERNEL = re.compile(
    r"^kernel [^\n]*?cuda::(\w+)Body(?:<\(gpufish::Operation\)(\d))?.*?warp instructions (\d+).*?"
    r"active lanes ([\d.]+).*?used / moved ([\d.]+)",
    re.DOTALL | re.MULTILINE,
)
OPERATIONS = {"0": "objective", "2": "Hessian", "3": "outputs", "4": "delta method"}
BODIES = {"Shoal": "fish", "Product": "preconditioner", "Simulator": "draws", "Step": "searches"}


@dataclass(frozen=True)
class Kernel:
    name: str
    instructions: int
    lanes: float
    bytes_used: float


@dataclass(frozen=True)
class Counts:
    kernels: list[Kernel]
    synchronisations: int
    launches: list[tuple[int, int]]  # blocks and path
    allocations: int  # on the card, and pinned
    late_allocations: int

    def instructions(self) -> int:
        return sum(kernel.instructions for kernel in self.kernels)

    def largest_small_launch(self) -> float:
        """As a share of the job's longest path, which runs through every launch."""
        small = [path for blocks, path in self.launches if blocks < 32]
        return max(small, default=0) / sum(path for _, path in self.launches)


def jobs(real: Path | None) -> dict[str, list[str]]:
    # 1,000 of each would take the card an hour. Fewer leave more lanes idle, and launches smaller.
    main = {f"main, {size}": real_jobs(real, size)["main"] for size in (256, 1000)}
    return main | {name: job for name, job in real_jobs(real, 250).items() if name != "main"}


def count(program: Path, words: list[str], **variables: str) -> Counts:
    with tempfile.TemporaryDirectory() as out:
        done = subprocess.run(
            [program, *words, "--backend=cuda", "--threads=1", "--no-report", f"--out={out}"],
            env=os.environ | {"VCARD_COUNTS": "1", "VCARD_LAUNCHES": "1"} | variables,
            capture_output=True,
            text=True,
        )
    waits = re.search(r"synchronisations (\d+)", done.stderr)
    if done.returncode != 0 or waits is None:
        raise SystemExit(f"{' '.join(words)} failed:\n{done.stderr[-3000:]}")
    kernels = [
        Kernel(
            OPERATIONS.get(op, BODIES.get(body, body.lower())), int(n), float(lanes), float(used)
        )
        for body, op, n, lanes, used in KERNEL.findall(done.stderr)
    ]
    launches = re.findall(r"^launch (\d+) (\d+)", done.stderr, re.MULTILINE)
    return Counts(
        kernels,
        int(waits[1]),
        [(int(blocks), int(path)) for blocks, path in launches],
        sum(map(int, re.findall(r"(?:allocations|pinned blocks) (\d+)", done.stderr))),
        int(re.findall(r"after the first launch (\d+)", done.stderr)[0]),
    )


def report(name: str, words: list[str], counts: Counts) -> bool:
    """Prints the job's row, with a miss in bold. Returns whether there was none."""
    met = []

    def judged(text: str, good: bool) -> str:
        met.append(good)
        return text if good else f"**{text}**"

    total = counts.instructions()
    large = [
        f"{k.name} {k.instructions / total:.0%}: {judged(f'{k.lanes:.1f}', k.lanes >= 24)}, "
        + judged(f"{k.bytes_used:.0%}", k.bytes_used >= 0.7)
        for k in counts.kernels
        if k.instructions > total / 10
    ]
    replicates = next((int(w.partition("=")[2]) for w in words if "--replicates" in w), 1)
    each, waits, small = total / replicates, counts.synchronisations, counts.largest_small_launch()
    cells = [
        name,
        judged(f"{each:,.0f}", replicates != 256 or each <= 140_000),
        judged(str(waits), replicates != 256 or waits <= 100),
        judged(f"{small:.1%}", replicates in (1, 256) or small <= 0.1),
        "; ".join(large),
    ]
    print(f"| {' | '.join(cells)} |", flush=True)
    return all(met)


def build(folder: Path) -> Path:
    card = folder / "virtual-card"
    commands: list[list[str | Path]] = [
        ["cmake", "-S", ROOT, "-B", folder, "-G", "Unix Makefiles", "-DGPUFIT_CUDA=ON"],
        ["cmake", "--build", folder, "--parallel", str(os.cpu_count())],
        [ROOT / "tests" / "virtual-card" / "link", folder, card],
    ]
    for command in commands:
        subprocess.run(command, check=True, stdout=sys.stderr)
    return card / "gpufit"


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--real", type=Path, help="the folder of real data [the examples]")
    parser.add_argument("--build", type=Path, default=ROOT / "build-card")
    parser.add_argument("--only", help="the jobs whose names begin with these")
    arguments = parser.parse_args()
    wanted = tuple((arguments.only or "").split(","))
    chosen = {name: job for name, job in jobs(arguments.real).items() if name.startswith(wanted)}
    program = build(arguments.build)

    print(
        "| job | warp instructions a replicate | synchronisations | largest small launch "
        "| large kernels: share, active lanes, bytes used |\n" + "| --- " * 5 + "|"
    )
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        results = pool.map(lambda words: count(program, words), chosen.values())
        met = [report(*job, counts) for job, counts in zip(chosen.items(), results, strict=True)]
    return 0 if all(met) else 1


if __name__ == "__main__":
    sys.exit(main())
