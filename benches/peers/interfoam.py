"""Runs interFoam with the schemes of its dam-break tutorial, and with multigrid for the pressure.

Usage: interfoam.py dam END_TIME CELLS... | interfoam.py bubble CELLS_PER_UNIT
Prints its seconds, its steps, the share of mixed cells, and the height of the gas's centroid.
"""

import functools
import itertools
import math
import sys
import tempfile
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import foam

SCHEMES = """
ddtSchemes { default Euler; }
gradSchemes { default Gauss linear; }
divSchemes {
    div(rhoPhi,U) Gauss linearUpwind grad(U); div(phi,alpha) Gauss vanLeer; div(phirb,alpha) Gauss linear;
    div(((rho*nuEff)*dev2(T(grad(U))))) Gauss linear;
}
laplacianSchemes { default Gauss linear corrected; }
interpolationSchemes { default linear; }
snGradSchemes { default corrected; }
"""
SOLUTION = """
solvers {
    "alpha.water.*" {
        nAlphaCorr 2; nAlphaSubCycles 1; cAlpha 1; MULESCorr yes; nLimiterIter 5;
        solver smoothSolver; smoother symGaussSeidel; tolerance 1e-8; relTol 0;
    }
    "pcorr.*" { solver PCG; preconditioner DIC; tolerance 1e-5; relTol 0; }
    p_rgh { solver GAMG; smoother GaussSeidel; tolerance 1e-7; relTol 0.05; }
    p_rghFinal { $p_rgh; relTol 0; }
    U { solver smoothSolver; smoother symGaussSeidel; tolerance 1e-6; relTol 0; }
}
PIMPLE {
    momentumPredictor no; nOuterCorrectors 1; nCorrectors 3; nNonOrthogonalCorrectors 0; pRefCell 0; pRefValue 0;
}
relaxationFactors { equations { ".*" 1; } }
"""


@dataclass
class Problem:
    cells: list[int]
    spacing: float
    end: float
    gravity: float
    tension: float
    # The density and the dynamic viscosity of the water, and of the air.
    fluids: list[tuple[float, float]]
    side_walls: str
    water: Callable[[float, float, float], float]
    longest_step: float = 1.0


def dam(end: float, cells: list[int]) -> Problem:
    def water(x: float, y: float, z: float) -> float:
        return float(x < 0.25 and y < 0.5 and z < 0.5)

    return Problem(cells, 1 / cells[0], end, 9.81, 0.072, [(1053.0, 8.5e-4), (1.161, 1.85e-5)], "noSlip", water)


def bubble(n: int) -> Problem:
    """The right half of the first case of Hysing et al. (2009)."""
    offsets = list(itertools.product([(k - 7.5) / 16 / n for k in range(16)], repeat=2))

    def water(x: float, y: float, z: float) -> float:
        distance = math.hypot(x, y - 0.5) - 0.25
        if abs(distance) > 1 / n:
            return float(distance > 0)
        return sum(math.hypot(x + dx, y + dy - 0.5) > 0.25 for dx, dy in offsets) / len(offsets)

    # interFoam does not limit its step by capillary waves, and goes far wrong here unless it is told that limit.
    step = math.sqrt(1100 / n**3 / (4 * math.pi * 24.5))
    return Problem([n // 2, 2 * n], 1 / n, 3.0, 0.98, 24.5, [(1000.0, 10.0), (100.0, 1.0)], "slip", water, step)


def write_case(folder: Path, problem: Problem, counts: list[int], water: list[float]) -> None:
    write = functools.partial(foam.write, folder)

    def field(name: str, kind: str, dimensions: str, inside: str, walls: str, sides: str) -> None:
        faces = f"ends {{ type {walls}; }} sides {{ type {sides}; }} faces {{ type {'empty' if is_flat else walls}; }}"
        text = f"dimensions [{dimensions} 0 0 0 0]; internalField {inside}; boundaryField {{ {faces} }}"
        write(f"0/{name}", text, kind)

    is_flat = len(problem.cells) == 2
    patches = f"""ends {{ type wall; faces ((0 1 5 4) (3 7 6 2)); }} sides {{ type wall; faces ((0 4 7 3) (1 2 6 5)); }}
        faces {{ type {"empty" if is_flat else "wall"}; faces ((0 3 2 1) (4 5 6 7)); }}"""
    foam.write_box(folder, counts, problem.spacing, patches, problem.gravity)
    write(
        "system/controlDict",
        f"""application interFoam; startFrom startTime; startTime 0; stopAt endTime; endTime {problem.end};
        writeControl adjustableRunTime; writeInterval {problem.end}; adjustTimeStep yes; maxCo 1; maxAlphaCo 1;
        deltaT 0.001; maxDeltaT {problem.longest_step};""",
    )
    write("system/fvSchemes", SCHEMES)
    write("system/fvSolution", SOLUTION)
    phases = (
        f"{name} {{ transportModel Newtonian; nu {viscosity / density}; rho {density}; }}"
        for name, (density, viscosity) in zip(("water", "air"), problem.fluids, strict=True)
    )
    write("constant/transportProperties", f"phases (water air); {' '.join(phases)} sigma {problem.tension};")
    write("constant/turbulenceProperties", "simulationType laminar;")
    field("alpha.water", "volScalarField", "0 0 0", foam.listed(water), "zeroGradient", "zeroGradient")
    field("U", "volVectorField", "0 1 -1", "uniform (0 0 0)", "noSlip", problem.side_walls)
    field("p_rgh", "volScalarField", "1 -1 -2", "uniform 0", *["fixedFluxPressure; value uniform 0"] * 2)


def run(problem: Problem, folder: Path) -> tuple[float, int, float, float]:
    counts = [*problem.cells, 1][:3]
    axes = [[(n + 0.5) * problem.spacing for n in range(count)] for count in reversed(counts)]
    centres = [(x, y, z) for z, y, x in itertools.product(*axes)]
    write_case(folder, problem, counts, [problem.water(*centre) for centre in centres])
    seconds, steps = foam.solve(folder, "interFoam")
    air = [1 - value for value in foam.history(folder, "alpha.water")[-1]]
    centroid = sum(share * y for share, (_, y, _) in zip(air, centres, strict=True)) / sum(air)
    return seconds, steps, sum(0.01 < share < 0.99 for share in air) / len(air), centroid


if __name__ == "__main__":
    name, first, *rest = sys.argv[1:]
    with tempfile.TemporaryDirectory() as scratch:
        print(*run(dam(float(first), list(map(int, rest))) if name == "dam" else bubble(int(first)), Path(scratch)))
