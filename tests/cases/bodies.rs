//! B1 to B5: bodies at rest and in motion.

use super::coupled::Sides;
use super::grids::AXISYMMETRIC;
use super::viscous::{advance, both, gas};
use super::*;
use rsimex::{Distances, When};
use std::f64::consts::{PI, TAU};

/// Shorthands for a solver's one body.
pub trait OneBody {
    /// Samples a distance between two corners, at so many points along each axis.
    fn shape(&mut self, when: When, ends: [f64; 2], points: usize, distance: impl Fn([f64; 3]) -> f64);
    fn polygon(&mut self, vertices: &[f64]);
    fn put(&mut self, when: When, values: &[(&str, &[f64])]);
    fn of_body(&self, what: &str) -> Vec<f64>;
    /// A field in the cells that hold fluid.
    fn wet(&self, name: &str) -> Vec<f64>;
    fn fill(&mut self, values: &[(&str, f64)]);
}

pub const BODY: &str = "body";

impl OneBody for Solver {
    fn shape(&mut self, when: When, [low, high]: [f64; 2], points: usize, distance: impl Fn([f64; 3]) -> f64) {
        let dims = self.geometry().dims;
        let along = |n: usize, axis: usize| (n / points.pow(axis as u32) % points) as f64 / (points - 1) as f64;
        let place = |n| [0, 1, 2].map(|axis| if axis < dims { low + (high - low) * along(n, axis) } else { 0.0 });
        let values: Vec<_> = (0..points.pow(dims as u32)).map(place).map(distance).collect();
        let (points, lower, upper) = (&[points; 3][..dims], &[low; 3][..dims], &[high; 3][..dims]);
        self.set_body_distance(BODY, when, Distances { values: &values, points, lower, upper }).unwrap();
    }

    fn polygon(&mut self, vertices: &[f64]) {
        self.set_body_surface(BODY, vertices, &[]).unwrap();
    }

    fn put(&mut self, when: When, values: &[(&str, &[f64])]) {
        self.set_body(BODY, when, &values.iter().map(|(name, list)| Input::new(name, list)).collect::<Vec<_>>())
            .unwrap();
    }

    fn of_body(&self, what: &str) -> Vec<f64> {
        self.get_body(BODY, what).unwrap()
    }

    fn wet(&self, name: &str) -> Vec<f64> {
        self.field(name)
            .into_iter()
            .zip(self.field("solid"))
            .filter(|(_, solid)| *solid == 0.0)
            .map(|pair| pair.0)
            .collect()
    }

    fn fill(&mut self, values: &[(&str, f64)]) {
        let cells = self.geometry().cells.iter().product();
        self.load(&values.iter().map(|&(name, value)| (name, vec![value; cells])).collect::<Vec<_>>());
    }
}

pub fn circle([x, y]: [f64; 2], radius: f64, corners: usize) -> Vec<f64> {
    let angles = (0..corners).map(|n| TAU * n as f64 / corners as f64);
    angles.flat_map(|angle| [x + radius * angle.cos(), y + radius * angle.sin()]).collect()
}

pub fn rectangle([left, low]: [f64; 2], [right, high]: [f64; 2]) -> [f64; 8] {
    [left, low, right, low, right, high, left, high]
}

/// The vertices and the facets of a cube.
pub fn cube(low: f64, high: f64) -> (Vec<f64>, Vec<i64>) {
    let vertices = (0..8).flat_map(|corner| [0, 1, 2].map(|axis| if corner >> axis & 1 == 0 { low } else { high }));
    let faces = [[0, 2, 3, 1], [4, 5, 7, 6], [0, 1, 5, 4], [2, 6, 7, 3], [0, 4, 6, 2], [1, 3, 7, 5]];
    (vertices.collect(), faces.into_iter().flat_map(|[a, b, c, d]| [a, b, c, a, c, d]).collect())
}

/// The largest distance of `values` from `expected`.
pub fn spread(values: &[f64], expected: f64) -> f64 {
    largest(values.iter().map(|value| (value - expected).abs()))
}

const OBSTACLE: f64 = 0.125;

/// B1: the force on a round body of `n` cells across, over that which accelerates the water that it displaces.
/// It is a cylinder between two walls, or with [`AXISYMMETRIC`] a ball in a pipe.
pub fn inertia(n: usize, options: &str) -> f64 {
    let case = Case::new(&[8 * n, 4 * n], [AIR, WATER]).bounded("y", "wall").with(options).with(
        "grid.upper = [2, 1]\nboundary.x_low = { kind = 'inflow', alpha1 = 0, T = 300 }
         boundary.x_high = { kind = 'outlet', p = 1e5 }",
    );
    let (height, volume) = if options == AXISYMMETRIC { (0.0, 4.0 / 3.0 * OBSTACLE) } else { (0.5, 1.0) };
    let mut solver = case.create().unwrap();
    solver.polygon(&circle([0.75, height], OBSTACLE, 4000));
    solver.fill(&[("alpha1", 0.0), ("p", 1e5), ("T", 300.0)]);
    // The sound of the start has died down by the end, and the water has hardly moved.
    for call in 1..=20 {
        solver.hold("x_low", When::EndOfStep, &[("v_x", 1e-4 * f64::from(call))]);
        solver.step(0.01).unwrap();
    }
    solver.of_body("force")[0] / (0.01 * density(WATER, 1e5, 300.0) * PI * OBSTACLE * OBSTACLE * volume)
}

/// That of the cylinder in potential flow, with its images in the walls.
pub fn potential_inertia() -> f64 {
    2.0 / (1.0 - (PI * OBSTACLE).powi(2) / 3.0)
}

/// A cylinder of `n` cells across crosses still water. Returns the largest error of p against potential flow, from
/// 1.3 radii on, over the range of p on its surface.
pub fn pressure_around_a_cruise(n: usize) -> f64 {
    // So slow that the first steps damp the sound of the start.
    const SPEED: f64 = 0.1;
    let (radius, range) = (1.0 / 16.0, 2.0 * density(WATER, 1e5, 300.0) * SPEED * SPEED);
    let mut solver = Case::new(&[8 * n; 2], [AIR, WATER]).bounded("xy", "wall").create().unwrap();
    solver.polygon(&circle([0.48, 0.5], radius, 200));
    solver.put(When::Now, &[("velocity", &[SPEED, 0.0])]);
    solver.fill(&[("alpha1", 0.0), ("p", 1e5), ("T", 300.0)]);
    solver.step(0.2).unwrap();
    // A short step after a long one must not feel the long one's way.
    largest([0.8, 0.1, 1.0, 0.4, 0.4].map(|share| {
        solver.step(share * solver.stable_dt().unwrap()).unwrap();
        let (centre, p) = (0.48 + SPEED * solver.time(), solver.field("p"));
        largest(solver.centres().into_iter().zip(&p).filter_map(|([x, y, _], own)| {
            let (nearness, angle) = ((radius / (x - centre).hypot(y - 0.5)).powi(2), (y - 0.5).atan2(x - centre));
            let exact = 0.25 * nearness * (2.0 * (2.0 * angle).cos() - nearness);
            (nearness < 0.6).then(|| ((own - p[0]) / range - exact).abs())
        }))
    }))
}

fn slope([x, y, _]: [f64; 3]) -> f64 {
    (y - 0.4 * x - 0.13) / 0.4f64.hypot(1.0)
}

/// B1: the highest speed of water that has rested on a slope for a second, with air above `level`.
pub fn speed_on_a_slope(n: usize, level: f64, options: &str) -> f64 {
    let mut solver = fluids::tank(&[n, n], options, |[_, y, _]| f64::from(y > level));
    solver.shape(When::Now, [-1.0, 2.0], 2, slope);
    advance(&mut solver, 1.0, 20);
    capillary::top_speed(&solver)
}

/// B1: how much a stream along that slope changes while it passes it.
pub fn stream_on_a_slope(n: usize, alpha: f64) -> f64 {
    let mut solver = Case::new(&[n, n], [AIR, WATER]).bounded("xy", "open").create().unwrap();
    solver.shape(When::Now, [-1.0, 2.0], 2, slope);
    solver.fill(&[("alpha1", alpha), ("p", 1e5), ("T", 300.0), ("v_x", 1.0), ("v_y", 0.4)]);
    solver.step(1.0).unwrap();
    spread(&solver.wet("v_x"), 1.0).max(spread(&solver.wet("v_y"), 0.4))
}

/// Edges from 0 to at least `end`, with the widths that `width` gives for each place.
fn graded(end: f64, width: impl Fn(f64) -> f64) -> Vec<f64> {
    std::iter::successors(Some(0.0), |&x| (x < end).then(|| x + width(x))).collect()
}

/// B2 with `n` cells across, at that mean speed. The cells grow fourfold downstream, unless they are `even`.
pub fn channel_with_cylinder(n: usize, speed: f64, is_even: bool) -> Solver {
    let edges = graded(2.2, |x| 0.1 / n as f64 * (1.0 + 6.0 * (x - 0.4)).clamp(1.0, 4.0));
    let edges: Vec<_> = edges.iter().map(|x| x * 2.2 / edges[edges.len() - 1]).collect();
    let cells = [if is_even { 22 * n } else { edges.len() - 1 }, (4.1 * n as f64).round() as usize];
    let case = Case::new(&cells, [gas(1.0, 1e6); 2]).bounded("y", "no_slip").with(&both("viscosity", [1e-3; 2])).with(
        "grid.upper = [2.2, 0.41]\nboundary.x_low = { kind = 'inflow', alpha1 = 0.5, T = 300 }
         boundary.x_high = { kind = 'outlet', p = 1e6 }",
    );
    let profile = |[_, y, _]: [f64; 3]| 6.0 * speed * y * (0.41 - y) / (0.41 * 0.41);
    let case = if is_even { case } else { case.with_edges(0, &edges) };
    let mut solver = case.start(["alpha1", "p", "T", "v_x"], |at| [0.5, 1e6, 300.0, profile(at)]);
    coupled::tabulate(
        ["v_x"],
        &solver.face_centres("x_low"),
        |at| [profile(at)],
        |v| solver.set_boundary("x_low", When::Now, v),
    );
    solver.polygon(&circle([0.2, 0.2], 0.05, 500));
    solver
}

/// B2 on `n` cells across, from the flow that half as many have by the time `start`.
pub fn refined(n: usize, speed: f64, start: f64) -> Solver {
    let [mut coarse, mut fine] = [n / 2, n].map(|n| channel_with_cylinder(n, speed, false));
    coarse.step(start).unwrap();
    let points: Vec<_> = fine.centres().iter().flat_map(|at| [at[0], at[1]]).collect();
    fine.load(&["alpha1", "p", "T", "v_x", "v_y"].map(|name| {
        let mut values = vec![0.0; points.len() / 2];
        coarse.sample(name, &points, &mut values).unwrap();
        (name, values)
    }));
    fine
}

/// The time and the coefficients of drag and lift after each step, up to `end`.
pub fn coefficients(solver: &mut Solver, speed: f64, end: f64) -> Vec<[f64; 3]> {
    let step = || {
        (solver.time() < end).then(|| {
            solver.step(solver.stable_dt().unwrap()).unwrap();
            let force = solver.of_body("force");
            [solver.time(), 20.0 * force[0] / (speed * speed), 20.0 * force[1] / (speed * speed)]
        })
    };
    std::iter::from_fn(step).collect()
}

/// The Strouhal number and the top drag over the last period of those, at a speed of 1.
pub fn shedding(history: &[[f64; 3]]) -> [f64; 2] {
    let rises = history.windows(2).filter(|pair| pair[0][2] < 0.0 && pair[1][2] >= 0.0);
    let times: Vec<_> = rises.map(|p| p[0][0] - p[0][2] * (p[1][0] - p[0][0]) / (p[1][2] - p[0][2])).collect();
    let [.., from, to] = times[..] else { panic!("no vortex was shed") };
    [0.1 / (to - from), largest(history.iter().filter(|row| row[0] >= from).map(|row| row[1]))]
}

/// B3: the change of v and of p over their values, and that of the mass, after a body has crossed 20 cells.
pub fn carried_along(dims: usize, alpha: f64, options: &str) -> [f64; 2] {
    let (n, velocity) = ([40, 40, 20][dims - 1], &[1.0, 0.6, -0.3][..dims]);
    let mut solver = Case::new(&vec![n; dims], [AIR, WATER]).with(options).create().unwrap();
    match dims {
        2 => solver.polygon(&circle([0.5; 2], 0.2, 37)),
        _ => solver
            .shape(When::Now, [0.0, 1.0], 41, |at| at[..dims].iter().fold(0.0, |r: f64, x| r.hypot(x - 0.5)) - 0.21),
    }
    solver.put(When::Now, &[("velocity", velocity)]);
    let components = ["v_x", "v_y", "v_z"].into_iter().zip(velocity.iter().copied());
    solver
        .fill(&[("alpha1", alpha), ("p", 1e5), ("T", 300.0)].into_iter().chain(components.clone()).collect::<Vec<_>>());
    let mass = solver.count("total_mass");
    solver.step(20.0 / n as f64).unwrap();
    let changes = components.map(|(name, v)| spread(&solver.wet(name), v)).chain([spread(&solver.wet("p"), 1e5) / 1e5]);
    [largest(changes), (solver.count("total_mass") / mass - 1.0).abs()]
}

/// The face of B4's piston.
const PISTON: f64 = 0.103;

fn piston(cells: &[usize]) -> Solver {
    let mut solver = Case::new(cells, [AIR, WATER]).bounded("x", "wall").create().unwrap();
    solver.shape(When::Now, [-2.0, 3.0], 2, |[x, ..]| x - PISTON);
    solver.fill(&[("alpha1", 1.0), ("p", 1e5), ("T", 300.0)]);
    solver
}

/// B4: p over that of the adiabat at half the volume; the change of the mass; and that of the energy beyond the work.
pub fn compression(cells: &[usize]) -> [f64; 3] {
    let (mut solver, dims) = (piston(cells), cells.len());
    let [mass, energy] = ["total_mass", "total_energy"].map(|name| solver.count(name));
    solver.put(
        When::EndOfStep,
        &[("translation", &[0.5 - 0.5 * PISTON, 0.0, 0.0][..dims]), ("velocity", &[0.0; 3][..dims])],
    );
    solver.step(1.0).unwrap();
    let lost =
        [solver.count("total_mass") / mass, (solver.count("total_energy") - solver.count("body_energy")) / energy];
    [mean(&solver.wet("p")) / (1e5 * 2f64.powf(1.4)), (lost[0] - 1.0).abs(), (lost[1] - 1.0).abs()]
}

/// B4: a piston at 300 m/s. Returns the force on it and the way of its shock, over the exact ones, and the solver.
pub fn driven_shock(n: usize) -> ([f64; 2], Solver) {
    let (mut solver, speed, sound) = (piston(&[n]), 300.0, sound_speed(AIR, 300.0));
    solver.put(When::Now, &[("velocity", &[speed])]);
    solver.step(1e-3).and_then(|()| solver.step(4e-4)).unwrap();
    let shock = 0.6 * speed + sound.hypot(0.6 * speed);
    let behind = 1e5 + density(AIR, 1e5, 300.0) * shock * speed;
    let ahead: f64 = solver.field("p")[n * 7 / 10..].iter().map(|p| (behind - p) / (behind - 1e5) / n as f64).sum();
    ([-solver.of_body("force")[0] / behind, (1.0 - ahead - PISTON) / (shock * solver.time())], solver)
}

/// B5: a cylinder of 1 cm, on `n` cells across, that starts from its turning point.
pub struct Swing {
    pub solver: Solver,
    /// Per period.
    pub calls: usize,
    taken: usize,
    /// The highest.
    speed: f64,
}

impl Swing {
    const DIAMETER: f64 = 0.01;
    const PERIOD: f64 = 5.0;

    pub fn new(n: usize) -> Self {
        Self::with(n, 0.01, 1e-6)
    }

    /// With another highest speed and kinematic viscosity.
    pub fn with(n: usize, speed: f64, viscosity: f64) -> Self {
        let [x, y] = [1.6, 0.8].map(|fine| {
            let half = graded(15.0, |x| (1.0 + 3.0 * (x - fine).max(0.0)) / n as f64);
            half[1..]
                .iter()
                .rev()
                .map(|x| -x)
                .chain(half.iter().copied())
                .map(|x| x * Self::DIAMETER)
                .collect::<Vec<_>>()
        });
        let case = Case::new(&[x.len() - 1, y.len() - 1], [AIR, WATER])
            .bounded("xy", "wall")
            .with_edges(0, &x)
            .with_edges(1, &y);
        let case = case.with(&format!("grid.upper = {:?}", [-x[0], -y[0]]));
        let mut solver =
            case.with(&both("viscosity", [1.8e-5, viscosity * density(WATER, 1e5, 300.0)])).create().unwrap();
        solver.polygon(&circle([0.0; 2], 0.5 * Self::DIAMETER, 500));
        solver.put(When::Now, &[("translation", &[speed * Self::PERIOD / TAU, 0.0])]);
        solver.fill(&[("alpha1", 0.0), ("p", 1e5), ("T", 300.0)]);
        Self { solver, calls: 55 * n, taken: 0, speed }
    }

    /// One call. Returns the phase in its middle, and its mean force over ½ρDU².
    pub fn step(&mut self) -> [f64; 2] {
        self.taken += 1;
        let phase = TAU * self.taken as f64 / self.calls as f64;
        let (place, velocity) =
            ([self.speed * Self::PERIOD / TAU * phase.cos(), 0.0], [-self.speed * phase.sin(), 0.0]);
        self.solver.put(When::EndOfStep, &[("translation", &place), ("velocity", &velocity)]);
        self.solver.advance_to(phase / TAU * Self::PERIOD).unwrap();
        let scale = 0.5 * density(WATER, 1e5, 300.0) * Self::DIAMETER * self.speed * self.speed;
        [phase - PI / self.calls as f64, self.solver.of_body("force")[0] / scale]
    }

    /// Those of the last of so many periods.
    pub fn run(&mut self, periods: usize) -> Vec<[f64; 2]> {
        let all: Vec<_> = (0..periods * self.calls).map(|_| self.step()).collect();
        all[all.len() - self.calls..].to_vec()
    }

    /// Morison's coefficients of drag and of added mass by Fourier's means, and the force's largest second difference
    /// over its amplitude.
    pub fn figures(&self, period: &[[f64; 2]]) -> [f64; 3] {
        let part =
            |wave: fn(f64) -> f64| mean(&period.iter().map(|[phase, force]| force * wave(*phase)).collect::<Vec<_>>());
        let kinks = period.windows(3).map(|three| (three[0][1] - 2.0 * three[1][1] + three[2][1]).abs());
        [
            0.75 * PI * part(f64::sin),
            2.0 * self.speed * Self::PERIOD / (Self::DIAMETER * PI * PI) * part(f64::cos),
            largest(kinks) / largest(period.iter().map(|row| row[1])),
        ]
    }
}

/// Gives a solver a warm, no-slip body if it has none, and lets the next step move, turn and bend it.
pub fn stir(solver: &mut Solver) {
    let (dims, time) = (solver.geometry().dims, 10.0 * solver.time() + 0.2);
    if solver.bodies().next().is_none() {
        match dims {
            1 => solver.shape(When::Now, [0.0, 1.0], 21, |[x, ..]| (x - 0.5).abs() - 0.1),
            2 => solver.polygon(&circle([0.3, 0.7], 0.16, 7)),
            _ => solver.set_body_surface(BODY, &cube(0.5, 0.85).0, &cube(0.5, 0.85).1).unwrap(),
        }
        solver.put(When::Now, &[("centre", &[0.4, 0.7, 0.6][..dims])]);
    }
    solver.put(
        When::EndOfStep,
        &[("translation", &[0.2 * time, -0.1 * time, 0.05 * time][..dims]), ("velocity", &[2.0, -1.0, 0.5][..dims])],
    );
    if dims > 1 && solver.config().get("grid.geometry") == Some(&"cartesian".into()) {
        let vertices: Vec<_> = solver.of_body("vertices").iter().map(|x| x + 0.01 * (9.0 * x + time).sin()).collect();
        solver.put(When::EndOfStep, &[("rotation", &[time, 0.3, -time][..2 * dims - 3]), ("vertices", &vertices)]);
    }
}

/// The polygons of bodies in a channel of 4 by 1. But for the cylinder and the rings, they are far thinner than a cell.
pub fn obstacles() -> [(&'static str, Vec<Vec<f64>>); 6] {
    let plate = |[x, y]: [f64; 2], [u, v]: [f64; 2]| vec![x, y, u, v, u - 1e-3, v + 1e-3, x - 1e-3, y + 1e-3];
    let baffle = |x: f64, n: i32| if n % 2 == 0 { plate([x, -1.0], [x, 0.8]) } else { plate([x, 0.2], [x, 2.0]) };
    let centres = || (0..48).map(|n| [0.6 + 0.247 * f64::from(n / 4), 0.14 + 0.241 * f64::from(n % 4)]);
    let cup = |centre| {
        let [outer, inner] = [0.08, 0.079].map(|radius| circle(centre, radius, 16));
        outer[4..30].chunks(2).chain(inner[4..30].chunks(2).rev()).flatten().copied().collect()
    };
    let spaced = |count: i32, first: f64, step: f64| (0..count).map(move |n| first + step * f64::from(n));
    [
        ("A cylinder", vec![circle([1.0, 0.48], 0.15, 64)]),
        ("30 baffles", spaced(30, 0.403, 0.111).zip(0..).map(|(x, n)| baffle(x, n)).collect()),
        ("9 plates along the flow", spaced(9, 0.103, 0.1).map(|y| plate([0.3, y], [3.7, y])).collect()),
        ("15 slanted plates", spaced(15, 0.3, 0.2).map(|x| plate([x, 0.08], [x + 0.5, 0.92])).collect()),
        ("48 closed rings", centres().flat_map(|centre| [0.08, 0.05].map(|r| circle(centre, r, 16))).collect()),
        ("48 cups", centres().map(cup).collect()),
    ]
}

/// For water, and for a mixture with slip: the iterations per solve as the flow in that channel starts.
pub fn iterations_around(polygons: &[Vec<f64>], n: usize) -> [f64; 2] {
    let mut facets = Vec::new();
    for corners in polygons.iter().map(|polygon| polygon.len() as i64 / 2) {
        let first = facets.len() as i64 / 2;
        facets.extend((0..corners).flat_map(|n| [first + n, first + (n + 1) % corners]));
    }
    [(0.0, 0.01, ""), (0.5, 0.1, "relaxation.tau_friction = inf")].map(|(alpha, speed, extra)| {
        let mut solver = coupled::channel(&[4 * n, n], alpha, speed, extra);
        if !facets.is_empty() {
            solver.set_body_surface(BODY, &polygons.concat(), &facets).unwrap();
        }
        solver.step(0.1 / (speed * n as f64)).unwrap();
        solver.iterations_per_solve()
    })
}
