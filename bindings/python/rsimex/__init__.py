"""The rsimex two-fluid solver, with NumPy arrays indexed as [i, j, k] along x, y and z."""

from . import _c
from ._c import Boundary, Code, Error, LogLevel, When
from ._case import load_case
from ._config import Config
from ._solver import Box, FieldInfo, Grid, Snapshot, Solver
from ._tables import coolprop_table, write_table

__all__ = [
    "HAS_MPI",
    "Boundary",
    "Box",
    "Code",
    "Config",
    "Error",
    "FieldInfo",
    "Grid",
    "LogLevel",
    "Snapshot",
    "Solver",
    "When",
    "coolprop_table",
    "load_case",
    "write_table",
]
__version__: str = _c.library.rsimex_version().decode()
HAS_MPI: bool = bool(_c.library.rsimex_has_mpi())
_c.library.rsimex_check_version(_c.VERSION_MAJOR, _c.VERSION_MINOR)
