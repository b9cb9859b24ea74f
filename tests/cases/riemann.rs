//! Shock tubes of two pure fluids, and their exact solutions (the Euler equations, stiffened gases).

use super::*;

#[derive(Clone, Copy, Debug)]
pub struct Fluid {
    pub material: Material,
    pub rho: f64,
    pub v: f64,
    pub p: f64,
}

/// Phase 1 fills the left of `jump`, and phase 2 the right.
#[derive(Clone, Copy, Debug)]
pub struct Tube {
    pub name: &'static str,
    pub sides: [Fluid; 2],
    pub jump: f64,
    pub time: f64,
}

pub const TUBE_FIELDS: [&str; 3] = ["rho", "v_x", "p"];

const fn gas(rho: f64, v: f64, p: f64) -> Fluid {
    Fluid { material: (1.4, 2.5, 0.0), rho, v, p }
}

/// R5.
pub const GAS_TUBES: [Tube; 3] = [
    Tube { name: "blast", sides: [gas(1.0, 0.0, 1000.0), gas(1.0, 0.0, 0.01)], jump: 0.5, time: 0.012 },
    Tube { name: "Sod", sides: [gas(1.0, 0.0, 1.0), gas(0.125, 0.0, 0.1)], jump: 0.5, time: 0.2 },
    Tube { name: "near vacuum", sides: [gas(1.0, -3.0, 0.4), gas(1.0, 3.0, 0.4)], jump: 0.5, time: 0.1 },
];

/// R4.
pub fn water_air_tube() -> Tube {
    let at_rest = |material, p| Fluid { material, rho: density(material, p, 300.0), v: 0.0, p };
    Tube { name: "water-air", sides: [at_rest(WATER, 1e8), at_rest(AIR, 1e5)], jump: 0.7, time: 2.4e-4 }
}

impl Fluid {
    fn sound_speed(&self) -> f64 {
        (self.material.0 * (self.p + self.material.2) / self.rho).sqrt()
    }

    /// The velocity that a wave to the left takes from this fluid as it brings it to `p`.
    fn braking(&self, p: f64) -> f64 {
        let (gamma, new, old) = (self.material.0, p + self.material.2, self.p + self.material.2);
        if p > self.p {
            (new - old) * (2.0 / (self.rho * ((gamma + 1.0) * new + (gamma - 1.0) * old))).sqrt()
        } else {
            2.0 * self.sound_speed() / (gamma - 1.0) * ((new / old).powf((gamma - 1.0) / (2.0 * gamma)) - 1.0)
        }
    }

    /// ρ, v and p at x/t = `speed` in that wave.
    fn sample(&self, p: f64, speed: f64) -> [f64; 3] {
        let ((gamma, _, p_inf), a) = (self.material, self.sound_speed());
        let (ratio, mix) = ((p + p_inf) / (self.p + p_inf), (gamma - 1.0) / (gamma + 1.0));
        if p > self.p {
            let shock = self.v - a * (((gamma + 1.0) * ratio + gamma - 1.0) / (2.0 * gamma)).sqrt();
            let behind = [self.rho * (ratio + mix) / (mix * ratio + 1.0), self.v - self.braking(p), p];
            return if speed < shock { [self.rho, self.v, self.p] } else { behind };
        }
        let share = (1.0 - mix + mix * (self.v - speed) / a).clamp(ratio.powf((gamma - 1.0) / (2.0 * gamma)), 1.0);
        let thinning = share.powf(2.0 / (gamma - 1.0));
        [
            self.rho * thinning,
            self.v + 2.0 * a * (1.0 - share) / (gamma - 1.0),
            (self.p + p_inf) * thinning.powf(gamma) - p_inf,
        ]
    }
}

impl Tube {
    /// The pressure and the speed of the contact.
    pub fn contact(&self) -> (f64, f64) {
        let ([left, right], mut low, mut high) = (self.sides, 1e-30_f64, 1e15_f64);
        for _ in 0..100 {
            let p = (low * high).sqrt();
            if left.braking(p) + right.braking(p) + right.v - left.v > 0.0 { high = p } else { low = p }
        }
        (low, left.v - left.braking(low))
    }

    /// The exact [`TUBE_FIELDS`] at the centres of `n` cells.
    pub fn exact(&self, n: usize) -> [Vec<f64>; 3] {
        let ((p, contact), [left, right]) = (self.contact(), self.sides);
        let at = |i: usize| {
            let speed = ((i as f64 + 0.5) / n as f64 - self.jump) / self.time;
            let [rho, v, mirrored_p] = Fluid { v: -right.v, ..right }.sample(p, -speed);
            if speed < contact { left.sample(p, speed) } else { [rho, -v, mirrored_p] }
        };
        [0, 1, 2].map(|field| (0..n).map(|i| at(i)[field]).collect())
    }

    pub fn run(&self, n: usize, options: &str) -> Solver {
        let case = Case::new(&[n], self.sides.map(|side| side.material)).bounded("x", "open").with(options);
        let mut solver = case.start(["alpha1", "rho1", "rho2", "T", "v_x"], |[x, ..]| {
            let Fluid { material, rho, v, p } = self.sides[usize::from(x > self.jump)];
            [f64::from(x < self.jump), rho, rho, density(material, p, 1.0) / rho, v]
        });
        solver.step(self.time).unwrap();
        solver
    }

    /// The L1 errors of ρ, ρv and p, over their mean magnitudes. v itself means little near a vacuum.
    pub fn errors(&self, solver: &Solver) -> [f64; 3] {
        let n = solver.geometry().cells[0];
        let mut exact = self.exact(n);
        exact[1] = exact[0].iter().zip(&exact[1]).map(|(rho, v)| rho * v).collect();
        [0, 1, 2].map(|field| {
            l1(&solver.field(["rho", "momentum_x", "p"][field]), &exact[field]) / l1(&exact[field], &vec![0.0; n])
        })
    }

    /// The contact's speed by the distance that it has covered, and by the velocity there.
    pub fn contact_speeds(&self, solver: &Solver) -> [f64; 2] {
        let (alpha, v) = (solver.field("alpha1"), solver.field("v_x"));
        [(mean(&alpha) - self.jump) / self.time, v[alpha.iter().position(|&alpha| alpha < 0.5).unwrap()]]
    }
}
