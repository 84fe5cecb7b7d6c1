"""Runs a command in the engine."""

from __future__ import annotations

import os
import sys
import warnings
from collections.abc import Callable, Iterable, Mapping
from contextlib import closing
from pathlib import Path

import numpy as np
import pandas as pd

from . import _engine
from ._frames import cite_rows, csv_of
from ._result import Result
from ._rules import Rule, answer_rule, split_rules

_FORMULAS = ("survival", "capture", "move", "away", "report")


class InputError(ValueError):
    """The engine refused the call or its data. The message says where, and why."""


class GpufitWarning(UserWarning):
    """A warning or a doubt about a result."""


def _texts(name: str, value: object) -> list[str]:
    if isinstance(value, bool | np.bool_):
        return [str(value).lower()]
    if isinstance(value, str | os.PathLike):
        # A formula's tilde is no home folder.
        return [os.fspath(value) if name in _FORMULAS else os.path.expanduser(value)]
    if isinstance(value, Mapping):
        return [f"{key}={item}" for key, item in value.items()]
    if isinstance(value, Iterable):
        if texts := [text for item in value for text in _texts(name, item)]:
            return texts
        raise InputError(f"{name} is empty")
    return [str(value)]


def _show_progress(text: str) -> None:
    print(f"\r{text:<60}", end="" if text else "\r", file=sys.stderr, flush=True)


def _wait_for(task: _engine.Task, progress: object, rules: Mapping[str, Rule]) -> None:
    if progress is None:
        progress = "ipykernel" in sys.modules or (sys.stderr is not None and sys.stderr.isatty())
    show: Callable[[str], object] = _show_progress
    if callable(progress):
        show = progress
    shown = ""
    # Python looks for Ctrl-C between these waits.
    while not task.wait():
        answer_rule(task, rules)
        if progress and (text := task.progress()) != shown:
            show(shown := text)
    if shown:
        show("")


def run(command: str, options: Mapping[str, object]) -> tuple[Result, int]:
    """Also returns what would be the exit status."""
    rules: dict[str, Rule] = {}
    if options.get("rule") is not None:
        words, rules = split_rules(options["rule"])
        options = {**options, "rule": words}
    frames = {name: value for name, value in options.items() if isinstance(value, pd.DataFrame)}
    settings = []
    for name, value in options.items():
        if value is not None and name != "progress":
            texts = [f"<{name}>"] if name in frames else _texts(name, value)
            for text in texts if name == "folders" else [",".join(texts)]:
                settings.append((name.replace("_", "-"), os.fsencode(text)))
    inputs = {f"<{name}>": csv_of(frame) for name, frame in frames.items()}
    out = dict(settings).get("out")
    with closing(_engine.Task(command, settings, inputs, out is not None)) as task:
        _wait_for(task, options.get("progress"), rules)
        if task.error():
            raise InputError(cite_rows(task.error(), frames))
        folder = None if out is None else Path(os.fsdecode(out)).resolve()
        result = Result(task.files(), cite_rows(task.summary(), frames), folder, frames)
        if task.echoed():
            print(task.echoed(), end="", file=sys.stderr)
        status = task.status()
    for text in result.messages:
        warnings.warn(text, GpufitWarning, stacklevel=3)
    return result, status
