"""Runs clang-tidy on all the C++ of a configured build folder.

Nearly all of its time goes on library headers, so files that share their flags are checked in one
translation unit. It cannot parse CUDA 13, so the .cu files are left to nvcc's warnings; the kernels
themselves are headers that the tests compile as C++.
"""

from __future__ import annotations

import json
import os
import re
import shlex
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

# These say nothing to clang, or are GCC's own.
DROPPED = re.compile(r"-(Werror|Wno-(restrict|maybe-uninitialized)|(fsanitize|m\w+-max)=.*)$")


def units(build: Path) -> dict[tuple[str, ...], list[str]]:
    """Source files by their flags. A file built for several targets is checked for the last."""
    flags_of: dict[str, tuple[str, ...]] = {}
    for entry in json.loads((build / "compile_commands.json").read_text()):
        words = shlex.split(entry["command"])
        flags = tuple(word for word in words[1 : words.index("-o")] if not DROPPED.match(word))
        path = Path(entry["file"])
        if path.suffix == ".cxx":  # one of CMake's unity files
            names = re.findall(r'#include "(.*)"', path.read_text())
        else:
            names = [str(path)] if path.suffix == ".cpp" else []
        flags_of.update({name: flags for name in names if not name.startswith(f"{build}/")})
    groups: dict[tuple[str, ...], list[str]] = {}
    for name, flags in flags_of.items():
        groups.setdefault(flags, []).append(name)
    return groups


def check(unit: Path, flags: tuple[str, ...], names: list[str]) -> bool:
    unit.write_text("".join(f'#include "{name}"\n' for name in names))
    root = Path.cwd()
    command = ["clang-tidy", "--quiet", f"--config-file={root / '.clang-tidy'}"]
    command += [f"--header-filter=^{re.escape(str(root))}/", str(unit), "--", *flags]
    result = subprocess.run(command, capture_output=True, text=True)
    print(result.stdout + (result.stderr if result.returncode != 0 else ""), end="")
    return result.returncode == 0


def main() -> int:
    build = Path(sys.argv[1]).resolve()
    groups = sorted(units(build).items(), key=lambda group: -len(group[1]))
    with ThreadPoolExecutor(len(os.sched_getaffinity(0))) as pool:
        runs = [pool.submit(check, build / f"tidy_{i}.cpp", *g) for i, g in enumerate(groups)]
    print(f"clang-tidy checked {sum(len(names) for _, names in groups)} source files")
    return 0 if all(run.result() for run in runs) else 1


if __name__ == "__main__":
    sys.exit(main())
