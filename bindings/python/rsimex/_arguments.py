"""From Python's values to those of the C API."""

import ctypes
import os
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray

from ._c import Code, Error, Input

Path = str | bytes | os.PathLike[str]


def text(given: str | bytes) -> bytes:
    encoded = given.encode() if isinstance(given, str) else given
    if b"\0" in encoded:
        raise Error(Code.ARGUMENT, f"{given!r:.80} holds a NUL character")
    return encoded


def path(given: Path) -> bytes:
    return text(os.fsencode(given))


def fetch(kind: Any, call: Callable[..., object], *arguments: object) -> Any:
    """Calls `call` with `arguments` and an output, and returns the output."""
    result = kind()
    call(*arguments, ctypes.byref(result))
    return result.value


def packed(name: str, values: ArrayLike, shape: tuple[int, ...], kind: DTypeLike = np.float64) -> NDArray[Any]:
    """`values`, broadcast to `shape`, with x fastest."""
    try:
        return np.require(np.broadcast_to(values, shape), kind, ["F", "A"])
    except ValueError as cause:
        raise Error(Code.ARGUMENT, f"{name} does not fit the shape {shape}: {cause}") from None


def rows(name: str, values: ArrayLike, width: int, kind: DTypeLike = np.float64) -> NDArray[Any]:
    """A list of points or facets, one after the other."""
    given = np.asarray(values)
    if given.ndim > 1 and given.shape[-1] != width:
        raise Error(Code.ARGUMENT, f"{name} has the shape {given.shape}, whose last axis must be {width} long")
    return np.require(given.ravel(), kind, ["C", "A"])


def pass_fields(
    call: Callable[..., object], arguments: tuple[object, ...], fields: Mapping[str, ArrayLike], shape: tuple[int, ...]
) -> None:
    """Calls `call` with `arguments`, the fields and their count."""
    pass_arrays(call, arguments, {name: packed(name, values, shape) for name, values in fields.items()})


def pass_arrays(call: Callable[..., object], arguments: tuple[object, ...], fields: Mapping[str, NDArray[Any]]) -> None:
    inputs = [Input(text(name), array.ctypes.data, array.size, None) for name, array in fields.items()]
    call(*arguments, (Input * len(inputs))(*inputs), len(inputs))
