"""Builds the shared library and the command with cargo, and puts them into the package."""

import json
import os
import shutil
import subprocess
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface
from packaging.tags import platform_tags


def wants_mpi() -> bool:
    setting = os.environ.get("RSIMEX_MPI", "").strip().lower()
    if setting not in ("", "0", "off", "no", "false", "1", "on", "yes", "true"):
        raise ValueError(f"RSIMEX_MPI is {setting!r}, but must be 0 or 1")
    return setting in ("1", "on", "yes", "true")


class CargoHook(BuildHookInterface):  # type: ignore[type-arg]
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        command = ["cargo", "build", "--release", "--locked", "--message-format=json-render-diagnostics"]
        command += ["--features", "mpi"] if wants_mpi() else []
        report = subprocess.run(command, cwd=self.root, check=True, stdout=subprocess.PIPE, text=True).stdout
        files = [Path(name) for line in report.splitlines() for name in json.loads(line).get("filenames", [])]
        for names in (("librsimex.so", "librsimex.dylib", "rsimex.dll"), ("rsimex", "rsimex.exe")):
            built = next(file for file in files if file.name in names)
            if version == "editable":
                # A program that has the old file open keeps it.
                target = Path(self.root, "bindings/python/rsimex/_built", built.name)
                target.parent.mkdir(exist_ok=True)
                target.unlink(missing_ok=True)
                shutil.copy(built, target)
            else:
                build_data["force_include"][str(built)] = f"rsimex/_built/{built.name}"
        # ctypes serves every Python, and nothing here has been checked against the rules of manylinux.
        platform = next(tag for tag in platform_tags() if not tag.startswith(("manylinux", "musllinux")))
        build_data.update(pure_python=False, tag=f"py3-none-{platform}")
