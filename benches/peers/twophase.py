"""Runs twoPhaseEulerFoam on a bubble column or a fluidised bed, with the schemes of its tutorials for those.

Usage: twophase.py column|bed END_TIME [COURANT OUTER_ROUNDS PRESSURE_TOLERANCE]
Prints its seconds, its steps, and over the second half of the run the hold-up below 1 m or the height of the bed.
"""

import functools
import math
import sys
import tempfile
from pathlib import Path

import foam

SPACING = 0.01
ROOM = 290.36
# The quickest of the settings that were tried and give a sound answer. With fewer rounds, the bed loses its grains.
BEST = {"column": (1, 1, 1e-5), "bed": (1, 3, 1e-6)}

SCHEMES = r"""
ddtSchemes { default Euler; }
gradSchemes { default Gauss linear; }
divSchemes {
    default Gauss linear; "div\(phir?,alpha.*\)" Gauss vanLeer; "div\((alphaRhoPhi|phi).*,U.*\)" Gauss limitedLinearV 1;
    "div\(alphaRhoPhi.*,(h|e|K).*\)" Gauss limitedLinear 1; "div\(alphaPhi.*,p\)" Gauss limitedLinear 1;
}
laplacianSchemes { default Gauss linear uncorrected; bounded Gauss linear uncorrected; }
interpolationSchemes { default linear; }
snGradSchemes { default uncorrected; bounded uncorrected; }
"""
SMOOTHED = "solver smoothSolver; smoother symGaussSeidel; relTol 0; minIter 1;"
DRAG = "residualRe 1e-3; swarmCorrection { type none; }"
PHASES = {
    "column": f"""phases (air dense);
        air {{ diameterModel constant; constantCoeffs {{ d 4e-3; }} residualAlpha 1e-6; }}
        dense {{ diameterModel constant; constantCoeffs {{ d 1e-3; }} residualAlpha 1e-6; }}
        blending {{ default {{
            type linear; maxFullyDispersedAlpha.air 0.55; maxPartlyDispersedAlpha.air 0.85;
            maxFullyDispersedAlpha.dense 0.15; maxPartlyDispersedAlpha.dense 0.45;
        }} }}
        drag ((air in dense) {{ type SchillerNaumann; {DRAG} }} (dense in air) {{ type SchillerNaumann; {DRAG} }});
        virtualMass ((air in dense) {{ type constantCoefficient; Cvm 0.5; }}
            (dense in air) {{ type constantCoefficient; Cvm 0.5; }});
        heatTransfer ((air in dense) {{ type RanzMarshall; residualAlpha 1e-4; }}
            (dense in air) {{ type RanzMarshall; residualAlpha 1e-4; }});""",
    "bed": f"""phases (dense air);
        dense {{ diameterModel constant; constantCoeffs {{ d 3e-4; }} alphaMax 0.6; residualAlpha 1e-6; }}
        air {{ diameterModel constant; constantCoeffs {{ d 1; }} residualAlpha 0; }}
        blending {{ default {{ type none; continuousPhase air; }} }}
        drag ((dense in air) {{ type GidaspowErgunWenYu; {DRAG} }}); virtualMass ();
        heatTransfer ((dense in air) {{ type RanzMarshall; residualAlpha 1e-3; }});""",
}
PACKING = """simulationType RAS; RAS {
    RASModel phasePressure; turbulence on; phasePressureCoeffs { preAlphaExp 500; expMax 1000; alphaMax 0.6; g0 1000; }
}"""


def fluid(density: float | None, specific_heat: float, viscosity: float) -> str:
    """An ideal gas, unless it has a density."""
    return f"""thermoType {{
        type heRhoThermo; mixture pureMixture; transport const; thermo hConst; specie specie;
        equationOfState {"rhoConst" if density else "perfectGas"}; energy sensibleInternalEnergy;
    }}
    mixture {{
        specie {{ molWeight 28.97; }} equationOfState {{ rho {density or 0}; }}
        thermodynamics {{ Cp {specific_heat}; Hf 0; }} transport {{ mu {viscosity}; Pr 0.7; }}
    }}"""


def write_fields(folder: Path, is_bed: bool, counts: list[int]) -> None:
    def field(name: str, dimensions: str, inside: str, inlet: str, outlet: str, walls: str) -> None:
        sides = f"inlet {{ type {inlet}; }} outlet {{ type {outlet}; }} walls {{ type {walls}; }}"
        sides += " faces { type empty; }"
        text = f"dimensions [{dimensions} 0 0 0]; internalField {inside}; boundaryField {{ {sides} }}"
        foam.write(folder, f"0/{name}", text, "volVectorField" if name[0] == "U" else "volScalarField")

    places = [((i + 0.5) * SPACING, (j + 0.5) * SPACING) for j in range(counts[1]) for i in range(counts[0])]
    rest, level = "uniform (0 0 0)", "uniform 1e5"
    still, free = f"fixedValue; value {rest}", f"pressureInletOutletVelocity; value {rest}; phi phi."
    if is_bed:
        grains = [(0.6 - 5e-4 * (1 + math.sin(700 * x + 9e3 * x * y))) * (y < 0.4) for x, y in places]
        field("alpha.dense", "0 0 0 0", foam.listed(grains), *["zeroGradient"] * 3)
        blown = f"interstitialInletVelocity; inletVelocity uniform (0 0.3376 0); alpha alpha.air; value {rest}"
        field("U.air", "0 1 -1 0", rest, blown, free + "air", "slip")
        field("U.dense", "0 1 -1 0", rest, still, still, "slip")
        field("nut.dense", "0 2 -1 0", "uniform 0", *["calculated; value uniform 0"] * 3)
        field("alphat.dense", "1 -1 -1 0", "uniform 0", *["calculated; value uniform 0"] * 3)
    else:
        backflow = "inletOutlet; phi phi.air; inletValue uniform 1; value uniform 1"
        air = foam.listed([float(y > 1) for _, y in places])
        # It takes no inflow of pure gas into a liquid.
        field("alpha.air", "0 0 0 0", air, "fixedValue; value uniform 0.1", backflow, "zeroGradient")
        field("U.air", "0 1 -1 0", rest, "fixedValue; value uniform (0 0.3 0)", free + "air", still)
        field("U.dense", "0 1 -1 0", rest, still, free + "dense", still)
    flux = f"fixedFluxPressure; value {level}"
    field("p_rgh", "1 -1 -2 0", level, flux, f"prghPressure; p {level}; value {level}", flux)
    field("p", "1 -1 -2 0", level, *[f"calculated; value {level}"] * 3)
    for phase in ("air", "dense"):
        field(f"T.{phase}", "0 0 0 1", f"uniform {ROOM}", f"fixedValue; value uniform {ROOM}", *["zeroGradient"] * 2)


def run(folder: Path, name: str, end: float, settings: tuple[float, ...]) -> tuple[float, int, float]:
    is_bed, (courant, rounds, tolerance) = name == "bed", settings
    counts, write = [28, 100, 1] if is_bed else [25, 200, 1], functools.partial(foam.write, folder)
    patches = """inlet { type patch; faces ((0 1 5 4)); } outlet { type patch; faces ((3 7 6 2)); }
        walls { type wall; faces ((0 4 7 3) (1 2 6 5)); } faces { type empty; faces ((0 3 2 1) (4 5 6 7)); }"""
    foam.write_box(folder, counts, SPACING, patches, 9.81)
    write(
        "system/controlDict",
        f"""application twoPhaseEulerFoam; startFrom startTime; startTime 0; stopAt endTime; endTime {end};
        writeControl adjustableRunTime; writeInterval {end / 50}; adjustTimeStep yes; maxCo {courant};
        deltaT 1e-4; maxDeltaT 0.01;""",
    )
    write("system/fvSchemes", SCHEMES)
    write(
        "system/fvSolution",
        f"""solvers {{
            "alpha.*" {{
                nAlphaCorr 1; nAlphaSubCycles 2; smoothLimiter 0.1; implicitPhasePressure {"yes" if is_bed else "no"};
                {SMOOTHED} tolerance 1e-9;
            }}
            p_rgh {{ solver GAMG; smoother DIC; tolerance {tolerance}; relTol 0.05; }}
            p_rghFinal {{ $p_rgh; relTol 0; }}
            "(U|h|e).*" {{ {SMOOTHED} tolerance 1e-6; }}
        }}
        PIMPLE {{ nOuterCorrectors {int(rounds)}; nCorrectors 1; nNonOrthogonalCorrectors 0; }}
        relaxationFactors {{ equations {{ ".*" 1; }} }}""",
    )
    unused = "aspectRatio (); lift (); wallLubrication (); turbulentDispersion (); pMin 10000;"
    write("constant/phaseProperties", f"{PHASES[name]} sigma ((air and dense) 0.072); {unused}")
    write("constant/thermophysicalProperties.air", fluid(None, 1004.5, 1.8e-5))
    write("constant/thermophysicalProperties.dense", fluid(2500, 718, 0) if is_bed else fluid(998, 4180, 1e-3))
    write("constant/turbulenceProperties.air", "simulationType laminar;")
    write("constant/turbulenceProperties.dense", PACKING if is_bed else "simulationType laminar;")
    write_fields(folder, is_bed, counts)
    seconds, steps = foam.solve(folder, "twoPhaseEulerFoam")
    late = foam.history(folder, "alpha.dense" if is_bed else "alpha.air")[26:]

    def measure(alpha: list[float]) -> float:
        if is_bed:
            return 2 * SPACING * sum(share * (n // counts[0] + 0.5) for n, share in enumerate(alpha)) / sum(alpha)
        return 2 * sum(alpha[: len(alpha) // 2]) / len(alpha)

    return seconds, steps, sum(map(measure, late)) / len(late)


if __name__ == "__main__":
    case, duration, *given = sys.argv[1:]
    with tempfile.TemporaryDirectory() as scratch:
        print(*run(Path(scratch), case, float(duration), tuple(map(float, given)) or BEST[case]))
