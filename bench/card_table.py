#!/usr/bin/env python3
"""For someone with a GPU: checks it, times it beside the CPU, and prints a table to send back.

It needs only build/gpufit, and uses the built-in examples.
"""

from __future__ import annotations

import argparse
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from jobs import real_jobs


def output_of(*command: str | Path) -> str:
    return subprocess.run(command, capture_output=True, text=True).stdout.strip()


def wall_seconds(gpufit: Path, words: list[str], backend: str) -> str:
    with tempfile.TemporaryDirectory() as out:
        start = time.perf_counter()
        command = [str(gpufit), *words, f"--backend={backend}", f"--out={out}"]
        status = subprocess.run(command, capture_output=True).returncode
        return f"{time.perf_counter() - start:.3g}" if status == 0 else f"exit status {status}"


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    usual = Path(__file__).resolve().parent.parent / "build" / "gpufit"
    parser.add_argument("--gpufit", type=Path, default=usual)
    parser.add_argument("--replicates", type=int, nargs="+", default=[1000, 10_000])
    arguments = parser.parse_args()
    print(output_of(arguments.gpufit, "--version"))
    if shutil.which("nvidia-smi"):
        print(output_of("nvidia-smi", "--query-gpu=name,driver_version", "--format=csv,noheader"))
    check = output_of(arguments.gpufit, "selftest")
    if "cuda is skipped" in check or "FAILED" in check:
        print(check)
        return 1
    print("The self-test passed.\n\n| job | replicates | cpu, wall s | cuda, wall s |")
    print("| --- " * 4 + "|")
    for count in arguments.replicates:
        for name, words in real_jobs(None, count).items():
            if name == "assess":
                continue
            times = [wall_seconds(arguments.gpufit, words, backend) for backend in ("cpu", "cuda")]
            print(f"| {name} | {count} | {' | '.join(times)} |", flush=True)
    return 0


if __name__ == "__main__":
    sys.exit(main())
