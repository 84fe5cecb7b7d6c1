"""Data frames, on their way to and from the engine."""

from __future__ import annotations

import re
from collections.abc import Mapping
from typing import Any

import numpy as np
import numpy.typing as npt
import pandas as pd

from . import _engine


def _cells(column: pd.Series[Any]) -> tuple[str, object]:
    if isinstance(column.dtype, pd.DatetimeTZDtype):
        # A time keeps the clock of its own zone.
        column = column.dt.tz_localize(None)
    kind = column.dtype.kind
    if kind == "M":
        days = (column.to_numpy() - np.datetime64(0, "D")) / np.timedelta64(1, "D")
        if not np.any(days % 1 > 0):
            return "d", days.tobytes()
        column = column.dt.strftime("%Y-%m-%d %H:%M:%S.%f").str[:-3]
    elif kind == "m":
        return "n", (column.to_numpy() / np.timedelta64(1, "D")).tobytes()
    elif kind in "iuf":
        numbers = (
            np.asarray(column.array, float)
            if isinstance(column.dtype, np.dtype)
            else column.to_numpy(float, na_value=np.nan)
        )
        # Longer whole numbers may be tags, which must keep every digit.
        if kind == "f" or not (np.abs(numbers) >= 2**53).any():
            return "n", numbers.tobytes()
    cells = np.asarray(column.array, object).tolist()
    return "t", cells if set(map(type, cells)) == {str} else [_text(cell) for cell in cells]


def _text(cell: object) -> str | None:
    if cell is None or cell is pd.NA or cell != cell:
        return None
    if isinstance(cell, float) and cell.is_integer() and abs(cell) < 2**53:
        return str(int(cell))
    return str(cell)


def csv_of(frame: pd.DataFrame) -> bytes:
    """An index with a name, such as the year, counts as a column."""
    levels = [name for name in frame.index.names if name is not None and name not in frame.columns]
    whole = frame.reset_index(levels) if levels else frame
    return _engine.frame_csv([(str(name), *_cells(column)) for name, column in whole.items()])


def frame_of(file: str, csv: bytes) -> pd.DataFrame:
    columns = _engine.columns(file, csv)
    values = []
    for _, kind, cells in columns:
        cells = np.array(cells, object) if kind == "t" else np.frombuffer(cells)
        values.append(
            cells.astype(np.int64) if kind == "w" and not np.isnan(cells).any() else cells
        )
    names = [name for name, _, _ in columns]
    if len(set(names)) == len(names):
        return pd.DataFrame(dict(zip(names, values, strict=True)), copy=False)
    # TMB gives every element of a vector the vector's name.
    return pd.DataFrame(dict(enumerate(values))).set_axis(names, axis="columns")


def rows_on_lines(frame: pd.DataFrame, lines: npt.ArrayLike) -> npt.NDArray[np.intp]:
    """The header is row 0, and a cell may hold line breaks."""
    heights = np.ones(len(frame), dtype=int)
    for _, column in frame.items():
        if column.dtype.kind == "O" and "\n" in "".join(texts := [*map(str, column.tolist())]):
            heights += [text.count("\n") for text in texts]
    first = 2 + sum(str(name).count("\n") for name in frame.columns)
    return np.asarray(np.searchsorted(first + heights.cumsum() - heights, lines, side="right"))


def cite_rows(text: str, frames: Mapping[str, pd.DataFrame]) -> str:
    """The engine reads a frame as the file <name>. This turns its lines back into rows."""
    for name, frame in frames.items():
        if f"<{name}>" not in text and len(frames) > 1:
            continue

        def cited(found: re.Match[str], name: str = name, frame: pd.DataFrame = frame) -> str:
            row = int(rows_on_lines(frame, int(found[2])))
            place = f"row {row} (index {frame.index[row - 1]})" if row > 0 else "names"
            return f"{name}, {place}" if found[1] else place

        text = re.sub(rf"(?:(<{name}>:)|\bline )(\d+)", cited, text).replace(f"<{name}>", name)
    return text
