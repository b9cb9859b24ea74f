"""Our files, read by VTK itself."""

from xml.etree import ElementTree

import numpy as np
import pytest
import rsimex
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkIOXML import vtkXMLImageDataReader, vtkXMLRectilinearGridReader

GASES = {"phase1.gamma": 1.4, "phase1.cv": 1, "phase2.gamma": 2, "phase2.cv": 3.0}


def flow(cells, is_stretched=False):
    dims = len(cells)
    grid = {"grid.cells": cells, "grid.lower": [-1, 0, 2][:dims], "grid.upper": [1, 3, 2.5][:dims]}
    if is_stretched:
        grid["grid.edges_x"] = 2 * np.linspace(0, 1, cells[0] + 1) ** 2 - 1
    solver = rsimex.Solver(rsimex.Config(GASES | grid))
    noise = np.random.default_rng(1).random((2 + dims, *cells))
    solver.set_state(alpha1=noise[0], p=1, T=1 + noise[1], **{f"v_{axis}": v for axis, v in zip("xyz", noise[2:])})
    return solver


def read(path):
    reader = vtkXMLImageDataReader() if path.suffix == ".vti" else vtkXMLRectilinearGridReader()
    reader.SetFileName(str(path))
    reader.Update()
    return reader.GetOutput()


@pytest.mark.parametrize("cells", [[7], [5, 4], [3, 4, 5]])
@pytest.mark.parametrize(("file", "is_stretched"), [("a.vti", False), ("a.vtr", False), ("a.vtr", True)])
def test_an_image_has_the_values_and_the_places_of_the_cells(cells, file, is_stretched, tmp_path):
    solver = flow(cells, is_stretched)
    solver.step(0.01)
    solver.write_vtk(tmp_path / file, ["p", "v", "w_x", "position"])
    image = read(tmp_path / file)
    arrays = {name: vtk_to_numpy(image.GetCellData().GetArray(name)) for name in ("p", "v", "position")}
    assert (arrays["p"] == solver.get_field("p").ravel("F")).all()
    for axis, name in enumerate("xyz"):
        assert (arrays["v"][:, axis] == (solver.get_field(f"v_{name}").ravel("F") if axis < len(cells) else 0)).all()
    bounds = np.array([image.GetCell(n).GetBounds() for n in range(image.GetNumberOfCells())])
    assert (bounds[:, ::2] + bounds[:, 1::2]) / 2 == pytest.approx(arrays["position"])
    assert image.GetFieldData().GetArray("TimeValue").GetValue(0) == 0.01


def test_a_series_forgets_what_a_run_has_gone_back_on(tmp_path):
    solver, index = flow([5, 4]), tmp_path / "a & b.pvd"
    for time in (0, 0.1, 0.2, 0.3):
        solver.advance_to(time)
        solver.write_vtk(index)
        if time == 0.1:
            saved = solver.snapshot()
    solver.restore(saved)
    solver.advance_to(0.15)
    solver.write_vtk(index)
    entries = list(ElementTree.parse(index).iter("DataSet"))
    assert [float(entry.get("timestep")) for entry in entries] == [0, 0.1, 0.15]
    last = read(tmp_path / entries[-1].get("file")).GetCellData()
    assert (vtk_to_numpy(last.GetArray("T")) == solver.get_field("T").ravel("F")).all()


@pytest.mark.parametrize(
    ("name", "fields", "words"),
    [("a.vtk", [], ".vti"), ("a.vti", ["pressure"], "unknown field"), ("theirs.pvd", [], "not an index")],
)
def test_a_refusal_writes_nothing(name, fields, words, tmp_path):
    (tmp_path / "theirs.pvd").write_text("<VTKFile/>")
    with pytest.raises(rsimex.Error, match=words):
        flow([4]).write_vtk(tmp_path / name, fields)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["<VTKFile/>"]
