"""Batch estimation for fisheries mark-recapture and stock assessment.

Each command of gpufit is a function here. It takes a path or a data frame, and any option of the
command line with underscores for hyphens:

    result = assess(captures, adult_length=200)
    result.estimates, result.verdict, result.doubts

No file is written unless `out` names a folder.
"""

from . import _engine
from ._call import GpufitWarning, InputError
from ._commands import (
    assess,
    check,
    fit,
    manage,
    mcmc,
    merge,
    profile,
    retro,
    scenarios,
    selftest,
    simulate,
    status_quo,
    sweep,
    tabulate,
)
from ._result import Result, read

__version__: str = _engine.version
__all__ = [
    "GpufitWarning",
    "InputError",
    "Result",
    "assess",
    "check",
    "fit",
    "manage",
    "mcmc",
    "merge",
    "profile",
    "read",
    "retro",
    "scenarios",
    "selftest",
    "simulate",
    "status_quo",
    "sweep",
    "tabulate",
]
