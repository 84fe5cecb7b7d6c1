"""MCMC with its default settings."""

from __future__ import annotations

from jobs import real_jobs
from measure import Bench


def mcmc(bench: Bench) -> None:
    """MCMC with its default settings, once each, on one thread"""
    bench.allows_shortfalls = True
    for job in ("sca", "sablefish", "integrated"):
        words = [
            word
            for word in real_jobs(bench.real, 0)[job]
            if not word.startswith(("--replicates", "--starts"))
        ]
        seconds = bench.run("mcmc", *words, "--backend=cpu", "--threads=1").cpu
        bench.target(f"{job}: CPU seconds", seconds, high=60)
        bench.target(f"{job}: largest R-hat", bench.recorded("run.json", "max_rhat"), high=1.01)
        bench.target(f"{job}: least effective size", bench.recorded("run.json", "min_ess"), low=400)
    bench.allows_shortfalls = False
