//! The verification cases. The test suite runs them small, and `make verify` at full size.

// Each of those uses a part.
#![allow(dead_code)]

pub mod bodies;
pub mod capillary;
pub mod combinations;
pub mod coupled;
pub mod ducts;
pub mod fluids;
pub mod grids;
pub mod marine;
pub mod mixtures;
pub mod open;
pub mod paper;
pub mod radial;
pub mod random;
pub mod riemann;
pub mod sharp;
pub mod shocks;
pub mod slip;
pub mod steam;
pub mod turbulence;
pub mod viscous;
pub mod voids;

use rsimex::{Config, Error, Input, Solver};

/// γ, c_v and p∞.
pub type Material = (f64, f64, f64);
pub const AIR: Material = (1.4, 717.5, 0.0);
pub const WATER: Material = (2.8, 1495.0, 8.5e8);
pub const AXES: [&str; 3] = ["x", "y", "z"];
pub const GRAVITY: f64 = 9.81;
pub const NO_RELAXATION: &str = "relaxation.tau_pressure = inf\nrelaxation.tau_friction = inf";

pub fn density((gamma, cv, p_inf): Material, p: f64, t: f64) -> f64 {
    (p + p_inf) / ((gamma - 1.0) * cv * t)
}

pub fn sound_speed((gamma, cv, _): Material, t: f64) -> f64 {
    (gamma * (gamma - 1.0) * cv * t).sqrt()
}

/// α of air or of water alone, and that material.
pub const PURE: [(f64, Material); 2] = [(1.0, AIR), (0.0, WATER)];

/// A configuration, as lines of dotted keys.
#[derive(Clone, Debug)]
pub struct Case(String);

impl Case {
    /// Periodic, on the unit box.
    pub fn new(cells: &[usize], phases: [Material; 2]) -> Self {
        let mut case = Self(format!("grid.cells = {cells:?}\ngrid.upper = {:?}", vec![1.0; cells.len()]));
        for (number, (gamma, cv, p_inf)) in (1..).zip(phases) {
            case = case.with(&format!(
                "phase{number}.gamma = {gamma:?}\nphase{number}.cv = {cv:?}\nphase{number}.p_inf = {p_inf:?}"
            ));
        }
        case
    }

    /// The same for fluids by name.
    pub fn named(cells: &[usize], [one, two]: [&str; 2]) -> Self {
        let upper = vec![1.0; cells.len()];
        Self(format!("grid.cells = {cells:?}\ngrid.upper = {upper:?}\nphase1.fluid = {one:?}\nphase2.fluid = {two:?}"))
    }

    /// Adds `lines`, which replace earlier ones with the same key.
    pub fn with(self, lines: &str) -> Self {
        let key = |line: &str| line.split('=').next().unwrap().trim().to_owned();
        let kept = self.0.lines().filter(|old| lines.lines().all(|new| key(new) != key(old)));
        Self(kept.chain(lines.lines()).collect::<Vec<_>>().join("\n"))
    }

    /// The same kind of boundary at both ends of each of `axes`, such as "xy".
    pub fn bounded(self, axes: &str, kind: &str) -> Self {
        axes.chars().fold(self, |case, axis| {
            case.with(&format!("boundary.{axis}_low = {kind:?}\nboundary.{axis}_high = {kind:?}"))
        })
    }

    pub fn relaxing(self, tau_pressure: f64, tau_friction: f64) -> Self {
        self.with(&format!("relaxation.tau_pressure = {tau_pressure:?}\nrelaxation.tau_friction = {tau_friction:?}"))
    }

    pub fn with_edges(self, axis: usize, edges: &[f64]) -> Self {
        self.with(&format!("grid.edges_{} = {edges:?}", AXES[axis]))
    }

    pub fn create(&self) -> Result<Solver, Error> {
        Solver::new(&Config::parse(&self.0)?)
    }

    /// A solver whose fields `names` have the given values at each cell centre.
    pub fn start<const N: usize>(&self, names: [&str; N], values: impl Fn([f64; 3]) -> [f64; N]) -> Solver {
        let mut solver = self.create().unwrap();
        let cells: Vec<_> = solver.centres().into_iter().map(values).collect();
        solver.load(&std::array::from_fn::<_, N, _>(|n| (names[n], cells.iter().map(|cell| cell[n]).collect())));
        solver
    }
}

/// Shorthands that panic where the API returns an error.
pub trait Probe {
    fn centres(&self) -> Vec<[f64; 3]>;
    fn field(&self, name: &str) -> Vec<f64>;
    fn count(&self, statistic: &str) -> f64;
    fn load(&mut self, fields: &[(&str, Vec<f64>)]);
    /// The conserved set of fields.
    fn conserved(&self) -> Vec<(&'static str, Vec<f64>)>;

    fn iterations_per_solve(&self) -> f64 {
        self.count("linear_iterations") / self.count("linear_solves")
    }

    /// The state, time and counters, bit for bit.
    fn fingerprint(&self) -> Vec<u64>;
}

impl Probe for Solver {
    fn centres(&self) -> Vec<[f64; 3]> {
        let axes: Vec<_> =
            AXES[..self.geometry().dims].iter().map(|axis| self.field(&format!("position_{axis}"))).collect();
        (0..axes[0].len()).map(|n| [0, 1, 2].map(|axis| axes.get(axis).map_or(0.0, |along| along[n]))).collect()
    }

    fn field(&self, name: &str) -> Vec<f64> {
        let mut values = vec![0.0; self.geometry().cells.iter().product()];
        self.get_field(name, &mut values, None).unwrap();
        values
    }

    fn count(&self, statistic: &str) -> f64 {
        self.statistic(statistic).unwrap()
    }

    fn load(&mut self, fields: &[(&str, Vec<f64>)]) {
        self.set_state(&fields.iter().map(|(name, values)| Input::new(name, values)).collect::<Vec<_>>()).unwrap();
    }

    fn conserved(&self) -> Vec<(&'static str, Vec<f64>)> {
        let stored = |name: &&str| {
            ["alpha1", "m1", "m2", "energy"].contains(name) || name.starts_with("momentum") || name.starts_with("w_")
        };
        self.fields().map(|info| info.name).filter(stored).map(|name| (name, self.field(name))).collect()
    }

    fn fingerprint(&self) -> Vec<u64> {
        let scalars =
            [self.time(), self.stable_dt().unwrap(), self.count("inner_steps"), self.count("linear_iterations")];
        let carried = rsimex::internal::scalar_names(self).flat_map(|name| self.field(name));
        self.conserved()
            .into_iter()
            .flat_map(|(_, values)| values)
            .chain(carried)
            .chain(scalars)
            .map(f64::to_bits)
            .collect()
    }
}

pub fn mean(values: &[f64]) -> f64 {
    values.iter().sum::<f64>() / values.len() as f64
}

pub fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

/// The mean absolute difference.
pub fn l1(a: &[f64], b: &[f64]) -> f64 {
    assert_eq!(a.len(), b.len());
    a.iter().zip(b).map(|(a, b)| (a - b).abs()).sum::<f64>() / a.len() as f64
}

/// The maximum, or NaN if there is one.
pub fn largest(values: impl IntoIterator<Item = f64>) -> f64 {
    values.into_iter().fold(f64::NEG_INFINITY, |most, value| if value > most || value.is_nan() { value } else { most })
}

pub fn bounds(values: &[f64]) -> (f64, f64) {
    (-largest(values.iter().map(|value| -value)), largest(values.iter().copied()))
}

/// The largest difference, over the largest magnitude of `expected`.
pub fn relative_gap(actual: &[f64], expected: &[f64]) -> f64 {
    assert_eq!(actual.len(), expected.len());
    largest(actual.iter().zip(expected).map(|(a, b)| (a - b).abs()))
        / largest(expected.iter().map(|b| b.abs())).max(1e-300)
}

/// The root of a function that changes its sign between the `ends`.
pub fn root(function: impl Fn(f64) -> f64, ends: [f64; 2]) -> f64 {
    let halve = |[a, b]: [f64; 2], _| {
        if function(a) * function(0.5 * (a + b)) > 0.0 { [0.5 * (a + b), b] } else { [a, 0.5 * (a + b)] }
    };
    (0..60).fold(ends, halve)[0]
}

/// One classical Runge-Kutta step of y' = slope(t, y).
pub fn runge_kutta<const N: usize>(slope: impl Fn(f64, [f64; N]) -> [f64; N], t: f64, y: [f64; N], h: f64) -> [f64; N] {
    let along = |k: [f64; N], step: f64| std::array::from_fn(|n| y[n] + step * k[n]);
    let k1 = slope(t, y);
    let k2 = slope(t + h / 2.0, along(k1, h / 2.0));
    let k3 = slope(t + h / 2.0, along(k2, h / 2.0));
    let k4 = slope(t + h, along(k3, h));
    along(std::array::from_fn(|n| k1[n] + 2.0 * (k2[n] + k3[n]) + k4[n]), h / 6.0)
}
