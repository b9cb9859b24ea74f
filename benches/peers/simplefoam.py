"""Runs simpleFoam with k-omega SST on the backward-facing step, with the settings of its pitzDaily tutorial.

Usage: simplefoam.py X_EDGES Y_EDGES [RELAXATION RESIDUAL], with edges in heights of the step and parted by commas.
Prints its seconds, its iterations, and the length of the eddy behind the step.
"""

import functools
import itertools
import math
import sys
import tempfile
from pathlib import Path

import foam

REYNOLDS = 36000
# The quickest of the settings that were tried and give the converged length within 1 %.
BEST = (0.9, 3e-3)
SCHEMES = """
ddtSchemes { default steadyState; }
gradSchemes { default Gauss linear; }
divSchemes {
    default Gauss linear; div(phi,U) bounded Gauss linearUpwind grad(U);
    div(phi,k) bounded Gauss limitedLinear 1; div(phi,omega) bounded Gauss limitedLinear 1;
}
laplacianSchemes { default Gauss linear uncorrected; }
interpolationSchemes { default linear; }
snGradSchemes { default uncorrected; }
wallDist { method meshWave; }
"""


def write_mesh(folder: Path, xs: list[float], ys: list[float]) -> None:
    """The blocks lie behind the step, above that, and above the step."""
    corner, top = (min(range(len(edges)), key=lambda n: abs(edges[n] - at)) for edges, at in ((xs, 0), (ys, 1)))
    points = " ".join(
        f"({x} {y} {z})" for z in (0, 1) for y in (ys[0], ys[top], ys[-1]) for x in (xs[0], xs[corner], xs[-1])
    )

    def block(first: int, *axes: list[float]) -> str:
        corners = " ".join(str(first + n) for n in (0, 1, 4, 3, 9, 10, 13, 12))
        widths = (" ".join(f"({high - low} 1 1)" for low, high in itertools.pairwise(edges)) for edges in axes)
        counts = " ".join(str(len(edges) - 1) for edges in axes)
        return f"hex ({corners}) ({counts} 1) simpleGrading ({' '.join(f'({own})' for own in widths)} 1)"

    def faces(*pairs: tuple[int, int]) -> str:
        return f"faces ({' '.join(f'({a} {b} {b + 9} {a + 9})' for a, b in pairs)});"

    blocks = block(1, xs[corner:], ys[: top + 1]), block(4, xs[corner:], ys[top:]), block(3, xs[: corner + 1], ys[top:])
    patches = f"""inlet {{ type patch; {faces((3, 6))} }} outlet {{ type patch; {faces((2, 5), (5, 8))} }}
        walls {{ type wall; {faces((1, 2), (1, 4), (3, 4), (6, 7), (7, 8))} }}"""
    text = f"vertices ({points}); blocks ({' '.join(blocks)}); boundary ({patches});"
    foam.write(folder, "system/blockMeshDict", text)


def write_fields(folder: Path, ys: list[float]) -> None:
    heights = [(low + high) / 2 for low, high in itertools.pairwise(ys) if low + high > 2]
    depths = [min(y - 1, 9 - y, 1.5) / 1.5 for y in heights]
    k = [max(0.038**2 / 0.3 * (1 - depth), 1e-5) for depth in depths]
    omega = [math.sqrt(own / 0.3) / (1.5 * min(0.41 * depth, 0.085)) for own, depth in zip(k, depths, strict=True)]
    speeds = f"nonuniform List<vector> {len(depths)} ({' '.join(f'({depth ** (1 / 7)} 0 0)' for depth in depths)})"
    for name, dimensions, inside, inlet, outlet, wall in (
        ("U", "1 -1", "(1 0 0)", f"fixedValue; value {speeds}", "zeroGradient", "noSlip"),
        ("p", "2 -2", "0", "zeroGradient", "fixedValue; value uniform 0", "zeroGradient"),
        ("k", "2 -2", "1e-3", f"fixedValue; value {foam.listed(k)}", "zeroGradient", "kqRWallFunction"),
        ("omega", "0 -1", "1", f"fixedValue; value {foam.listed(omega)}", "zeroGradient", "omegaWallFunction"),
        ("nut", "2 -1", "0", *["calculated; value uniform 0"] * 2, "nutUSpaldingWallFunction"),
    ):
        text = f"""dimensions [0 {dimensions} 0 0 0 0]; internalField uniform {inside}; boundaryField {{
            inlet {{ type {inlet}; }} outlet {{ type {outlet}; }} walls {{ type {wall}; value uniform {inside}; }}
            defaultFaces {{ type empty; }} }}"""
        foam.write(folder, f"0/{name}", text, "volVectorField" if name == "U" else "volScalarField")


def run(folder: Path, xs: list[float], ys: list[float], settings: tuple[float, ...]) -> tuple[float, int, float]:
    write, (relaxation, residual) = functools.partial(foam.write, folder), settings
    write_mesh(folder, xs, ys)
    write_fields(folder, ys)
    write(
        "system/controlDict",
        """application simpleFoam; startFrom startTime; startTime 0; stopAt endTime; endTime 5000; deltaT 1;
        writeControl timeStep; writeInterval 5000;""",
    )
    write("system/fvSchemes", SCHEMES)
    write(
        "system/fvSolution",
        f"""solvers {{
            p {{ solver GAMG; smoother GaussSeidel; tolerance 1e-8; relTol 0.1; }}
            "(U|k|omega)" {{ solver smoothSolver; smoother symGaussSeidel; tolerance 1e-9; relTol 0.1; }}
        }}
        SIMPLE {{ consistent yes; residualControl {{ p {10 * residual}; "(U|k|omega)" {residual}; }} }}
        relaxationFactors {{ equations {{ ".*" {relaxation}; }} }}""",
    )
    write("constant/transportProperties", f"transportModel Newtonian; nu {1 / REYNOLDS};")
    write("constant/turbulenceProperties", "simulationType RAS; RAS { RASModel kOmegaSST; turbulence on; }")
    seconds, iterations = foam.solve(folder, "simpleFoam")
    centres = [(low + high) / 2 for low, high in itertools.pairwise(xs) if low + high > 0]
    rows = (folder / str(iterations) / "U").read_text().split("internalField")[1].split("(")[2:]
    speeds = [float(row.split()[0]) for row in rows[: len(centres)]]
    last = max(n for n, speed in enumerate(speeds) if speed < 0)
    share = speeds[last] / (speeds[last] - speeds[last + 1])
    return seconds, iterations, centres[last] + share * (centres[last + 1] - centres[last])


if __name__ == "__main__":
    along, across = (list(map(float, edges.split(","))) for edges in sys.argv[1:3])
    with tempfile.TemporaryDirectory() as scratch:
        print(*run(Path(scratch), along, across, tuple(map(float, sys.argv[3:])) or BEST))
