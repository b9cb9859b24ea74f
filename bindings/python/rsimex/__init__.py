"""The rsimex two-fluid solver, with NumPy arrays indexed as [i, j, k] along x, y and z."""

from __future__ import annotations

import contextlib
import ctypes
import numbers
import os
import weakref
from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _c
from ._c import Code, Error, LogLevel
from ._c import library as _library

__all__ = ["Code", "Config", "Error", "FieldInfo", "Grid", "LogLevel", "Solver"]
__version__: str = _library.rsimex_version().decode()
_library.rsimex_check_version(_c.VERSION_MAJOR, _c.VERSION_MINOR)

_Value = float | str | Sequence[float]
_Path = str | bytes | os.PathLike[str]


def _text(text: str | bytes) -> bytes:
    encoded = text.encode() if isinstance(text, str) else text
    if b"\0" in encoded:
        raise Error(Code.ARGUMENT, f"{text!r:.80} holds a NUL character")
    return encoded


def _is_int64(value: object) -> bool:
    return isinstance(value, numbers.Integral) and abs(int(value)) < 2**63


def _fetch(kind: Any, call: Callable[..., object], *arguments: object) -> Any:
    """Calls `call` with `arguments` and an output, and returns the output."""
    result = kind()
    call(*arguments, ctypes.byref(result))
    return result.value


class Grid(NamedTuple):
    """One entry per axis."""

    cells: tuple[int, ...]
    lower: tuple[float, ...]
    upper: tuple[float, ...]


class FieldInfo(NamedTuple):
    name: str
    unit: str
    description: str


class Config:
    """A configuration, from dotted keys, TOML text or a TOML file."""

    def __init__(self, keys: Mapping[str, _Value] | None = None) -> None:
        self._own(_fetch(ctypes.c_void_p, _library.rsimex_config_create))
        for key, value in (keys or {}).items():
            self[key] = value

    def _own(self, handle: int) -> Config:
        self._handle = handle
        weakref.finalize(self, _library.rsimex_config_destroy, handle)
        return self

    @classmethod
    def parse(cls, toml: str) -> Config:
        return cls.__new__(cls)._own(_fetch(ctypes.c_void_p, _library.rsimex_config_parse, _text(toml)))

    @classmethod
    def load(cls, path: _Path) -> Config:
        return cls.__new__(cls)._own(_fetch(ctypes.c_void_p, _library.rsimex_config_load, _text(os.fsencode(path))))

    def __setitem__(self, key: str, value: _Value) -> None:
        target, given = (self._handle, _text(key)), np.asarray(value).tolist()
        if isinstance(given, str):
            _library.rsimex_config_set_string(*target, _text(given))
        elif not isinstance(given, list):
            setter = _library.rsimex_config_set_integer if _is_int64(given) else _library.rsimex_config_set_real
            setter(*target, given)
        elif all(map(_is_int64, given)):
            _library.rsimex_config_set_integers(*target, (ctypes.c_int64 * len(given))(*given), len(given))
        else:
            _library.rsimex_config_set_reals(*target, (ctypes.c_double * len(given))(*given), len(given))


class Solver:
    """One simulation. It is freed by `close`, by leaving a `with` block, or with the object."""

    def __init__(self, config: Config) -> None:
        self._own(_fetch(ctypes.c_void_p, _library.rsimex_create, config._handle))

    def _own(self, handle: int) -> Solver:
        self._handle = handle
        self._free = weakref.finalize(self, _library.rsimex_destroy, handle)
        self._callbacks: dict[str, object] = {}
        self._raised: list[BaseException] = []
        return self

    @classmethod
    def restart(cls, path: _Path) -> Solver:
        return cls.__new__(cls)._own(_fetch(ctypes.c_void_p, _library.rsimex_restart, _text(os.fsencode(path))))

    def close(self) -> None:
        self._free()

    def __enter__(self) -> Solver:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def set_state(self, **fields: ArrayLike) -> None:
        """Takes one complete set of fields, each of the grid's shape or broadcastable to it."""
        cells, arrays = self.grid.cells, []
        for name, values in fields.items():
            try:
                arrays.append(np.require(np.broadcast_to(values, cells), np.float64, ["F", "A"]))
            except ValueError as cause:
                raise Error(Code.ARGUMENT, f"{name} does not fit the grid's shape {cells}: {cause}") from None
        inputs = [_c.Input(_text(name), array.ctypes.data, array.size, None) for name, array in zip(fields, arrays)]
        _library.rsimex_set_state(self._handle, (_c.Input * len(inputs))(*inputs), len(inputs))

    def step(self, dt: float) -> None:
        """Advances by exactly `dt`. An exception from the progress callback cancels the step and comes out here."""
        try:
            _library.rsimex_step(self._handle, dt)
        except Error:
            if self._raised:
                raise self._raised.pop() from None
            raise

    def get_field(self, name: str) -> NDArray[np.float64]:
        values = np.empty(self.grid.cells, order="F")
        _library.rsimex_get_field(self._handle, _text(name), values.ctypes.data, values.size, None)
        return values

    def checkpoint(self, path: _Path) -> None:
        _library.rsimex_checkpoint(self._handle, _text(os.fsencode(path)))

    def statistic(self, name: str) -> float:
        return float(_fetch(ctypes.c_double, _library.rsimex_get_statistic, self._handle, _text(name)))

    @property
    def stable_dt(self) -> float:
        return float(_fetch(ctypes.c_double, _library.rsimex_stable_dt, self._handle))

    @property
    def time(self) -> float:
        return float(_fetch(ctypes.c_double, _library.rsimex_time, self._handle))

    @property
    def grid(self) -> Grid:
        dims, cells = ctypes.c_int64(), (ctypes.c_int64 * 3)()
        lower, upper = (ctypes.c_double * 3)(), (ctypes.c_double * 3)()
        _library.rsimex_get_grid(self._handle, ctypes.byref(dims), cells, lower, upper)
        return Grid(tuple(cells[: dims.value]), tuple(lower[: dims.value]), tuple(upper[: dims.value]))

    @property
    def fields(self) -> list[FieldInfo]:
        found = []
        for index in range(_fetch(ctypes.c_int64, _library.rsimex_field_count, self._handle)):
            texts = [ctypes.c_char_p() for _ in FieldInfo._fields]
            _library.rsimex_field_info(self._handle, index, *map(ctypes.byref, texts))
            found.append(FieldInfo(*((text.value or b"").decode() for text in texts)))
        return found

    def on_log(self, callback: Callable[[LogLevel, str], object] | None, level: LogLevel = LogLevel.WARNING) -> None:
        """An exception from `callback` is dropped, since a log must not fail a call."""

        def forward(_: object, its_level: int, message: bytes) -> None:
            with contextlib.suppress(Exception):
                if callback:
                    callback(LogLevel(its_level), message.decode())

        kept = _c.LOG_CALLBACK(forward) if callback else _c.LOG_CALLBACK()
        _library.rsimex_set_log_callback(self._handle, level, kept, None)
        self._callbacks["log"] = kept

    def on_progress(self, callback: Callable[[float, float], object] | None) -> None:
        """Calls `callback(time, done)` before each inner step. A true result cancels the step."""
        raised = self._raised

        def forward(_: object, time: float, done: float) -> bool:
            try:
                return bool(callback and callback(time, done))
            except BaseException as error:
                raised.append(error)
                return True

        kept = _c.PROGRESS_CALLBACK(forward) if callback else _c.PROGRESS_CALLBACK()
        _library.rsimex_set_progress_callback(self._handle, kept, None)
        self._callbacks["progress"] = kept
