"""What a command returns."""

from __future__ import annotations

import html
import json
import os
from collections.abc import Mapping
from functools import cached_property
from pathlib import Path
from typing import Any

import pandas as pd

from . import _engine
from ._frames import cite_rows, frame_of, rows_on_lines

PathLike = str | os.PathLike[str]


class Result:
    """Each CSV file of the command line is an attribute, such as `estimates`, and a data frame.

    `files` has the bytes of every file, `run` the record of the run, and `summary` what the command
    line would print. `verdict` is "sound", "doubtful" or "failed".
    """

    def __init__(
        self,
        files: dict[str, bytes],
        summary: str = "",
        folder: Path | None = None,
        frames: Mapping[str, pd.DataFrame] | None = None,
    ) -> None:
        """The record is the last of the files. Messages cite the rows of the `frames`."""
        frames = frames or {}
        self.files = files
        self.summary = summary
        self.folder = folder
        self.run: dict[str, Any] = json.loads(next(reversed(files.values()))) if files else {}
        self.converged: bool = not self.run.get("shortfalls")
        self.verdict: str | None = self.run.get("verdict") if self.converged else "failed"
        self.warnings = [cite_rows(text, frames) for text in self.run.get("warnings", [])]
        self._doubts = [
            (doubt["check"], cite_rows(doubt["message"], frames))
            for doubt in self.run.get("doubts", [])
        ]
        for name in ("left_out", "doubtful"):
            if name in self.tables and "data" in frames:
                table = getattr(self, name)
                table["row"] = rows_on_lines(frames["data"], table["line"])

    @property
    def tables(self) -> list[str]:
        """The names of the attributes that are tables."""
        return [name.removesuffix(".csv") for name in self.files if name.endswith(".csv")]

    @cached_property
    def doubts(self) -> pd.DataFrame:
        """The `check` and the `message` of each reason for a verdict other than sound."""
        return pd.DataFrame(self._doubts, columns=["check", "message"])

    @property
    def messages(self) -> list[str]:
        """The warnings and the doubts."""
        return self.warnings + [f"{check}: {message}" for check, message in self._doubts]

    @property
    def report(self) -> str | None:
        """The report, as a page of HTML."""
        return self.files["report.html"].decode() if "report.html" in self.files else None

    def save(self, folder: PathLike) -> None:
        """Writes what `out` would have."""
        inputs = [each["file"] for each in self.run.get("inputs", [])]
        _engine.save(os.fsencode(os.path.expanduser(folder)), list(self.files.items()), inputs)
        self.folder = Path(folder).expanduser().resolve()

    def __getattr__(self, name: str) -> pd.DataFrame:
        if name == "files":
            raise AttributeError(name)
        if (file := f"{name}.csv") not in self.files:
            raise AttributeError(f"there is no table {name}; there are {', '.join(self.tables)}")
        table = self.__dict__[name] = frame_of(file, self.files[file])
        return table

    def __dir__(self) -> list[str]:
        return sorted({*super().__dir__(), *self.tables})

    def __repr__(self) -> str:
        lines = [self.summary, f"Verdict: {self.verdict}", *(f"- {x}" for x in self.messages)]
        return "\n".join([*lines, f"Tables: {', '.join(self.tables)}"]).lstrip()

    def _repr_html_(self) -> str | None:
        if self.report is None:
            return None
        # In a frame of its own, the report's styles leave the notebook's alone.
        style = "width: 100%; height: 45em; border: 0; background: white"
        return f'<iframe sandbox style="{style}" srcdoc="{html.escape(self.report)}"></iframe>'


def read(folder: PathLike, record: str = "run.json") -> Result:
    """The results that an earlier run wrote, such as a merge on a cluster."""
    place = Path(folder).expanduser().resolve()
    text = (place / record).read_bytes()
    names = [
        name for name in json.loads(text)["files"] if name != record and Path(name).name == name
    ]
    return Result({name: (place / name).read_bytes() for name in names} | {record: text}, "", place)
