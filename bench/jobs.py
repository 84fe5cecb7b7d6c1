"""The jobs that several benchmarks share."""

from __future__ import annotations

from pathlib import Path


def real_jobs(real: Path | None, replicates: int) -> dict[str, list[str]]:
    """Each job's words, on the data in that folder or else on the built-in examples."""

    def files(**names: str) -> list[str]:
        return [f"--{option}={real / name}" for option, name in names.items()] if real else []

    count = f"--replicates={replicates}"
    chub = files(data="chub/captures_1989_2009.csv")
    lsmr = files(
        data="chub/lsmr_annual.dat",
        control="chub/lsmr_run2.ctl",
        transitions="chub/lsmr_size_transitions.dat",
    )
    sablefish = files(data="sablefish/two_sex.dat", control="sablefish/two_sex.ctl")
    return {
        "main": ["--model=asmr3", count, *chub],
        "population": ["--model=asmr3", count, "--resample=population", *chub],
        "both, fitted key": ["--model=asmr3", count, "--resample=both", "--key=fitted", *chub],
        "assess": ["assess", "--adult-length=200", *chub],
        "integrated": ["--model=integrated", "--starts=5", *chub],
        "sweep": ["sweep", "--model=asmr3", count],
        "sca": ["--model=sca", "--edition=2022", count, *files(control="jack_mackerel/jm2007.ctl")],
        "lsmr": ["--model=lsmr", count, *lsmr],
        "sablefish": ["--model=sablefish", count, *sablefish],
    }
