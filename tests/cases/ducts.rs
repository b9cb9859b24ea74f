//! G4 and G5: nozzles and pipes.

use super::coupled::{Sides, UNIFORM, tabulate};
use super::grids::AXISYMMETRIC;
use super::viscous::{advance, both};
use super::*;
use rsimex::When;

/// Gives every cell the same properties.
pub fn line(solver: &mut Solver, properties: &[(&str, f64)]) {
    let inputs = properties.iter().map(|(name, value)| Input::with_layout(name, std::slice::from_ref(value), UNIFORM));
    solver.set_duct(When::Now, &inputs.collect::<Vec<_>>()).unwrap();
}

/// G4: air from a reservoir at 1 bar and 300 K flows through a unit length against this pressure.
pub struct Nozzle {
    pub back_pressure: f64,
}

impl Nozzle {
    pub fn section(x: f64) -> f64 {
        1.0 + 4.0 * (x - 0.5).powi(2)
    }

    /// The section over the sonic one, and p over that at rest.
    fn isentropic(mach: f64) -> [f64; 2] {
        let heat = 1.0 + 0.2 * mach * mach;
        [(heat / 1.2).powi(3) / mach, heat.powf(-3.5)]
    }

    fn mach(section: f64, branch: [f64; 2]) -> f64 {
        root(|mach| Self::isentropic(mach)[0] - section, branch)
    }

    /// The share of the pressure at rest that is left behind a shock at `x`.
    fn recovery(x: f64) -> f64 {
        let squared = Self::mach(Self::section(x), [1.0, 9.0]).powi(2);
        (6.0 * squared / (squared + 5.0)).powf(3.5) * (6.0 / (7.0 * squared - 1.0)).powf(2.5)
    }

    /// Where the shock stands, if there is one.
    pub fn shock(&self) -> Option<f64> {
        let excess = |x: f64| {
            let kept = Self::recovery(x);
            1e5 * kept * Self::isentropic(Self::mach(Self::section(1.0) * kept, [1e-3, 1.0]))[1] - self.back_pressure
        };
        (excess(0.501) > 0.0).then(|| root(excess, [0.501, 1.0]))
    }

    /// The section at which the flow from the reservoir is sonic, or would be.
    fn throat(&self) -> f64 {
        let exit = root(|mach| 1e5 * Self::isentropic(mach)[1] - self.back_pressure, [1e-3, 9.0]);
        self.shock().map_or(Self::section(1.0) / Self::isentropic(exit)[0], |_| 1.0)
    }

    pub fn mass_flux(&self) -> f64 {
        self.throat() * density(AIR, 1e5, 300.0) * sound_speed(AIR, 300.0) / 1.2f64.powi(3)
    }

    pub fn pressure(&self, x: f64) -> f64 {
        let kept = self.shock().filter(|&shock| x > shock).map_or(1.0, Self::recovery);
        let is_supersonic = self.shock().is_some_and(|shock| (0.5..shock).contains(&x));
        let mach =
            Self::mach(Self::section(x) * kept / self.throat(), if is_supersonic { [1.0, 9.0] } else { [1e-3, 1.0] });
        1e5 * kept * Self::isentropic(mach)[1]
    }

    /// The steady flow, and its mass flux.
    pub fn run(&self, n: usize) -> (Solver, f64) {
        let case = Case::new(&[n], [AIR; 2]).with(&format!(
            "boundary.x_low = {{ kind = 'outlet', p = 1e5, T = 300 }}\nboundary.x_high = {{ kind = 'outlet', p = {:?} }}",
            self.back_pressure
        ));
        let mut solver = case.start(["alpha1", "p", "T"], |[x, ..]| [0.5, 1e5 + x * (self.back_pressure - 1e5), 300.0]);
        tabulate(
            ["section"],
            &solver.centres(),
            |[x, ..]| [Self::section(x)],
            |fields| solver.set_duct(When::Now, fields),
        );
        solver.step(0.3).and_then(|()| solver.step(0.01)).unwrap();
        let flux = (solver.on_side("x_high", "outflow_m1")[0] + solver.on_side("x_high", "outflow_m2")[0]) / 0.01;
        (solver, flux)
    }
}

/// The face across which p rises most.
pub fn steepest_rise(solver: &Solver) -> f64 {
    let p = solver.field("p");
    (1..p.len()).max_by(|&a, &b| (p[a] - p[a - 1]).total_cmp(&(p[b] - p[b - 1]))).unwrap() as f64 / p.len() as f64
}

pub const DIAMETER: f64 = 0.05;
const VISCOSITY: f64 = 1e-3;

/// Water that enters 100 m of pipe at `speed`.
pub fn pipe(n: usize, speed: f64) -> Solver {
    let case = Case::new(&[n], [AIR, WATER]).with(&both("viscosity", [1.8e-5, VISCOSITY])).with(&format!(
        "grid.upper = [100]
         boundary.x_low = {{ kind = 'inflow', v = [{speed:?}], alpha1 = 0, T = 300 }}
         boundary.x_high = {{ kind = 'outlet', p = 1e5 }}"
    ));
    case.start(["alpha1", "p", "T", "v_x"], |_| [0.0, 1e5, 300.0, speed])
}

/// The mean pressure on the inlet over the latest call, less that on the outlet.
pub fn drop_along(solver: &Solver) -> f64 {
    let p = |side| solver.force(side).unwrap()[0].abs() / solver.on_side(side, "area").iter().sum::<f64>();
    p("x_low") - p("x_high")
}

/// G5: a name, and the steady drop of p along a [`pipe`] over that by Darcy's law.
pub fn darcy_drops(n: usize) -> [(&'static str, f64); 4] {
    let rho = density(WATER, 1e5, 300.0);
    let reynolds = |speed: f64| rho * speed * DIAMETER / VISCOSITY;
    let colebrook = |f: f64| f.sqrt().recip() + 2.0 * (1e-3 / 3.7 + 2.51 / (reynolds(2.0) * f.sqrt())).log10();
    [
        ("A given factor", 2.0, ("friction_factor", 0.02), 0.02, 0.0),
        ("Rough, Re = 1e5", 2.0, ("roughness", 1e-3 * DIAMETER), root(colebrook, [0.005, 0.1]), 0.0),
        ("Laminar, Re = 500", 0.01, ("roughness", 0.0), 64.0 / reynolds(0.01), 0.0),
        ("A valve, K = 30", 2.0, ("friction_factor", 0.0), 0.0, 30.0),
    ]
    .map(|(name, speed, wall, factor, loss)| {
        let mut solver = pipe(n, speed);
        line(&mut solver, &[("diameter", DIAMETER), wall]);
        let losses: Vec<_> = (0..n).map(|cell| if cell == n / 2 { loss } else { 0.0 }).collect();
        solver.set_duct(When::Now, &[Input::new("loss", &losses)]).unwrap();
        advance(&mut solver, 30.0, 30);
        (name, drop_along(&solver) / ((factor * 100.0 / DIAMETER + loss) * 0.5 * rho * speed * speed))
    })
}

/// G5: oil enters a round pipe with Poiseuille's profile, on `n` cells over the radius. Returns the drop of p between
/// a quarter and three quarters of the length over the exact one, and the relative error of the last profile.
pub fn poiseuille(n: usize, options: &str) -> [f64; 2] {
    let case = Case::new(&[2 * n, n], [AIR, WATER]).with(AXISYMMETRIC).with(&both("viscosity", [1.0; 2])).with(
        "grid.upper = [0.08, 0.01]\nboundary.y_high = 'no_slip'
         boundary.x_low = { kind = 'inflow', v = [0.1, 0], alpha1 = 0, T = 300 }
         boundary.x_high = { kind = 'outlet', p = 1e5 }",
    );
    let mut solver = case.with(options).start(["alpha1", "p", "T", "v_x"], |_| [0.0, 1e5, 300.0, 0.1]);
    advance(&mut solver, 0.5, 10);
    let mut p = [0.0; 2];
    solver.sample("p", &[0.04, 0.005, 0.06, 0.005], &mut p).unwrap();
    let exact: Vec<_> = solver.face_centres("x_high").iter().map(|[_, r, _]| 0.2 * (1.0 - 1e4 * r * r)).collect();
    [(p[0] - p[1]) / (0.02 * 8.0 * 0.1 / 1e-4), relative_gap(&solver.on_side("x_high", "v_x"), &exact)]
}

/// G5: water meets the closed end of a pipe whose wall is `softness` times as compliant as the water. The host
/// iterates on each step. Returns the speed of the wave and the rise of p, over those by Korteweg and Joukowsky.
pub fn elastic_hammer(n: usize, softness: f64, acoustic_cfl: f64) -> [f64; 2] {
    let (rho, sound) = (density(WATER, 1e6, 300.0), sound_speed(WATER, 300.0));
    let (speed, compliance) = (sound / (1.0 + softness).sqrt(), softness / (rho * sound * sound));
    let case = Case::new(&[n], [AIR, WATER])
        .with("boundary.x_low = { kind = 'outlet', p = 1e6 }\nboundary.x_high = 'wall'\nscheme.trace = 1e-12");
    let mut solver = case.start(["alpha1", "p", "T", "v_x"], |_| [0.0, 1e6, 300.0, 0.1]);
    let (mut sections, mut saved) = (vec![1.0; n], solver.snapshot().unwrap());
    let steps = (0.6 * n as f64 * sound / (speed * acoustic_cfl)).ceil();
    for _ in 0..steps as usize {
        solver.save(&mut saved).unwrap();
        for _ in 0..(10.0 * (1.0 + softness)) as usize {
            solver.restore(&saved).unwrap();
            solver.set_duct(When::EndOfStep, &[Input::new("section", &sections)]).unwrap();
            solver.step(0.6 / speed / steps).unwrap();
            for (section, p) in sections.iter_mut().zip(solver.field("p")) {
                *section += (1.0 + compliance * (p - 1e6) - *section) / (1.0 + softness);
            }
        }
    }
    let rises: Vec<_> = solver.field("p").iter().map(|p| p - 1e6).collect();
    let rise = mean(&rises[n - n / 4..]);
    let front = rises.iter().position(|&p| p > 0.5 * rise).unwrap();
    let place = front as f64 + 0.5 - (rises[front] - 0.5 * rise) / (rises[front] - rises[front - 1]);
    [(1.0 - place / n as f64) / 0.6, rise / (rho * speed * 0.1)]
}

/// Gives a solver sections that vary, a rough wall, a loss and a bend. With `is_moving`, the next step changes them.
pub fn roughen(solver: &mut Solver, is_moving: bool) {
    let (names, centres) = (["section", "diameter", "friction_factor", "loss", "gravity_x"], solver.centres());
    let properties = |[x, y, _]: [f64; 3], phase: f64| {
        let section = (1.0 + 0.4 * (6.0 * x + 3.0 * y + phase).sin()) * if x > 0.7 { 0.5 } else { 1.0 };
        [section, 0.1 * section.sqrt(), 0.03, f64::from((x - 0.3).abs() < 0.05), GRAVITY * (4.0 * x + phase).cos()]
    };
    if solver.field("section").iter().all(|&section| section <= 1.0) {
        tabulate(names, &centres, |at| properties(at, 0.0), |fields| solver.set_duct(When::Now, fields));
    }
    if is_moving {
        let phase = 0.1 + 10.0 * solver.time();
        tabulate(names, &centres, |at| properties(at, phase), |fields| solver.set_duct(When::EndOfStep, fields));
    }
}
