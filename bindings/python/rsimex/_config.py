"""Configurations."""

from __future__ import annotations

import ctypes
import numbers
import os
import tempfile
import weakref
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from . import _arguments
from ._arguments import Path, fetch, text
from ._c import library as _library

_Value = float | str | Sequence[float]


def _is_int64(value: object) -> bool:
    return isinstance(value, numbers.Integral) and abs(int(value)) < 2**63


def _rebuilt(source: str | bytes, keys: Mapping[str, _Value]) -> Config:
    if isinstance(source, str):
        config = Config.parse(source)
    else:
        # Only the library knows how it decodes a file.
        with tempfile.TemporaryDirectory() as folder:
            with open(path := os.path.join(folder, "config.toml"), "wb") as file:
                file.write(source)
            config = Config.load(path)
    for key, value in keys.items():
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
        self._source = source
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
            config._source = file.read()
        return config

    def __reduce__(self) -> tuple[Any, ...]:
        return _rebuilt, (self._source, self._keys)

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
