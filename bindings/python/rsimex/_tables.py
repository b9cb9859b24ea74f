"""Tables of fluids from CoolProp, which is needed only here."""

from __future__ import annotations

import importlib
from collections.abc import Mapping
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._arguments import Path

_COLUMNS = ("p", "T", "rho", "h", "s", "viscosity", "conductivity")
# A metastable state is taken while it is at most so many times as soft as the saturated one.
_SOFTEST = 2.0


def _entry(state: Any, coolprop: Any, p: float, T: float) -> tuple[list[float], float] | None:
    """The columns and the compliance of one state, if it is stable against small changes."""
    try:
        state.update(coolprop.PT_INPUTS, p, T)
        entry, softness = [p, T, state.rhomass(), state.hmass(), state.smass()], state.isothermal_compressibility()
        if not (softness > 0 and state.cvmass() > 0 and np.isfinite(entry).all()):
            return None
    except ValueError:
        return None
    for transport in state.viscosity, state.conductivity:
        try:
            entry.append(transport())
        except ValueError:
            entry.append(np.nan)
    return entry, softness


def coolprop_table(
    fluid: str, phase: Literal["gas", "liquid"], p: ArrayLike, T: ArrayLike
) -> dict[str, NDArray[np.float64]]:
    """The columns of a table of one phase of a CoolProp fluid, on the grid of these pressures and temperatures.

    It reaches past the boiling curve into the metastable states, and leaves out those near the spinodal. A viscosity or
    a conductivity that CoolProp does not know everywhere is left out too.
    """
    if phase not in ("gas", "liquid"):
        raise ValueError(f'phase must be "gas" or "liquid", not {phase!r}')
    coolprop = importlib.import_module("CoolProp")
    free, held = (coolprop.AbstractState("HEOS", fluid) for _ in range(2))
    is_gas = phase == "gas"
    held.specify_phase(coolprop.iphase_gas if is_gas else coolprop.iphase_liquid)
    others = (coolprop.iphase_liquid,) if is_gas else (coolprop.iphase_gas,)
    pressures, temperatures = (np.unique(np.asarray(axis, np.float64)) for axis in (p, T))
    entries: list[list[float]] = []
    # Each line runs from the stable states towards the boiling curve, and on for as long as the phase holds.
    for line in pressures if is_gas else temperatures:
        most, last = np.inf, None
        for place in (temperatures if is_gas else pressures)[::-1]:
            point = (line, place) if is_gas else (place, line)
            found = _entry(free, coolprop, *point) if np.isinf(most) else None
            if found is None or free.phase() in others:
                if np.isinf(most) and last is not None:
                    most = _SOFTEST * last[1]
                found = _entry(held, coolprop, *point)
            if found is None or found[1] > most:
                break
            # Past its spinodal, a search may end on the other phase.
            if last is not None and not np.isinf(most) and abs(np.log(found[0][2] / last[0][2])) > 0.3:
                break
            entries.append(found[0])
            last = found
    columns = np.array(entries).reshape(-1, len(_COLUMNS)).T
    return {name: column for name, column in zip(_COLUMNS, columns, strict=True) if np.isfinite(column).all()}


def write_table(path: Path, columns: Mapping[str, ArrayLike]) -> None:
    """Saves the columns of a table as a file for the key phase1.table or phase2.table."""
    rows = np.column_stack([np.ravel(column) for column in np.broadcast_arrays(*columns.values())])
    with open(path, "w", encoding="utf-8") as file:
        np.savetxt(file, rows, "%.15g", ",", header=",".join(columns), comments="")
