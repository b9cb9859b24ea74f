"""Builds the shared library with cargo and puts it into the wheel."""

import json
import os
import subprocess
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface


class CargoHook(BuildHookInterface):  # type: ignore[type-arg]
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        command = ["cargo", "build", "--release", "--locked", "--package", "rsimex"]
        command += ["--message-format=json-render-diagnostics"]
        command += ["--features", "mpi"] if os.environ.get("RSIMEX_MPI") else []
        report = subprocess.run(command, cwd=self.root, check=True, stdout=subprocess.PIPE, text=True).stdout
        files = [Path(name) for line in report.splitlines() for name in json.loads(line).get("filenames", [])]
        library = next(file for file in files if file.name in ("librsimex.so", "librsimex.dylib", "rsimex.dll"))
        build_data["force_include"][str(library)] = f"rsimex/{library.name}"
        build_data.update(pure_python=False, infer_tag=True)
