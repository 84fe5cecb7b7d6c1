#!/usr/bin/env python3
"""The speed of `--model robust`: beside TMB, on many fish, and in `assess` on the chub records.

Prints the figures of bench/results/robust.md.
"""

import argparse
import csv
import json
import statistics
import tempfile
from dataclasses import replace
from pathlib import Path

import rivers
from measure import HERE, Bench

ONE_THREAD = ["--backend=cpu", "--threads=1"]
RIVER = rivers.River("sucker", 10, 700, 0.15, efforts=(1.4, 1, 0.6), leave=0.25, stay_away=0.5)


def beside_tmb(bench: Bench) -> None:
    records = bench.folder / "river.csv"
    rivers.simulate(replace(RIVER, move=0.4), 1, records)
    job = [f"--data={records}", "--model=robust", "--replicates=1000", *ONE_THREAD]
    job += ["--min-length=0", "--intervals=1", "--survival=~site", "--capture=~season+site"]
    job += ["--away=~was_away"]
    peer = ["Rscript", str(HERE / "tmb" / "robust" / "peer.R"), str(records), "1000"]
    rounds = []
    for _ in range(bench.rounds):
        theirs = bench.results_of([*peer, str(bench.folder / "tmb")])
        rounds.append(theirs | {"ours": bench.compare([job])[0].cpu})
    seconds = {name: statistics.median(each[name] for each in rounds) for name in rounds[0]}
    print(f"1,000 refits: {seconds['ours']:.3f} s as a whole command")
    for form in ("histories", "counts"):
        print(f"  TMB's loop on {form}: {seconds[form]:.2f} s")
        bench.target("its time over ours", seconds[form] / seconds["ours"], low=20)
    record = json.loads((bench.folder / "out" / "run.json").read_text())
    bench.target("gap in the objective", abs(record["objective"] - theirs["objective"]), high=1e-3)
    with (bench.folder / "out" / "estimates.csv").open() as file:
        row = next(x for x in csv.DictReader(file) if x["quantity"] == "survival")
    spreads = f"{theirs['histories_spread']:.4f} and {theirs['counts_spread']:.4f}"
    print(f"  the sd of one survival: {float(row['se']):.4f}; in TMB {spreads}")


def many_fish(bench: Bench) -> None:
    records = bench.folder / "river.csv"
    job = [f"--data={records}", "--model=robust", "--survival=~length", "--away=~was_away"]
    costs = []
    for recruits in (3000, 30000):
        rivers.simulate(replace(RIVER, years=20, recruits=recruits, capture=0.1), 1, records)
        with records.open() as file:
            fish = len({row["tag"] for row in csv.DictReader(file)})
        cost = bench.compare([job + ONE_THREAD])[0]
        costs.append(cost)
        print(f"{fish:,} fish: {cost.cpu:.2f} s, {cost.megabytes:.0f} MB")
    bench.target("CPU seconds for the first", costs[0].cpu, high=10)
    bench.target("its MB", costs[0].megabytes, high=1000)
    bench.target("time for ten times the fish", costs[1].cpu / costs[0].cpu, high=10)


def chub(bench: Bench) -> None:
    if bench.real is None:
        return
    job = ["assess", f"--data={bench.real}/chub/captures_1989_2009.csv", "--adult-length=200"]
    cost = bench.compare([job + ONE_THREAD])[0]
    print(f"assess on the chub records: {cost.megabytes:.0f} MB")
    bench.target("CPU seconds", cost.cpu, high=10)


def main() -> int:
    parts = {part.__name__: part for part in (beside_tmb, many_fish, chub)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--gpufit", type=Path, default=Path("build/gpufit"))
    parser.add_argument("--real", type=Path, help="the folder of real data, which `chub` needs")
    parser.add_argument("--only", choices=parts, nargs="+", default=list(parts))
    given = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        bench = Bench(given.gpufit, None, given.real, 3, Path(name))
        for part in given.only:
            parts[part](bench)
    return int(bench.missed)


if __name__ == "__main__":
    raise SystemExit(main())
