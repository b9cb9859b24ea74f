//! R10: waves that leave through a side.

use super::shocks::behind_shock;
use super::*;

/// A tube of unit length along `axis` of a grid with `dims` axes. Waves run to its low or its high `end`.
#[derive(Clone, Copy, Debug)]
pub struct Duct {
    pub fluid: (f64, Material),
    pub dims: usize,
    pub axis: usize,
    pub end: usize,
    pub cells: usize,
}

impl Duct {
    pub fn line(fluid: (f64, Material), cells: usize) -> Self {
        Self { fluid, dims: 1, axis: 0, end: 1, cells }
    }

    /// `state` gives p, T and the speed towards the `exit`, by the distance from the other end, which is open.
    fn start(&self, exit: &str, state: impl Fn(f64) -> [f64; 3]) -> Solver {
        let (axis, name) = (self.axis, &"xyz"[self.axis..=self.axis]);
        let cells: Vec<_> = (0..self.dims).map(|other| if other == axis { self.cells } else { 2 }).collect();
        let upper: Vec<_> = cells.iter().map(|&n| n as f64 / self.cells as f64).collect();
        let case = Case::new(&cells, [AIR, WATER]).bounded(name, "open").with(&format!(
            "grid.upper = {upper:?}\nscheme.acoustic_cfl = 0.5\nboundary.{name}_{} = {exit}",
            ["low", "high"][self.end]
        ));
        case.start(["alpha1", "p", "T", ["v_x", "v_y", "v_z"][axis]], |centre| {
            let [p, t, speed] = state([1.0 - centre[axis], centre[axis]][self.end]);
            [self.fluid.0, p, t, [-speed, speed][self.end]]
        })
    }

    /// The share of a pulse of 100 Pa that comes back from the `exit`.
    pub fn echo(&self, exit: &str) -> f64 {
        let material @ (gamma, _, p_inf) = self.fluid.1;
        let sound = sound_speed(material, 300.0);
        let mut solver = self.start(exit, |x| {
            let rise = 100.0 * (-((x - 0.6) / 0.08).powi(2)).exp();
            let t = 300.0 * (1.0 + rise / (1e5 + p_inf)).powf(1.0 - 1.0 / gamma);
            [1e5 + rise, t, rise / (density(material, 1e5, 300.0) * sound)]
        });
        solver.step(0.8 / sound).unwrap();
        largest(solver.field("p").iter().map(|p| (p - 1e5).abs())) / 100.0
    }

    /// The share of a shock's jump that comes back from an open end.
    pub fn shock_echo(&self, mach: f64) -> f64 {
        let behind = behind_shock(self.fluid.1, mach);
        let mut solver = self.start("'open'", |x| if x < 0.2 { behind } else { [1e5, 300.0, 0.0] });
        solver.step(1.2 / (mach * sound_speed(self.fluid.1, 300.0))).unwrap();
        largest(solver.field("p").iter().map(|p| (p - behind[0]).abs())) / (behind[0] - 1e5)
    }
}

/// The mean pressure in a box of air with open sides, long after a blast of 1 bar over the 1 bar around it.
pub fn pressure_after_blast(cells: &[usize]) -> f64 {
    let case = Case::new(cells, [AIR, WATER]).bounded(&"xyz"[..cells.len()], "open");
    let mut solver = case.start(["alpha1", "p", "T"], |centre| {
        let squared: f64 = centre[..cells.len()].iter().map(|x| ((x - 0.45) / 0.08).powi(2)).sum();
        let ratio = 1.0 + (-squared).exp();
        [1.0, 1e5 * ratio, 300.0 * ratio.powf(2.0 / 7.0)]
    });
    solver.step(32.0 / sound_speed(AIR, 300.0)).unwrap();
    mean(&solver.field("p"))
}

/// The total temperature and the mass flux in a pipe from a reservoir of air at `p` and 300 K to one at 1 bar.
pub fn reservoir(p: f64) -> [f64; 2] {
    let case = Case::new(&[50], [AIR, WATER]).with(&format!(
        "boundary.x_low = {{ kind = 'outlet', p = {p:?}, alpha1 = 1, T = 300 }}
         boundary.x_high = {{ kind = 'outlet', p = 1e5 }}"
    ));
    let mut solver = case.start(["alpha1", "p", "T"], |_| [1.0, 1e5, 300.0]);
    solver.step(0.3).unwrap();
    let [t, v, flux] = ["T", "v_x", "momentum_x"].map(|name| solver.field(name)[25]);
    [t + 0.5 * v * v / (AIR.0 * AIR.1), flux]
}

/// The mass flux of an ideal nozzle between those reservoirs.
pub fn nozzle_flux(p: f64) -> f64 {
    let cooling = (1e5 / p).powf(2.0 / 7.0).max(1.0 / 1.2);
    density(AIR, p, 300.0) * cooling.powf(2.5) * (2.0 * AIR.0 * AIR.1 * 300.0 * (1.0 - cooling)).sqrt()
}
