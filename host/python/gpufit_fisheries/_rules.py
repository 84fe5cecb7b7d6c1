"""Harvest rules that are the user's own functions."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping

import numpy as np
import pandas as pd

from . import _engine
from ._frames import frame_of

Rule = Callable[[pd.DataFrame], object]


def split_rules(rule: object) -> tuple[list[object], dict[str, Rule]]:
    """The words that the engine takes for the rules, and the functions among them by name."""
    words: list[object] = []
    functions: dict[str, Rule] = {}
    is_many = isinstance(rule, Iterable) and not isinstance(rule, str | Mapping)
    for item in rule if is_many and isinstance(rule, Iterable) else [rule]:
        usual = str(getattr(item, "__name__", "own")).replace("<lambda>", "own")
        for label, each in item.items() if isinstance(item, Mapping) else [(usual, item)]:
            if not callable(each):
                words.append(each)
                continue
            name = str(label).replace(",", " ")
            if name in functions:
                name += str(len(functions) + 1)
            functions[name] = each
            words.append(f"own:{name}")
    return words, functions


def answer_rule(task: _engine.Task, functions: Mapping[str, Rule]) -> None:
    """If the engine is waiting for a rule."""
    if (question := task.question()) is None:
        return
    name, table = question
    advice = functions[name](frame_of("rule.csv", table))
    kind = "catch"
    if isinstance(advice, Mapping | pd.DataFrame) and list(advice) in (["F"], ["catch"]):
        kind = str(next(iter(advice)))
        advice = advice[kind]
    values = np.asarray(advice)
    if values.dtype.kind not in "iuf":
        raise TypeError(f'the rule {name} must return catches as numbers, or rates as {{"F": ...}}')
    task.answer(values.ravel().tolist(), kind == "F")
