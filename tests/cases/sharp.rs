//! S1 to S6: sharp interfaces.

use super::coupled::{Sides, tabulate};
use super::fluids::{dam, tank};
use super::*;
use rsimex::{BoundaryKind, When};
use std::f64::consts::PI;

pub const SHARP: &str = "scheme.interface = 'sharp'";

/// The share of the cell around `centre` in which a signed `distance` is negative. It is integrated along lines,
/// on each of which the distance counts as linear.
pub fn filled(centre: [f64; 3], sizes: &[f64], distance: impl Fn([f64; 3]) -> f64) -> f64 {
    let lines: usize = if sizes.len() == 3 { 24 } else { 200 };
    if distance(centre).abs() > sizes.iter().sum() {
        return f64::from(distance(centre) < 0.0);
    }
    let moved = |mut at: [f64; 3], axis: usize, by: f64| {
        at[axis] += by * sizes[axis];
        at
    };
    let rise = |axis: &usize| (distance(moved(centre, *axis, 0.5)) - distance(moved(centre, *axis, -0.5))).abs();
    let along = (0..sizes.len()).max_by(|a, b| rise(a).total_cmp(&rise(b))).unwrap();
    let on_line = |number: usize| {
        let others = (0..).zip((0..sizes.len()).filter(|&axis| axis != along));
        let start = others.fold(centre, |at, (n, axis)| {
            moved(at, axis, ((number / lines.pow(n) % lines) as f64 + 0.5) / lines as f64 - 0.5)
        });
        let ends = |part: i32| [part, part + 1].map(|n| distance(moved(start, along, f64::from(n) / 16.0)));
        let inside =
            |[a, b]: [f64; 2]| if a * b < 0.0 { a.min(b) / (a.min(b) - a.max(b)) } else { f64::from(a + b < 0.0) };
        (-8..8).map(|part| inside(ends(part))).sum::<f64>() / 16.0
    };
    mean(&(0..lines.pow(sizes.len() as u32 - 1)).map(on_line).collect::<Vec<_>>())
}

/// The distance from a ball's surface. Coordinates beyond those of its `centre` do not count.
pub fn ball(centre: &[f64], radius: f64) -> impl Fn([f64; 3]) -> f64 + Copy {
    move |at| centre.iter().zip(at).map(|(centre, x)| (x - centre).powi(2)).sum::<f64>().sqrt() - radius
}

/// S1: α at the start, when the ball is stretched most, and at the end.
///
/// The flow's factor cos(πt/T) only stretches time, so the steady flow runs forth and back for T/π each. A force holds
/// it steady, and each step starts from it anew.
pub fn vortex(n: usize, dims: usize) -> [Vec<f64>; 3] {
    let (period, fastest, centre) = if dims == 2 { (8.0, 1.0, &[0.5, 0.75][..]) } else { (3.0, 2.0, &[0.35; 3][..]) };
    let velocity = |at: [f64; 3]| {
        let ([a, b, c], [x, y, z]) = (at.map(|x| (PI * x).sin().powi(2)), at.map(|x| (2.0 * PI * x).sin()));
        if dims == 2 { [-a * y, b * x, 0.0] } else { [2.0 * a * y * z, -b * x * z, -c * x * y] }
    };
    let case = Case::new(&vec![n; dims], [AIR, AIR]).with(SHARP).with("scheme.linear_tolerance = 1e-3");
    let sizes = vec![1.0 / n as f64; dims];
    let mut solver = case.start(["alpha1", "p", "T"], |at| [filled(at, &sizes, ball(centre, 0.15)), 1e5, 300.0]);
    let centres = solver.centres();
    let force = |axis: usize| {
        let ahead = |at: [f64; 3], time: f64| velocity([0, 1, 2].map(|n| at[n] + time * velocity(at)[n]))[axis];
        centres.iter().map(|&at| density(AIR, 1e5, 300.0) * (ahead(at, 1e-6) - ahead(at, -1e-6)) / 2e-6).collect()
    };
    let forces: Vec<Vec<f64>> = (0..dims).map(force).collect();
    let sources = ["momentum_x", "momentum_y", "momentum_z"].iter().zip(&forces);
    solver.set_sources(When::Now, &sources.map(|(name, force)| Input::new(name, force)).collect::<Vec<_>>()).unwrap();

    let steps = (period / PI * fastest * n as f64 / 0.4).ceil();
    [0.0, 1.0, -1.0].map(|sign| {
        let mut state = vec![("alpha1", vec![]), ("p", vec![1e5; centres.len()]), ("T", vec![300.0; centres.len()])];
        let component = |axis: usize| centres.iter().map(|&at| sign * velocity(at)[axis]).collect();
        state.extend((0..dims).map(|axis| (["v_x", "v_y", "v_z"][axis], component(axis))));
        for _ in 0..(steps * f64::abs(sign)) as usize {
            state[0].1 = solver.field("alpha1");
            solver.load(&state);
            solver.step(period / PI / steps).unwrap();
        }
        solver.field("alpha1")
    })
}

/// The share of the water that lies in the cells where `holds` for the height and for α.
pub fn water_where(solver: &Solver, holds: impl Fn(f64, f64) -> bool) -> f64 {
    let alpha = solver.field("alpha1");
    let chosen = solver.centres().into_iter().zip(&alpha).filter(|([_, y, _], alpha)| holds(*y, **alpha));
    chosen.map(|(_, alpha)| 1.0 - alpha).sum::<f64>() / alpha.iter().map(|alpha| 1.0 - alpha).sum::<f64>()
}

/// The share of the cells with more than 1 % of each phase.
pub fn mixed_cells(solver: &Solver) -> f64 {
    mean(&solver.field("alpha1").iter().map(|alpha| f64::from((0.01..0.99).contains(alpha))).collect::<Vec<_>>())
}

/// S2 at t = 0.
pub fn sharp_dam(cells: &[usize]) -> Solver {
    dam(cells, SHARP)
}

/// S3: the solver after 3 s of filling and 3 s of rest, and the share of the water that it has kept.
/// `watch` sees it after each second.
pub fn filling(n: usize, mut watch: impl FnMut(&Solver)) -> (Solver, f64) {
    let sides = "boundary.x_low = { kind = 'inflow', v = [1, 0], alpha1 = 0, T = 300 }
                 boundary.y_high = { kind = 'outlet', p = 1e5, alpha1 = 1, T = 300 }";
    let (mut solver, mut given) = (tank(&[n, n], &format!("{SHARP}\n{sides}"), |_| 1.0), 0.0);
    for second in 0..6 {
        let is_jet = |y: f64| second < 3 && (0.65..0.75).contains(&y);
        let kind = |[_, y, _]: [f64; 3]| if is_jet(y) { BoundaryKind::Inflow } else { BoundaryKind::Wall };
        let kinds: Vec<_> = solver.face_centres("x_low").into_iter().map(kind).collect();
        solver.set_boundary_kinds("x_low", &kinds).unwrap();
        solver.step(1.0).unwrap();
        given -= solver.on_side("x_low", "outflow_m2").iter().sum::<f64>();
        watch(&solver);
    }
    let kept = solver.count("total_m2") / given;
    (solver, kept)
}

/// S4: the first rise of p in the air ahead of a slug of water, over that of two adiabatic springs.
pub fn cushion(n: usize, options: &str) -> f64 {
    let case = Case::new(&[n], [AIR, WATER]).bounded("x", "wall").with("grid.upper = [2]").with(options);
    let mut solver = case.start(["alpha1", "p", "T", "v_x"], |[x, ..]| {
        [f64::from((x - 1.0).abs() > 0.5), 1e5, 300.0, 24.0 * x.min(2.0 - x).min(0.5)]
    });
    let kinetic = 72.0 * (density(WATER, 1e5, 300.0) + density(AIR, 1e5, 300.0) / 3.0);
    let stored = |stroke: f64| 1.25e5 * ((1.0 - stroke).powf(-0.4) + (1.0 + stroke).powf(-0.4) - 2.0);
    let stroke =
        (1..50).map(|n| 0.5_f64.powi(n)).fold(0.0, |x, bit| if stored(x + bit) < kinetic { x + bit } else { x });
    let highest = largest((0..300).map(|_| {
        solver.step(2e-4).unwrap();
        solver.field("p")[n - 1]
    }));
    (highest - 1e5) / (1e5 * (1.0 - stroke).powf(-1.4) - 1e5)
}

/// S6: the time and the gauge pressure low on the front of the box after each step, for cells of about `size`.
/// The plane of symmetry is a wall.
pub fn impact(size: f64, end: f64) -> (Vec<[f64; 2]>, Solver) {
    const FRONT: f64 = 3.22 - 0.744 - 0.161 / 2.0;
    let cells = [3.22, 1.0, 0.5].map(|length| (length / size).round() as usize);
    let case = Case::named(&cells, ["air", "water"]).bounded("xyz", "no_slip").with(SHARP).with(
        "grid.upper = [3.22, 1, 0.5]
         boundary.z_low = 'wall'
         physics.gravity = [0, -9.81, 0]
         boundary.y_high = { kind = 'outlet', p = 1e5, alpha1 = 1, T = 300 }",
    );
    let (mut solver, [dx, dy]) = (case.create().unwrap(), [3.22 / cells[0] as f64, 1.0 / cells[1] as f64]);
    solver.mask(|[x, y, z]| (FRONT..FRONT + 0.161).contains(&x) && y < 0.161 && z < 0.403 / 2.0);
    let state = |[x, y, _]: [f64; 3]| {
        let wet = ((1.228 - x) / dx + 0.5).clamp(0.0, 1.0);
        let head = density(AIR, 1e5, 300.0) * (1.0 - y) + wet * viscous::IAPWS[0] * (0.55 - y).max(0.0);
        [1.0 - wet * ((0.55 - y) / dy + 0.5).clamp(0.0, 1.0), 1e5 + GRAVITY * head, 300.0]
    };
    tabulate(["alpha1", "p", "T"], &solver.centres(), state, |fields| solver.set_state(fields));
    let (gauge, mut history) = ([((FRONT / dx).round() - 0.5) * dx, 0.021, 0.0], Vec::new());
    while solver.time() < end {
        let mut p = [0.0];
        solver.step(solver.stable_dt().unwrap()).and_then(|()| solver.sample("p", &gauge, &mut p)).unwrap();
        history.push([solver.time(), p[0] - 1e5]);
    }
    (history, solver)
}

/// The time and the height of the highest pressure in such a history.
pub fn peak(history: &[[f64; 2]]) -> [f64; 2] {
    history.iter().copied().max_by(|a, b| a[1].total_cmp(&b[1])).unwrap()
}
