#!/usr/bin/env python3
"""Holds a program to the options, files, columns and record keys of every earlier release.

releases.py PROGRAM           checks it against tests/stored/releases
releases.py PROGRAM --record  adds its own release there, which is done once for each release
"""

from __future__ import annotations

import json
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

STORED = Path(__file__).resolve().parent.parent / "stored" / "releases"
COMMANDS = "fit retro profile mcmc scenarios sweep simulate tabulate merge check assess manage"
SMALL = "--years 8 --recruits 400"
# They run in one folder, in this order. A release is held only to those that it could run.
CALLS = [
    f"simulate {SMALL} --out made",
    f"simulate {SMALL} --write tables",
    "simulate --simulator length --years 5 --write tables",
    "simulate --model sca",
    "tabulate --model asmr3 --data made/captures.csv",
    "tabulate --model lsmr --data made/captures.csv",
    "check --data made/captures.csv",
    "assess --data made/captures.csv --adult-length 200 --peels 1",
    "--model asmr3 --data made/captures.csv --replicates 4 --draws --admb run",
    "--model asmr3 --data made/captures.csv --replicates 4 --resample population",
    "--model asmr3 --data made/captures.csv --replicates 4 --resample parametric --shard 0/1",
    "--model asmr3 --data made/captures.csv --starts 2",
    "--model growth --data made/captures.csv --replicates 4",
    "--model cjs --data made/captures.csv --replicates 4",
    "--model cjs --random survival,capture --replicates 4",
    *(f"--model {model} --replicates 4" for model in ("growth", "lsmr", "sablefish", "petersen")),
    "--model robust --away none,~1 --adult-length 163 --replicates 4",
    "--model sca --replicates 4 --admb run",
    "--model sca --project 2 --project-f F40",
    "retro --model asmr3 --data made/captures.csv --peels 1",
    "profile --model asmr3 --data made/captures.csv --parameter mortality",
    "mcmc --model growth --warmup 20 --iterations 20",
    f"sweep --model asmr3 {SMALL} --replicates 2",
    "--data simulated.job --draws",
    "manage --model sca --years 2 --trials 3 --rule F40 --draws --write-trial 1",
]


def options_of(program: str, command: str) -> list[str]:
    found: set[str] = set()
    for flag in ("--help", "--help-all"):
        done = subprocess.run([program, command, flag], capture_output=True, text=True)
        if done.returncode == 0 and f"gpufit {command}" in done.stdout:
            found |= set(re.findall(r"^ +(?:-\w,)?(--[\w-]+)", done.stdout, re.MULTILINE))
    return sorted(found)


def content_of(path: Path) -> str:
    if path.suffix == ".json":
        return ",".join(sorted(json.loads(path.read_text())))
    return path.read_text().partition("\n")[0] if path.suffix == ".csv" else ""


def interface_of(program: str) -> dict[str, dict[str, str]]:
    options = {command: " ".join(options_of(program, command)) for command in COMMANDS.split()}
    interface = {"options": {command: words for command, words in options.items() if words}}
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "simulated.job").symlink_to(STORED.parent / "job_1" / "simulated.job")
        for number, call in enumerate(CALLS):
            out = "made" if "--out" in call else f"out{number}"
            words = call.split() + ([] if "--out" in call else ["--out", out])
            done = subprocess.run([program, *words], cwd=folder, capture_output=True)
            if done.returncode in (0, 2):
                # The draws decide which parameters are traced.
                files = sorted(f for f in Path(folder, out).iterdir() if "_trace_" not in f.name)
                interface[call] = {path.name: content_of(path) for path in files}
            if out == "made":
                # Some columns are named for the data's lengths, and a seed's draws may change.
                shutil.copy(STORED / "captures.csv", Path(folder, out))
    return interface


def breaks(earlier: dict[str, dict[str, str]], now: dict[str, dict[str, str]]) -> list[str]:
    found = []
    for call, parts in earlier.items():
        for name, content in parts.items():
            present = now.get(call, {}).get(name)
            if present is None:
                found.append(f"{call}: {name} has gone")
            elif call == "options" or name.endswith(".json"):
                lost = set(re.split("[ ,]", content)) - set(re.split("[ ,]", present))
                found += [f"{call}: {name} has lost {word}" for word in sorted(lost)]
            elif not f"{present},".startswith(f"{content},"):
                found.append(f"{call}: {name} had the columns {content}, and has {present}")
    return found


def main() -> int:
    program = str(Path(sys.argv[1]).resolve())
    now = interface_of(program)
    if "--record" in sys.argv:
        version = subprocess.check_output([program, "--version"], text=True).split()[-1]
        (STORED / f"{version}.json").write_text(json.dumps(now, indent=1) + "\n")
        return 0
    releases = sorted(STORED.glob("*.json"))
    faults = [
        f"since {release.stem}: {fault}"
        for release in releases
        for fault in breaks(json.loads(release.read_text()), now)
    ]
    faults += [f"{call} did not run" for call in CALLS if call not in now]
    print("\n".join([*faults, f"{len(releases)} releases, {len(faults)} faults"]))
    return 1 if faults or not releases else 0


if __name__ == "__main__":
    sys.exit(main())
