"""Solvers and their snapshots."""

from __future__ import annotations

import contextlib
import copy
import ctypes
import weakref
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _arguments, _c
from ._arguments import Path, fetch, packed, pass_arrays, pass_fields, rows, text
from ._c import Code, Error, LogLevel, When
from ._c import library as _library
from ._config import Config


class Grid(NamedTuple):
    """One entry per axis."""

    cells: tuple[int, ...]
    lower: tuple[float, ...]
    upper: tuple[float, ...]


class FieldInfo(NamedTuple):
    name: str
    unit: str
    description: str


class Box(NamedTuple):
    """The cells of one MPI rank, with one entry per axis."""

    first: tuple[int, ...]
    cells: tuple[int, ...]


class Snapshot:
    """A copy of a solver in memory, from `Solver.snapshot`."""

    def __init__(self, solver: Solver) -> None:
        self._handle = fetch(ctypes.c_void_p, _library.rsimex_snapshot_create, solver._handle)
        self._solver = solver
        weakref.finalize(self, _library.rsimex_snapshot_destroy, self._handle)

    def __reduce__(self) -> tuple[Any, ...]:
        """Needs its solver to be open still."""
        holder = copy.copy(self._solver)
        holder.restore(self)
        return Snapshot, (holder,)


def _handle_of(communicator: Any) -> int:
    """A communicator is mpi4py's, or a Fortran handle."""
    return communicator if isinstance(communicator, int) else int(communicator.py2f())


def _place(communicator: Any, box: Box | None) -> tuple[object, ...]:
    if box is None:
        return _handle_of(communicator), None, None
    first, cells = ((ctypes.c_int64 * 3)(*[*given, fill, fill][:3]) for given, fill in zip(box, (0, 1)))
    return _handle_of(communicator), first, cells


class Solver:
    """One simulation. It is freed by `close`, by leaving a `with` block, or with the object."""

    def __init__(self, config: Config, communicator: Any = None, box: Box | None = None) -> None:
        """With an MPI `communicator` its ranks share the grid, each in its `box` or in one that the library chooses."""
        if communicator is None:
            self._own(fetch(ctypes.c_void_p, _library.rsimex_create, config._handle))
        else:
            place = _place(communicator, box)
            self._own(fetch(ctypes.c_void_p, _library.rsimex_mpi_create_f, config._handle, *place), communicator)

    def _own(self, handle: int, communicator: Any = None) -> Solver:
        self._handle, self._communicator = handle, communicator
        self._free = weakref.finalize(self, _library.rsimex_destroy, handle)
        self._callbacks: dict[str, object] = {}
        self._raised: list[BaseException] = []
        return self

    @classmethod
    def restart(cls, path: Path, communicator: Any = None, box: Box | None = None) -> Solver:
        call = _library.rsimex_restart if communicator is None else _library.rsimex_mpi_restart_f
        place = () if communicator is None else _place(communicator, box)
        return cls.__new__(cls)._own(fetch(ctypes.c_void_p, call, _arguments.path(path), *place), communicator)

    @classmethod
    def from_bytes(cls, data: bytes, communicator: Any = None) -> Solver:
        """Restarts from what `to_bytes` gave."""
        call, arguments = _library.rsimex_restart_from_buffer, [bytes(data), len(data)]
        if communicator is not None:
            call, arguments = _library.rsimex_mpi_restart_from_buffer_f, [*arguments, _handle_of(communicator)]
        return cls.__new__(cls)._own(fetch(ctypes.c_void_p, call, *arguments), communicator)

    def __reduce__(self) -> tuple[Any, ...]:
        """A copy or a pickle is a restart, so it has no callbacks. Under MPI all ranks must make it."""
        return type(self).from_bytes, (self.to_bytes(), self._communicator)

    def close(self) -> None:
        self._free()

    def __enter__(self) -> Solver:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def set_state(self, **fields: ArrayLike) -> None:
        """Takes one complete set of fields, each of the grid's shape or broadcastable to it."""
        pass_fields(_library.rsimex_set_state, (self._handle,), fields, self.box.cells)

    def step(self, dt: float) -> None:
        """Advances by exactly `dt`. An exception from the progress callback cancels the step and comes out here."""
        self._advance(_library.rsimex_step, dt)

    def advance_to(self, time: float) -> None:
        """As `step`, and the time is exactly `time` afterwards."""
        self._advance(_library.rsimex_advance_to, time)

    def _advance(self, call: Callable[[int, float], object], argument: float) -> None:
        try:
            call(self._handle, argument)
        except Error:
            if self._raised:
                raise self._raised.pop() from None
            raise

    def get_field(self, name: str) -> NDArray[np.float64]:
        values = np.empty(self.box.cells, order="F")
        _library.rsimex_get_field(self._handle, text(name), values.ctypes.data, values.size, None)
        return values

    def sample(self, name: str, points: ArrayLike) -> NDArray[np.float64]:
        """Interpolates a field. The last axis of `points` holds the coordinates."""
        places, dims = np.ascontiguousarray(points, np.float64), len(self.box.cells)
        if places.shape[-1] != dims:
            raise Error(Code.ARGUMENT, f"points has the shape {places.shape}, whose last axis must be {dims} long")
        values = np.empty(places.shape[:-1])
        buffers = places.ctypes.data, places.size, values.ctypes.data, values.size
        _library.rsimex_sample(self._handle, text(name), *buffers)
        return values

    def boundary_shape(self, side: str) -> tuple[int, ...]:
        """That of the grid without the side's axis, or (0,) on a rank that does not touch the side."""
        if not fetch(ctypes.c_int64, _library.rsimex_boundary_size, self._handle, text(side)):
            return (0,)
        return tuple(count for axis, count in zip("xyz", self.box.cells) if axis != side[0])

    def set_boundary_kinds(self, side: str, kinds: ArrayLike) -> None:
        """Takes a member of `Boundary` per face."""
        shape = self.boundary_shape(side)
        codes = packed("kinds", 0 if shape == (0,) else kinds, shape, np.int32)
        _library.rsimex_set_boundary_kinds(self._handle, text(side), codes.ctypes.data, codes.size)

    def set_boundary(self, side: str, when: When = When.NOW, **fields: ArrayLike) -> None:
        shape = self.boundary_shape(side)
        given = {} if shape == (0,) else fields
        pass_fields(_library.rsimex_set_boundary, (self._handle, text(side), when), given, shape)

    def get_boundary(self, side: str, name: str) -> NDArray[np.float64]:
        values = np.empty(self.boundary_shape(side), order="F")
        _library.rsimex_get_boundary(self._handle, text(side), text(name), values.ctypes.data, values.size, None)
        return values

    def set_sources(self, when: When = When.NOW, **fields: ArrayLike) -> None:
        pass_fields(_library.rsimex_set_sources, (self._handle, when), fields, self.box.cells)

    def clear_sources(self) -> None:
        _library.rsimex_clear_sources(self._handle)

    def set_closures(self, when: When = When.NOW, **closures: ArrayLike) -> None:
        """Gives drag, heat transfer, diameters, or added viscosity and conductivity in each cell."""
        pass_fields(_library.rsimex_set_closures, (self._handle, when), closures, self.box.cells)

    def set_duct(self, when: When = When.NOW, **properties: ArrayLike) -> None:
        """Describes a pipe or a porous body in each cell: its section, its friction and gravity along it."""
        pass_fields(_library.rsimex_set_duct, (self._handle, when), properties, self.box.cells)

    def set_solid(self, mask: ArrayLike) -> None:
        """Makes the cells solid where `mask` is true, and all others fluid."""
        flags = packed("mask", np.asarray(mask, bool), self.box.cells, np.int32)
        _library.rsimex_set_solid(self._handle, flags.ctypes.data, flags.size, None)

    def set_body_distance(
        self,
        body: str,
        values: ArrayLike,
        lower: ArrayLike | None = None,
        upper: ArrayLike | None = None,
        when: When = When.NOW,
    ) -> None:
        """Shapes a body by a signed distance on an even lattice, which spans the grid unless its corners are given."""
        grid, distances = self.grid, np.require(values, np.float64, ["F", "A"])
        axes = (len(grid.cells),)
        if distances.ndim != axes[0]:
            raise Error(Code.ARGUMENT, f"values has the shape {distances.shape}, but the grid has {axes[0]} axes")
        lists = [
            packed("points", distances.shape, axes, np.int64),
            packed("lower", grid.lower if lower is None else lower, axes),
            packed("upper", grid.upper if upper is None else upper, axes),
        ]
        buffers = distances.ctypes.data, distances.size, *(each.ctypes.data for each in lists)
        _library.rsimex_set_body_distance(self._handle, text(body), when, *buffers)

    def set_body_surface(self, body: str, vertices: ArrayLike, facets: ArrayLike = ()) -> None:
        """Shapes a body by a closed surface, with one row per vertex and per facet. A polygon needs no facets."""
        dims = len(self.grid.cells)
        places, numbers = rows("vertices", vertices, dims), rows("facets", facets, dims, np.int64)
        buffers = places.ctypes.data, places.size, numbers.ctypes.data, numbers.size
        _library.rsimex_set_body_surface(self._handle, text(body), *buffers)

    def set_body(self, body: str, when: When = When.NOW, **values: ArrayLike) -> None:
        """Sets a body's place, its velocity and what its surface does."""
        arrays = {name: rows(name, given, len(self.grid.cells)) for name, given in values.items()}
        pass_arrays(_library.rsimex_set_body, (self._handle, text(body), when), arrays)

    def set_frame(self, when: When = When.NOW, **values: ArrayLike) -> None:
        """Lets the grid accelerate and turn."""
        arrays = {name: rows(name, given, len(self.grid.cells)) for name, given in values.items()}
        pass_arrays(_library.rsimex_set_frame, (self._handle, when), arrays)

    def get_body(self, body: str, name: str) -> NDArray[np.float64]:
        """A load, or a value that `set_body` takes. Vectors of the vertices have one row each."""
        values = np.empty(fetch(ctypes.c_int64, _library.rsimex_body_size, self._handle, text(body), text(name)))
        _library.rsimex_get_body(self._handle, text(body), text(name), values.ctypes.data, values.size)
        has_rows = name.endswith(("vertices", "vertex_velocities", "vertex_forces"))
        return values.reshape(-1, len(self.grid.cells)) if has_rows else values

    def remove_body(self, body: str) -> None:
        _library.rsimex_remove_body(self._handle, text(body))

    def force(self, target: str) -> NDArray[np.float64]:
        """The force on a side or on the "solid", as a mean over the latest step."""
        components = (ctypes.c_double * 3)()
        _library.rsimex_get_force(self._handle, text(target), components)
        return np.array(components[: len(self.box.cells)])

    def snapshot(self) -> Snapshot:
        return Snapshot(self)

    def save(self, snapshot: Snapshot) -> None:
        _library.rsimex_snapshot_save(self._handle, snapshot._handle)

    def restore(self, snapshot: Snapshot) -> None:
        _library.rsimex_snapshot_restore(self._handle, snapshot._handle)

    def checkpoint(self, path: Path) -> None:
        _library.rsimex_checkpoint(self._handle, _arguments.path(path))

    def to_bytes(self) -> bytes:
        """A checkpoint."""
        return self._bytes(_library.rsimex_checkpoint_size, _library.rsimex_checkpoint_to_buffer)

    @property
    def host_data(self) -> bytes:
        """The host's own bytes, which snapshots and checkpoints carry."""
        return self._bytes(_library.rsimex_host_data_size, _library.rsimex_get_host_data)

    @host_data.setter
    def host_data(self, data: bytes) -> None:
        data = memoryview(data).tobytes()
        _library.rsimex_set_host_data(self._handle, data, len(data))

    def _bytes(self, measure: Callable[..., object], fill: Callable[..., object]) -> bytes:
        buffer = ctypes.create_string_buffer(fetch(ctypes.c_int64, measure, self._handle))
        fill(self._handle, buffer, len(buffer))
        return buffer.raw

    def write_vtk(self, path: Path, names: Sequence[str] = ()) -> None:
        """Writes a .vti file, or adds to a .pvd time series."""
        listed = names if isinstance(names, str) else ",".join(names)
        _library.rsimex_write_vtk(self._handle, _arguments.path(path), text(listed))

    def statistic(self, name: str) -> float:
        return float(fetch(ctypes.c_double, _library.rsimex_get_statistic, self._handle, text(name)))

    @property
    def stable_dt(self) -> float:
        return float(fetch(ctypes.c_double, _library.rsimex_stable_dt, self._handle))

    @property
    def time(self) -> float:
        return float(fetch(ctypes.c_double, _library.rsimex_time, self._handle))

    @property
    def grid(self) -> Grid:
        dims, cells = ctypes.c_int64(), (ctypes.c_int64 * 3)()
        lower, upper = (ctypes.c_double * 3)(), (ctypes.c_double * 3)()
        _library.rsimex_get_grid(self._handle, ctypes.byref(dims), cells, lower, upper)
        return Grid(tuple(cells[: dims.value]), tuple(lower[: dims.value]), tuple(upper[: dims.value]))

    @property
    def box(self) -> Box:
        """The cells that arrays cover: without MPI, the whole grid."""
        dims, first, cells = len(self.grid.cells), (ctypes.c_int64 * 3)(), (ctypes.c_int64 * 3)()
        _library.rsimex_get_box(self._handle, first, cells)
        return Box(tuple(first[:dims]), tuple(cells[:dims]))

    @property
    def fields(self) -> list[FieldInfo]:
        found = []
        for index in range(fetch(ctypes.c_int64, _library.rsimex_field_count, self._handle)):
            texts = [ctypes.c_char_p() for _ in FieldInfo._fields]
            _library.rsimex_field_info(self._handle, index, *map(ctypes.byref, texts))
            found.append(FieldInfo(*((item.value or b"").decode() for item in texts)))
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
