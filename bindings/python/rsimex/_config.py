"""Configurations."""

from __future__ import annotations

import contextlib
import ctypes
import numbers
import os
import tempfile
import weakref
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import _arguments
from ._arguments import Path, fetch, text
from ._c import library as _library

_Value = float | str | Sequence[float]


def _is_int64(value: object) -> bool:
    return isinstance(value, numbers.Integral) and abs(int(value)) < 2**63


def _reloaded(path: str, content: bytes) -> Config:
    # The tables that a file names are found from its folder.
    with contextlib.suppress(OSError), open(path, "rb") as original:
        if original.read() == content:
            return Config.load(path)
    # Only the library knows how it decodes a file.
    with tempfile.TemporaryDirectory() as folder:
        with open(path := os.path.join(folder, "config.toml"), "wb") as file:
            file.write(content)
        return Config.load(path)


def _rebuilt(source: str | bytes, keys: Mapping[str, Any], path: str = "") -> Config:
    config = Config.parse(source) if isinstance(source, str) else _reloaded(path, source)
    for key, value in keys.items():
        if isinstance(value, dict):
            config.set_table(int(key.removeprefix("phase")[0]), **value)
        else:
            config[key] = value
    return config


class Config:
    """A configuration, from dotted keys, TOML text or a TOML file."""

    def __init__(self, keys: Mapping[str, _Value] | None = None) -> None:
        self._own(fetch(ctypes.c_void_p, _library.rsimex_config_create))
        for key, value in (keys or {}).items():
            self[key] = value

    def _own(self, handle: int, source: str | bytes = "") -> Config:
        self._handle = handle
        # What a copy is made from: the text or the bytes of the file, and the keys that were set since.
        self._source, self._path = source, ""
        self._keys: dict[str, Any] = {}
        weakref.finalize(self, _library.rsimex_config_destroy, handle)
        return self

    @classmethod
    def parse(cls, toml: str) -> Config:
        return cls.__new__(cls)._own(fetch(ctypes.c_void_p, _library.rsimex_config_parse, text(toml)), toml)

    @classmethod
    def load(cls, path: Path) -> Config:
        config = cls.__new__(cls)._own(fetch(ctypes.c_void_p, _library.rsimex_config_load, _arguments.path(path)))
        with open(path, "rb") as file:
            config._source, config._path = file.read(), os.path.abspath(os.fsdecode(path))
        return config

    def __reduce__(self) -> tuple[Any, ...]:
        return _rebuilt, (self._source, self._keys, self._path)

    def __setitem__(self, key: str, value: _Value) -> None:
        target, given = (self._handle, text(key)), np.asarray(value).tolist()
        if isinstance(given, str):
            _library.rsimex_config_set_string(*target, text(given))
        elif not isinstance(given, list):
            setter = _library.rsimex_config_set_integer if _is_int64(given) else _library.rsimex_config_set_real
            setter(*target, given)
        elif all(map(_is_int64, given)):
            _library.rsimex_config_set_integers(*target, (ctypes.c_int64 * len(given))(*given), len(given))
        else:
            _library.rsimex_config_set_reals(*target, (ctypes.c_double * len(given))(*given), len(given))
        self._keys.pop(key, None)
        self._keys[key] = given

    def set_table(self, phase: int, **columns: ArrayLike) -> None:
        """Gives phase 1 or 2 the fluid of a table: p, T, rho, h and s, and perhaps viscosity and conductivity.

        The columns are broadcast against each other, so p and T may be the two axes of a grid.
        """
        values = np.stack(np.broadcast_arrays(*(np.asarray(column, np.float64) for column in columns.values())))
        values = np.ascontiguousarray(values.reshape(len(columns), -1))
        names = text(",".join(columns))
        _library.rsimex_config_set_table(self._handle, phase, names, values.ctypes.data, *values.shape[::-1])
        self._keys.pop(f"phase{phase}.table", None)
        self._keys[f"phase{phase}.table"] = dict(zip(columns, values, strict=True))
