//! Seeded random problems.

use super::coupled::{Sides, tabulate};
use super::*;
use fastrand::Rng;
use rsimex::When;

/// Two states of α, p, T and a speed, with all that a case needs to run them.
#[derive(Clone, Copy, Debug)]
pub struct Problem {
    pub phases: [Material; 2],
    pub states: [[f64; 4]; 2],
    pub taus: (f64, f64),
    pub law: &'static str,
    pub order: u8,
    pub time: f64,
}

fn decades(random: &mut Rng, from: f64, to: f64) -> f64 {
    10f64.powf(from + (to - from) * random.f64())
}

impl Problem {
    /// Pressures span 10³ to 10⁹ Pa, and temperatures 200 to 2,000 K.
    pub fn wild(seed: u64) -> Self {
        let random = &mut Rng::with_seed(seed);
        let mut gas = || (1.1 + 1.4 * random.f64(), decades(random, 2.3, 3.7), 0.0);
        let (one, two) = (gas(), gas());
        let liquid = (2.0 + 3.0 * random.f64(), decades(random, 3.0, 3.5), decades(random, 7.0, 9.3));
        let phases = random.choice([[AIR, WATER], [WATER, AIR], [one, two], [one, liquid]]).unwrap();
        let states = [(); 2].map(|()| {
            let alphas =
                [0.0, 1.0, random.f64(), random.f64(), decades(random, -6.0, -1.0), 1.0 - decades(random, -6.0, -1.0)];
            let speed = random.choice([0.0, 1.0, 30.0, 500.0]).unwrap() * (2.0 * random.f64() - 1.0);
            [random.choice(alphas).unwrap(), decades(random, 3.0, 9.0), decades(random, 2.3, 3.3), speed]
        });
        let time = 4e-4;
        let finite = (time * decades(random, -3.0, 9.0), time * decades(random, -8.0, 1.0));
        let mut tau = |finite| random.choice([0.0, 0.0, finite, f64::INFINITY]).unwrap();
        let taus = (tau(finite.0), tau(finite.1));
        Self {
            phases,
            states,
            taus,
            law: random.choice(["mixture", "linear"]).unwrap(),
            order: random.u8(1..=3).min(2),
            time,
        }
    }

    /// Mixed gases with moderate jumps, which every method can do and round-off does not upset.
    pub fn mild(seed: u64) -> Self {
        let random = &mut Rng::with_seed(seed);
        let states = [(); 2].map(|()| {
            [
                0.2 + 0.6 * random.f64(),
                decades(random, 4.9, 5.2),
                290.0 + 20.0 * random.f64(),
                100.0 * (random.f64() - 0.5),
            ]
        });
        let taus = random.choice([(0.0, 0.0), (0.0, 1e-5), (10.0, 1e-4), (f64::INFINITY, f64::INFINITY)]).unwrap();
        Self { phases: [AIR, (1.6, 1200.0, 0.0)], states, taus, ..Self::wild(seed) }
    }

    pub fn case(&self, cells: &[usize]) -> Case {
        let scheme = format!(
            "relaxation.friction_law = {:?}\nscheme.order = {}\nscheme.max_inner_steps = 100000",
            self.law, self.order
        );
        Case::new(cells, self.phases)
            .relaxing(self.taus.0, self.taus.1)
            .with(&scheme)
            .with("physics.reference_p = 1e5\nphysics.reference_T = 300")
    }

    /// Keys that give its liquids a covolume, and both phases a viscosity and a conductivity from mild to very stiff.
    /// With a frozen α, a covolume would be crushed.
    pub fn real_fluids(&self, seed: u64) -> String {
        let random = &mut Rng::with_seed(!seed);
        let of_phase = |(number, (gamma, cv, p_inf)): (u8, Material)| {
            let covolume = if p_inf > 0.0 && self.taus.0.is_finite() {
                decades(random, -1.0, 1.0) / density((gamma, cv, p_inf), 1e5, 300.0)
            } else {
                0.0
            };
            let (viscosity, conductivity) = (decades(random, -5.0, 4.0), decades(random, -2.0, 7.0));
            format!(
                "phase{number}.covolume = {covolume:?}\nphase{number}.viscosity = {viscosity:?}\nphase{number}.conductivity = {conductivity:?}"
            )
        };
        (1..).zip(self.phases).map(of_phase).collect::<Vec<_>>().join("\n")
    }

    /// The second state fills the cells where `inside` holds. Both move along `axis`.
    pub fn start(&self, case: &Case, axis: usize, inside: impl Fn([f64; 3]) -> bool) -> Solver {
        case.start(["alpha1", "p", "T", ["v_x", "v_y", "v_z"][axis]], |centre| self.states[usize::from(inside(centre))])
    }
}

/// Steps that were taken, and steps that were thrown away.
pub fn attempts(solver: &Solver) -> f64 {
    solver.count("inner_steps") + solver.count("retries")
}

/// R13: the attempts that a wild start on 100 cells takes with linear friction.
pub fn wild_slip(seed: u64) -> Result<f64, Error> {
    let wild = Problem::wild(seed);
    let friction = wild.time * decades(&mut Rng::with_seed(!seed), -8.0, 1.0);
    let problem = Problem { law: "linear", taus: (wild.taus.0, friction), ..wild };
    let mut solver = problem.start(&problem.case(&[100]), 0, |[x, ..]| x > 0.5);
    solver.step(problem.time).map(|()| attempts(&solver))
}

/// Two layers that pass a post, twice through a channel of 32 × 16 cells. The stream alone would need 256 steps.
#[derive(Clone, Copy, Debug)]
pub struct Channel {
    pub speed: f64,
    /// The α below and above `level`.
    pub layers: [f64; 2],
    pub level: f64,
    /// The height of the post's centre.
    pub post: f64,
    pub friction: f64,
}

impl Channel {
    /// Odd seeds have slip.
    pub fn random(seed: u64) -> Self {
        let random = &mut Rng::with_seed(seed);
        let (speed, level, post) = (decades(random, 0.0, 1.5), 0.1 + 0.3 * random.f64(), 0.5 * random.f64());
        let layers = [(); 2].map(|()| random.choice([0.0, 1.0, 1.0, 0.0, 0.1, 0.9]).unwrap());
        let friction = if seed % 2 == 1 { decades(random, -6.0, -3.0) } else { 0.0 };
        Self { speed, layers, level, post, friction }
    }

    pub fn time(&self) -> f64 {
        (2.0 / self.speed).min(1.5)
    }

    pub fn start(&self) -> Solver {
        const CELL: f64 = 1.0 / 32.0;
        let Self { speed, layers, level, post, friction } = *self;
        let alpha = |y: f64| layers[usize::from(y > level)];
        let weight = |y: f64| {
            GRAVITY * CELL * (alpha(y) * density(AIR, 1e5, 300.0) + (1.0 - alpha(y)) * density(WATER, 1e5, 300.0))
        };
        let p = |y: f64| {
            let above = (1..).map(|n| y + CELL * f64::from(n)).take_while(|&y| y < 0.5);
            1e5 + 0.5 * weight(y) + above.map(weight).sum::<f64>()
        };
        let case = Case::new(&[32, 16], [AIR, WATER]).bounded("y", "wall").relaxing(0.0, friction).with(
            "grid.upper = [1, 0.5]
             physics = { gravity = [0, -9.81], reference_p = 1e5, reference_T = 300 }
             relaxation.friction_law = 'linear'
             scheme.max_inner_steps = 20000
             boundary.x_low = 'inflow'
             boundary.x_high = 'outlet'",
        );
        let mut solver = case.start(["alpha1", "p", "T", "v_x"], |[_, y, _]| [alpha(y), p(y), 300.0, speed]);
        solver.mask(|[x, y, _]| (x - 0.4).hypot(y - post) < 0.09);
        let faces = solver.face_centres("x_low");
        tabulate(
            ["alpha1", "T", "v_x"],
            &faces,
            |[_, y, _]| [alpha(y), 300.0, speed],
            |values| solver.set_boundary("x_low", When::Now, values),
        );
        tabulate(
            ["alpha1", "T", "p"],
            &faces,
            |[_, y, _]| [alpha(y), 300.0, p(y)],
            |values| solver.set_boundary("x_high", When::Now, values),
        );
        solver
    }

    pub fn attempts(&self) -> Result<f64, Error> {
        let mut solver = self.start();
        solver.step(self.time()).map(|()| attempts(&solver))
    }
}

/// R13: the attempts that a random channel takes.
pub fn random_channel(seed: u64) -> Result<f64, Error> {
    Channel::random(seed).attempts()
}
