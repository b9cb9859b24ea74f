import pickle

import numpy as np
import pytest
import rsimex

GRID = {"grid.cells": [2], "grid.upper": [1.0]}


def test_a_table_comes_from_arrays_or_a_file_and_survives_pickling(tmp_path):
    p, T = np.geomspace(1e4, 1e6, 5)[:, None], np.array([200.0, 300.0, 400.0])
    columns = {"p": p, "T": T, "rho": p / (287 * T), "h": 1e3 * T, "s": 1e3 * np.log(T) - 287 * np.log(p)}
    config = rsimex.Config(GRID | {"phase2.fluid": "water"})
    config.set_table(1, **columns)
    rsimex.write_table(tmp_path / "gas.csv", columns)
    from_file = rsimex.Config(GRID | {"phase2.fluid": "water", "phase1.table": str(tmp_path / "gas.csv")})
    for each in config, pickle.loads(pickle.dumps(config)), from_file:
        solver = rsimex.Solver(each)
        solver.set_state(alpha1=1, p=287e3, T=250)
        assert solver.get_field("rho1") == pytest.approx(4)
    with pytest.raises(rsimex.Error, match="rho must rise"):
        config.set_table(1, **columns | {"rho": 1.0})


def test_coolprop_gives_two_phases_that_boil_where_it_says():
    coolprop = pytest.importorskip("CoolProp.CoolProp")
    config = rsimex.Config(GRID | {"physics.phase_change": True})
    for number, phase in (1, "gas"), (2, "liquid"):
        table = rsimex.coolprop_table("Ammonia", phase, np.geomspace(5e4, 3e6, 30), np.arange(220, 350, 4))
        config.set_table(number, **table)
    solver = rsimex.Solver(config)
    solver.set_state(alpha1=0.5, p=7.7e5, T=290)
    assert solver.get_field("T_saturation") == pytest.approx(coolprop.PropsSI("T", "P", 7.7e5, "Q", 0, "Ammonia"), 1e-4)
