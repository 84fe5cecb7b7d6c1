"""The commands. `gpufit COMMAND --help` lists the options of each.

A flag is True, a list is any sequence, `columns` may be a dict, and any table may be a data frame.
`progress` is True, False, or a function that is given the words.
"""

from __future__ import annotations

from collections.abc import Iterable

import pandas as pd

from ._call import run
from ._result import PathLike, Result

Data = pd.DataFrame | PathLike | None


def fit(data: Data = None, model: str | None = None, **options: object) -> Result:
    """Fits a model, with or without `replicates`."""
    return run("fit", {"data": data, "model": model, **options})[0]


def assess(data: Data = None, **options: object) -> Result:
    """From capture records to a checked assessment. It needs no biology."""
    return run("assess", {"data": data, **options})[0]


def check(data: Data = None, **options: object) -> Result:
    """Says what capture records hold, and tests their goodness of fit."""
    return run("check", {"data": data, **options})[0]


def tabulate(data: Data = None, model: str | None = None, **options: object) -> Result:
    """Turns capture records into the model's ADMB table file."""
    return run("tabulate", {"data": data, "model": model, **options})[0]


def retro(data: Data = None, model: str | None = None, **options: object) -> Result:
    """Refits without the last years, and gives Mohn's rho."""
    return run("retro", {"data": data, "model": model, **options})[0]


def profile(data: Data = None, model: str | None = None, **options: object) -> Result:
    """Profiles the objective over one `parameter`."""
    return run("profile", {"data": data, "model": model, **options})[0]


def mcmc(data: Data = None, model: str | None = None, **options: object) -> Result:
    """Samples the posterior with many chains at once."""
    return run("mcmc", {"data": data, "model": model, **options})[0]


def scenarios(data: Data = None, model: str | None = None, **options: object) -> Result:
    """Compares the sampling scenarios of the settings file `config`."""
    return run("scenarios", {"data": data, "model": model, **options})[0]


def simulate(data: Data = None, model: str | None = None, **options: object) -> Result:
    """Simulates a population, and gives its data and truth."""
    return run("simulate", {"data": data, "model": model, **options})[0]


def sweep(data: Data = None, model: str | None = None, **options: object) -> Result:
    """Simulates, fits and scores a grid of designs."""
    return run("sweep", {"data": data, "model": model, **options})[0]


def manage(data: Data = None, model: str | None = None, **options: object) -> Result:
    """Tries harvest rules on simulated stocks, and refits the model each year.

    A `rule` may be a function, which is given a data frame with a row for each trial, once a year.
    It returns each trial's catch, or rates of fishing as {"F": ...}.
    """
    return run("manage", {"data": data, "model": model, **options})[0]


def status_quo(data: Data = None, **options: object) -> Result:
    """Gives the sablefish catch limit without a fitted model."""
    return run("status-quo", {"data": data, **options})[0]


def merge(folders: Iterable[PathLike], **options: object) -> Result:
    """Joins the shards of a fit, a sweep or management trials."""
    return run("merge", {"folders": folders, **options})[0]


def selftest(**options: object) -> Result:
    """Compares every back end on this machine with the reference. The `summary` tells how."""
    result, status = run("selftest", options)
    result.converged = status == 0
    result.verdict = "sound" if result.converged else "failed"
    return result
