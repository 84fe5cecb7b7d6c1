#!/usr/bin/env python3
"""Tables what the CUDA compiler says of each kernel, for sm_80 and sm_90. It needs no card."""

from __future__ import annotations

import os
import re
import subprocess
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
ARCHITECTURES = ("sm_80", "sm_90")
OPERATIONS = {"0": "objective", "2": "curvature", "3": "report", "4": "spread"}
# The name and block size of each other kernel, as kernels/cuda has them.
BODIES = {
    "ResampleBody": ("resample", 128),
    "RowCountBody": ("rows", 128),
    "MixtureBody": ("mixture", 256),
    "SimulatorBody": ("draw", 256),
    "ParametricBody": ("bootstrap", 128),
    "ProductBody": ("preconditioner", 128),
    "StartBody": ("start", 32),
    "ReadingBody": ("reading", 32),
    "StepBody": ("step", 32),
    "FinishBody": ("finish", 256),
    "BulkBody": ("uncaught", 64),
    "CohortBody": ("cohorts", 32),
    "CopyBody": ("copy", 128),
    "ShoalBody": ("fish", 128),
    "TallyBody": ("tally", 256),
    "TablesBody": ("tables", 256),
}
ENTRY = re.compile(
    r"entry function '(\w+)'.*?(\d+) bytes stack frame, (\d+) bytes spill stores.*?Used (\d+) reg",
    re.DOTALL,
)


def occupancy(registers: int, threads: int) -> int:
    """In % of 64 warps. Both have four banks of 16,384 registers, given to a warp in 256s."""
    warps = 4 * (16_384 // (-(-registers * 32 // 256) * 256))
    blocks = min(32, min(warps, 64) // (threads // 32))
    return round(100 * blocks * threads / 32 / 64)


def kernels_of(source: str, architecture: str) -> dict[str, str]:
    command = ["nvcc", "-std=c++20", "-O3", "--expt-relaxed-constexpr", f"-I{ROOT}", "-cubin"]
    command += [f"-arch={architecture}", "-Xptxas=-v", "-o", os.devnull]
    command += [str(ROOT / "kernels" / "cuda" / f"{source}.cu")]
    report = subprocess.run(command, capture_output=True, text=True, check=True).stderr
    cells = {}
    for symbol, stack, spills, registers in ENTRY.findall(report):
        if operation := re.search(r"OperationE(\d)", symbol):
            name, threads = OPERATIONS[operation[1]], 128
        else:
            name, threads = next(body for word, body in BODIES.items() if word in symbol)
        cells[name] = f"{registers}, {spills}, {stack}, {occupancy(int(registers), threads)}%"
    return cells


def main() -> None:
    jobs = [(source, each) for source in ("tape", "simulator") for each in ARCHITECTURES]
    with ThreadPoolExecutor(len(os.sched_getaffinity(0))) as pool:
        rows = list(pool.map(lambda job: kernels_of(*job), jobs))
    names = [*OPERATIONS.values(), *(name for name, _ in BODIES.values())]
    print("Registers, bytes spilled, bytes of stack, and the occupancy that registers allow\n")
    print(f"| | {' | '.join(names)} |\n{'| --- ' * (1 + len(names))}|")
    for job, cells in zip(jobs, rows, strict=True):
        print(f"| {' '.join(job)} | {' | '.join(cells.get(name, '') for name in names)} |")


if __name__ == "__main__":
    main()
