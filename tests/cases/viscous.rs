//! V1 to V6: viscosity, conduction and real fluids.

use super::coupled::Sides;
use super::*;
use std::f64::consts::{PI, TAU};

/// An ideal gas that has this density at `p` and 300 K.
pub fn gas(density: f64, p: f64) -> Material {
    (1.4, p / (density * 300.0 * 0.4), 0.0)
}

/// Gives the phases a property such as "viscosity".
pub fn both(key: &str, [one, two]: [f64; 2]) -> String {
    format!("phase1.{key} = {one:?}\nphase2.{key} = {two:?}")
}

/// Steps of equal length, up to `end`.
pub fn advance(solver: &mut Solver, end: f64, calls: usize) {
    let dt = (end - solver.time()) / calls as f64;
    (0..calls).for_each(|_| solver.step(dt).unwrap());
}

/// V1: layers with η = 0.01 below y = 0.5 and 1 above, driven by the upper wall and by a force per volume.
/// Returns the relative errors of the steady velocity and of the force on the lower wall.
pub fn layers(n: usize, lid: f64, force: f64, options: &str) -> [f64; 2] {
    let case = Case::new(&[1, n], [gas(1.0, 1e9); 2]).bounded("y", "no_slip").with(&both("viscosity", [0.01, 1.0]));
    let case = case.with(&format!("boundary.y_high = {{ kind = 'no_slip', wall_v = [{lid:?}, 0] }}"));
    let case = case.with(&format!("physics.gravity = [{force:?}, 0]\ngrid.upper = [100, 1]")).with(options);
    let mut solver = case.start(["alpha1", "p", "T"], |[_, y, _]| [f64::from(y < 0.5), 1e9, 300.0]);
    advance(&mut solver, 100.0, 100);
    // The stress falls linearly from its value on the lower wall.
    let integral = |f: fn(f64) -> f64, y: f64| f(y.min(0.5)) / 0.01 + f(y.max(0.5)) - f(0.5);
    let stress = (lid + force * integral(|y| 0.5 * y * y, 1.0)) / integral(|y| y, 1.0);
    let exact = |[_, y, _]: [f64; 3]| stress * integral(|y| y, y) - force * integral(|y| 0.5 * y * y, y);
    let gap = relative_gap(&solver.field("v_x"), &solver.centres().into_iter().map(exact).collect::<Vec<_>>());
    let forces = [solver.force("y_low").unwrap()[0], solver.on_side("y_low", "end_force_x")[0]];
    [gap, relative_gap(&forces, &[100.0 * stress; 2])]
}

/// V1: the relative errors of the steady T and of the wall's heat flux, with conductivities of 1 and 100.
/// The walls differ by so little that the layers keep their thickness.
pub fn conducting_layers(n: usize) -> [f64; 2] {
    let case = Case::new(&[n], [WATER; 2]).with(&both("conductivity", [1.0, 100.0])).with(
        "boundary.x_low = { kind = 'wall', wall_T = 300.0001 }\nboundary.x_high = { kind = 'wall', wall_T = 300 }",
    );
    let mut solver = case.start(["alpha1", "p", "T"], |[x, ..]| [f64::from(x < 0.5), 1e5, 300.0]);
    advance(&mut solver, 2e6, 200);
    let flux = 1e-4 / (0.5 + 0.005);
    let exact = |[x, ..]: [f64; 3]| flux * ((0.5 - x).max(0.0) + 0.01 * (1.0 - x).min(0.5));
    let rises: Vec<_> = solver.field("T").iter().map(|t| t - 300.0).collect();
    let gap = relative_gap(&rises, &solver.centres().into_iter().map(exact).collect::<Vec<_>>());
    [gap, (solver.on_side("x_low", "wall_heat_flux")[0] / flux - 1.0).abs()]
}

/// V2 at t = 0, with ρ = 1, a top speed of 1 and a Prandtl number of 1.
pub fn taylor_green(n: usize, mach: f64, viscosity: f64) -> Solver {
    let p = 1.0 / (1.4 * mach * mach);
    let material @ (gamma, cv, _) = gas(1.0, p);
    let case = Case::new(&[n, n], [material; 2]).with(&both("viscosity", [viscosity; 2]));
    let case = case.with(&both("conductivity", [viscosity * gamma * cv; 2]));
    case.start(["alpha1", "p", "T", "v_x", "v_y"], |at| {
        let [x, y, _] = at.map(|x| TAU * x);
        let own = p + 0.25 * ((2.0 * x).cos() + (2.0 * y).cos());
        [0.5, own, 300.0 * (own / p).powf(0.4 / 1.4), x.sin() * y.cos(), -x.cos() * y.sin()]
    })
}

/// The means over blocks of 2 × 2 cells.
pub fn coarsened(values: &[f64]) -> Vec<f64> {
    let n = values.len().isqrt();
    let block = |k: usize| [0, 1, n, n + 1].map(|offset| values[2 * (k % (n / 2)) + 2 * n * (k / (n / 2)) + offset]);
    (0..n * n / 4).map(|k| mean(&block(k))).collect()
}

/// The order of v at t = 0.1 on three grids from `n` cells on, each with the steps halved too; the change of the
/// energy; and the least rise of the entropy in a step, over its mean.
pub fn decay(n: usize, mach: f64, viscosity: f64) -> [f64; 3] {
    let (mut drift, mut least_rise) = (0.0, f64::MAX);
    let results = [n, 2 * n, 4 * n].map(|n| {
        let mut solver = taylor_green(n, mach, viscosity);
        let (energy, mut entropies) = (solver.count("total_energy"), vec![solver.count("total_entropy")]);
        for _ in 0..n / 2 {
            solver.step(0.2 / n as f64).unwrap();
            entropies.push(solver.count("total_entropy"));
        }
        let rises: Vec<_> = entropies.windows(2).map(|pair| pair[1] - pair[0]).collect();
        drift = largest([drift, (solver.count("total_energy") / energy - 1.0).abs()]);
        least_rise = least_rise.min(bounds(&rises).0 / mean(&rises).abs());
        solver.field("v_x")
    });
    let [coarse, fine] = [0, 1].map(|level| l1(&results[level], &coarsened(&results[level + 1])));
    [(coarse / fine).log2(), drift, least_rise]
}

/// The error of the vortex's amplitude at t = 0.1, over the exact incompressible one.
pub fn decay_error(n: usize, viscosity: f64) -> f64 {
    let mut solver = taylor_green(n, 1e-4, viscosity);
    let kept = (-8.0 * PI * PI * viscosity * 0.1).exp();
    let exact: Vec<_> = solver.field("v_x").iter().map(|v| kept * v).collect();
    advance(&mut solver, 0.1, n / 2);
    relative_gap(&solver.field("v_x"), &exact)
}

/// A solver of `case`, which has twice the cells of `coarse`, in the same state.
pub fn refined(coarse: &Solver, case: &Case) -> Solver {
    let (mut solver, n) = (case.create().unwrap(), 2 * coarse.geometry().cells[0]);
    let spread = |values: Vec<f64>| (0..n * n).map(|k| values[k % n / 2 + n / 2 * (k / n / 2)]).collect();
    solver.load(&coarse.conserved().into_iter().map(|(name, values)| (name, spread(values))).collect::<Vec<_>>());
    solver
}

/// V3 and V4: a unit box of ρ = 1 whose lid moves at 1, at Mach 0.001.
pub fn lid_case(n: usize, reynolds: f64) -> Case {
    let case = Case::new(&[n, n], [gas(1.0, 1e6); 2]).bounded("xy", "no_slip");
    case.with(&both("viscosity", [reynolds.recip(); 2])).with("boundary.y_high = { kind = 'no_slip', wall_v = [1, 0] }")
}

pub fn lid_at_rest(n: usize, reynolds: f64) -> Solver {
    lid_case(n, reynolds).start(["alpha1", "p", "T"], |_| [0.5, 1e6, 300.0])
}

/// The least u on the upright centre line, and the greatest and least v on the level one.
pub fn centre_line_extremes(solver: &Solver) -> [f64; 3] {
    let (n, u, v) = (solver.geometry().cells[0], solver.field("v_x"), solver.field("v_y"));
    let across = |values: &[f64], stride: usize| {
        let at = |i: usize, j: usize| values[i * (n + 1 - stride) + j * stride];
        // The line is a face. A cubic reaches it from two cells on either side; their mean would flatten the extremes.
        let pair = |i: usize, k: usize| at(i, n / 2 - 1 - k) + at(i, n / 2 + k);
        (0..n).map(|i| (9.0 * pair(i, 0) - pair(i, 1)) / 16.0).collect::<Vec<_>>()
    };
    // An extreme lies between the centres, on the parabola through three of them.
    let extreme = |line: Vec<f64>, sign: f64| {
        let three = line.windows(3).max_by(|a, b| (sign * a[1]).total_cmp(&(sign * b[1]))).unwrap();
        three[1] - (three[2] - three[0]).powi(2) / (8.0 * (three[0] - 2.0 * three[1] + three[2]))
    };
    [extreme(across(&u, 1), -1.0), extreme(across(&v, n), 1.0), extreme(across(&v, n), -1.0)]
}

/// V4 and V5: air between a hot and a cold wall.
pub struct HeatedCavity {
    pub rayleigh: f64,
}

impl HeatedCavity {
    const VISCOSITY: f64 = 1.68e-5;
    const CONDUCTIVITY: f64 = Self::VISCOSITY * 1.4 * 717.5 / 0.71;
    const DENSITY: f64 = 101_325.0 / (287.0 * 600.0);

    pub fn length(&self) -> f64 {
        (self.rayleigh * Self::VISCOSITY.powi(2) / (0.71 * GRAVITY * Self::DENSITY.powi(2) * 1.2)).cbrt()
    }

    /// The time in which heat diffuses across.
    pub fn time(&self) -> f64 {
        self.length().powi(2) * 0.71 * Self::DENSITY / Self::VISCOSITY
    }

    pub fn case(&self, n: usize) -> Case {
        let case = Case::new(&[n, n], [AIR; 2]).bounded("y", "no_slip").with(&both("viscosity", [Self::VISCOSITY; 2]));
        case.with(&both("conductivity", [Self::CONDUCTIVITY; 2])).with(&format!(
            "grid.upper = {:?}
             physics.gravity = [0, -9.81]
             boundary.x_low = {{ kind = 'no_slip', wall_T = 960 }}
             boundary.x_high = {{ kind = 'no_slip', wall_T = 240 }}",
            [self.length(); 2]
        ))
    }

    pub fn at_rest(&self, n: usize) -> Solver {
        self.case(n).start(["alpha1", "p", "T"], |_| [0.5, 101_325.0, 600.0])
    }

    /// The Nusselt numbers of the hot and the cold wall, and p/p₀.
    pub fn figures(&self, solver: &Solver) -> [f64; 3] {
        let nusselt = |side| {
            dot(&solver.on_side(side, "wall_heat_flux"), &solver.on_side(side, "area")) / (Self::CONDUCTIVITY * 720.0)
        };
        [nusselt("x_low"), -nusselt("x_high"), mean(&solver.field("p")) / 101_325.0]
    }
}

/// V6: ρ, the sound speed, c_p, the thermal expansion, η and λ that a solver shows for phase 2, at `p` and `t`.
pub fn measured_properties(phase: &str, p: f64, t: f64) -> [f64; 6] {
    let config = format!(
        "grid = {{ cells = [1, 3], upper = [1, 3] }}\nphase1.fluid = 'air'\nphase2 = {{ {phase} }}\nscheme = {{ trace = 1e-12, order = 1 }}
         boundary.y_low = {{ kind = 'no_slip', wall_T = {:?}, wall_v = [1e-6, 0] }}\nboundary.y_high = 'wall'",
        t + 1.0
    );
    let mut solver = Solver::new(&Config::parse(&config).unwrap()).unwrap();
    solver.load(&[("alpha1", vec![0.0; 3]), ("p", vec![p; 3]), ("T", vec![t, t - 0.01, t + 0.01])]);
    let (rho, energy) = (solver.field("rho"), solver.field("energy"));
    let enthalpy = |cell: usize| (energy[cell] + p) / rho[cell];
    let (sound, conductivity) = (solver.field("sound_speed")[0], solver.on_side("y_low", "wall_heat_flux")[0] / 2.0);
    solver.step(1e-6).unwrap();
    let viscosity = -solver.force("y_low").unwrap()[0] / 2e-6;
    [rho[0], sound, (enthalpy(2) - enthalpy(1)) / 0.02, (rho[1] - rho[2]) / (0.02 * rho[0]), viscosity, conductivity]
}

/// Those of IAPWS for water at 1 bar and 300 K.
pub const IAPWS: [f64; 6] = [996.56, 1501.5, 4180.6, 2.748e-4, 8.537e-4, 0.6095];

/// Keys that turn on every term, once mild and once stiff: diffuse, with slip, and sharp.
pub fn with_all_physics() -> [String; 6] {
    let slip = "relaxation.tau_friction = 1e-3\nrelaxation.friction_law = 'linear'";
    let sharp = "scheme.interface = 'sharp'\nphysics.surface_tension = 2\nsolid.contact_angle = 60";
    std::array::from_fn(|n| {
        let scale = [1e-3, 10.0][n / 3];
        let (viscosity, conductivity) =
            (both("viscosity", [scale, 5.0 * scale]), both("conductivity", [1e3 * scale, 4e3 * scale]));
        format!("{viscosity}\n{conductivity}\nphase2.covolume = 1e-4\nsolid.wall_T = 310\n{}", ["", slip, sharp][n % 3])
    })
}
