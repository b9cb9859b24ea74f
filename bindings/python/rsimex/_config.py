"""Configurations."""

from __future__ import annotations

import ctypes
import numbers
import weakref
from collections.abc import Mapping, Sequence

import numpy as np

from . import _arguments
from ._arguments import Path, fetch, text
from ._c import library as _library

_Value = float | str | Sequence[float]


def _is_int64(value: object) -> bool:
    return isinstance(value, numbers.Integral) and abs(int(value)) < 2**63


class Config:
    """A configuration, from dotted keys, TOML text or a TOML file."""

    def __init__(self, keys: Mapping[str, _Value] | None = None) -> None:
        self._own(fetch(ctypes.c_void_p, _library.rsimex_config_create))
        for key, value in (keys or {}).items():
            self[key] = value

    def _own(self, handle: int) -> Config:
        self._handle = handle
        weakref.finalize(self, _library.rsimex_config_destroy, handle)
        return self

    @classmethod
    def parse(cls, toml: str) -> Config:
        return cls.__new__(cls)._own(fetch(ctypes.c_void_p, _library.rsimex_config_parse, text(toml)))

    @classmethod
    def load(cls, path: Path) -> Config:
        return cls.__new__(cls)._own(fetch(ctypes.c_void_p, _library.rsimex_config_load, _arguments.path(path)))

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
