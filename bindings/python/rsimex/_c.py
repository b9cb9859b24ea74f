"""The C API as it is, through ctypes. rsimex.h describes each call."""

import ctypes
import enum
import os
from ctypes import POINTER, c_char_p, c_double, c_int32, c_int64, c_void_p
from pathlib import Path
from typing import Any

VERSION_MAJOR = 0
VERSION_MINOR = 1
# Where the package keeps the library and the command.
BUILT = Path(__file__).parent / "_built"


class Code(enum.IntEnum):
    """The error codes."""

    OK = 0
    ARGUMENT = 1
    INADMISSIBLE = 2
    NUMERICAL = 3
    IO = 4
    CHECKPOINT = 5
    MEMORY = 6
    INTERNAL = 7
    NO_STATE = 8
    BUSY = 9
    CANCELLED = 10


class LogLevel(enum.IntEnum):
    """How much a log callback hears. Each level includes those before it."""

    WARNING = 1
    INFO = 2
    DEBUG = 3


class When(enum.IntEnum):
    """The time that boundary values or sources are given for."""

    NOW = 1
    END_OF_STEP = 2


class Boundary(enum.IntEnum):
    """The kinds of a face."""

    WALL = 1
    OPEN = 2
    INFLOW = 3
    OUTLET = 4
    NO_SLIP = 5
    DEGASSING = 6


class Error(Exception):
    """A failed call, which has changed nothing. `code` equals a member of `Code`."""

    def __init__(self, code: int, message: str) -> None:
        super().__init__(code, message)
        self.code = code

    def __str__(self) -> str:
        return str(self.args[1])


class Layout(ctypes.Structure):
    _fields_ = [("offset", c_int64), ("stride", c_int64 * 3)]


class Input(ctypes.Structure):
    _fields_ = [("name", c_char_p), ("data", c_void_p), ("length", c_int64), ("layout", POINTER(Layout))]


LOG_CALLBACK = ctypes.CFUNCTYPE(None, c_void_p, c_int32, c_char_p)
PROGRESS_CALLBACK = ctypes.CFUNCTYPE(c_int32, c_void_p, c_double, c_double)

_HANDLE, _NEW, _TEXT = c_void_p, POINTER(c_void_p), POINTER(c_char_p)
_INTEGERS, _REALS = POINTER(c_int64), POINTER(c_double)
# The calls that return a code.
_SIGNATURES: dict[str, list[Any]] = {
    "rsimex_check_version": [c_int32, c_int32],
    "rsimex_config_create": [_NEW],
    "rsimex_config_parse": [c_char_p, _NEW],
    "rsimex_config_load": [c_char_p, _NEW],
    "rsimex_config_set_integer": [_HANDLE, c_char_p, c_int64],
    "rsimex_config_set_real": [_HANDLE, c_char_p, c_double],
    "rsimex_config_set_string": [_HANDLE, c_char_p, c_char_p],
    "rsimex_config_set_integers": [_HANDLE, c_char_p, _INTEGERS, c_int64],
    "rsimex_config_set_reals": [_HANDLE, c_char_p, _REALS, c_int64],
    "rsimex_config_set_table": [_HANDLE, c_int32, c_char_p, c_void_p, c_int64, c_int64],
    "rsimex_create": [_HANDLE, _NEW],
    "rsimex_set_state": [_HANDLE, POINTER(Input), c_int64],
    "rsimex_step": [_HANDLE, c_double],
    "rsimex_get_field": [_HANDLE, c_char_p, c_void_p, c_int64, POINTER(Layout)],
    "rsimex_checkpoint": [_HANDLE, c_char_p],
    "rsimex_restart": [c_char_p, _NEW],
    "rsimex_stable_dt": [_HANDLE, _REALS],
    "rsimex_time": [_HANDLE, _REALS],
    "rsimex_get_statistic": [_HANDLE, c_char_p, _REALS],
    "rsimex_get_grid": [_HANDLE, _INTEGERS, _INTEGERS, _REALS, _REALS],
    "rsimex_field_count": [_HANDLE, _INTEGERS],
    "rsimex_field_info": [_HANDLE, c_int64, _TEXT, _TEXT, _TEXT],
    "rsimex_set_log_callback": [_HANDLE, c_int32, LOG_CALLBACK, c_void_p],
    "rsimex_set_progress_callback": [_HANDLE, PROGRESS_CALLBACK, c_void_p],
    "rsimex_advance_to": [_HANDLE, c_double],
    "rsimex_boundary_size": [_HANDLE, c_char_p, _INTEGERS],
    "rsimex_set_boundary_kinds": [_HANDLE, c_char_p, c_void_p, c_int64],
    "rsimex_set_boundary": [_HANDLE, c_char_p, c_int32, POINTER(Input), c_int64],
    "rsimex_get_boundary": [_HANDLE, c_char_p, c_char_p, c_void_p, c_int64, POINTER(Layout)],
    "rsimex_set_sources": [_HANDLE, c_int32, POINTER(Input), c_int64],
    "rsimex_clear_sources": [_HANDLE],
    "rsimex_set_closures": [_HANDLE, c_int32, POINTER(Input), c_int64],
    "rsimex_set_duct": [_HANDLE, c_int32, POINTER(Input), c_int64],
    "rsimex_set_frame": [_HANDLE, c_int32, POINTER(Input), c_int64],
    "rsimex_set_solid": [_HANDLE, c_void_p, c_int64, POINTER(Layout)],
    "rsimex_set_body_distance": [_HANDLE, c_char_p, c_int32, c_void_p, c_int64, c_void_p, c_void_p, c_void_p],
    "rsimex_set_body_surface": [_HANDLE, c_char_p, c_void_p, c_int64, c_void_p, c_int64],
    "rsimex_set_body": [_HANDLE, c_char_p, c_int32, POINTER(Input), c_int64],
    "rsimex_body_size": [_HANDLE, c_char_p, c_char_p, _INTEGERS],
    "rsimex_get_body": [_HANDLE, c_char_p, c_char_p, c_void_p, c_int64],
    "rsimex_remove_body": [_HANDLE, c_char_p],
    "rsimex_get_force": [_HANDLE, c_char_p, _REALS],
    "rsimex_sample": [_HANDLE, c_char_p, c_void_p, c_int64, c_void_p, c_int64],
    "rsimex_snapshot_create": [_HANDLE, _NEW],
    "rsimex_snapshot_save": [_HANDLE, _HANDLE],
    "rsimex_snapshot_restore": [_HANDLE, _HANDLE],
    "rsimex_checkpoint_size": [_HANDLE, _INTEGERS],
    "rsimex_checkpoint_to_buffer": [_HANDLE, c_void_p, c_int64],
    "rsimex_restart_from_buffer": [c_char_p, c_int64, _NEW],
    "rsimex_set_host_data": [_HANDLE, c_char_p, c_int64],
    "rsimex_host_data_size": [_HANDLE, _INTEGERS],
    "rsimex_get_host_data": [_HANDLE, c_void_p, c_int64],
    "rsimex_write_vtk": [_HANDLE, c_char_p, c_char_p],
    "rsimex_mpi_create_f": [_HANDLE, c_int32, _INTEGERS, _INTEGERS, _NEW],
    "rsimex_mpi_restart_f": [c_char_p, c_int32, _INTEGERS, _INTEGERS, _NEW],
    "rsimex_mpi_restart_from_buffer_f": [c_char_p, c_int64, c_int32, _NEW],
    "rsimex_get_box": [_HANDLE, _INTEGERS, _INTEGERS],
}


def _raise_on_failure(code: Any, *_: Any) -> Any:
    if code != Code.OK:
        raise Error(code, library.rsimex_last_error().decode())
    return code


def _load() -> ctypes.CDLL:
    """Loads the library that RSIMEX_LIBRARY names, or else the one inside this package."""
    bundled = next((file for file in BUILT.glob("*rsimex.*") if file.suffix != ".exe"), "librsimex.so.0")
    loaded = ctypes.CDLL(os.environ.get("RSIMEX_LIBRARY", str(bundled)))
    for name, arguments in _SIGNATURES.items():
        call = getattr(loaded, name)
        call.argtypes, call.restype, call.errcheck = arguments, c_int32, _raise_on_failure
    for call in (loaded.rsimex_config_destroy, loaded.rsimex_destroy, loaded.rsimex_snapshot_destroy):
        call.argtypes, call.restype = [_HANDLE], None
    loaded.rsimex_last_error.restype = loaded.rsimex_version.restype = c_char_p
    loaded.rsimex_has_mpi.restype = c_int32
    return loaded


library = _load()
