//! U1 to U3, and U5: flows along walls.

use super::*;
use crate::cases::bodies::OneBody;
use crate::cases::coupled::{Sides, tabulate};

pub const FRICTION_REYNOLDS: f64 = 392.24;
pub const BULK: f64 = 17.545;

/// What the floor of a channel is made of.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Floor {
    Side,
    Mask,
    /// One that covers this share of a cell.
    Body(f64),
}

/// U1: half a channel, whose first cell has that y⁺. Returns the bulk speed over u_τ.
pub fn channel(height: f64, floor: Floor) -> (f64, Solver) {
    const HALF: f64 = 0.01;
    let (friction, first) = (FRICTION_REYNOLDS * TAP[1] / HALF, 2.0 * HALF * height / FRICTION_REYNOLDS);
    let mut edges = growing(HALF, first, 0.05 * HALF);
    match floor {
        Floor::Side => {}
        Floor::Mask => edges.insert(0, -first),
        Floor::Body(share) => {
            drop(edges.splice(..1, [-1.0 - share, -share].map(|cells| cells * first / (1.0 - share))))
        }
    }
    let case = viscous_box(&[2, edges.len() - 1], &[0.1, HALF]).with_edges(1, &edges).with(SST).bounded("y", "wall");
    let case = case.with(&format!("grid.lower = [0, {:?}]", edges[0]));
    let mut solver = case.with(if floor == Floor::Side { "boundary.y_low = 'no_slip'" } else { "" }).create().unwrap();
    match floor {
        Floor::Side => {}
        Floor::Mask => solver.mask(|[_, y, _]| y < 0.0),
        Floor::Body(_) => solver.shape(When::Now, [-1.0, 1.0], 3, |[_, y, _]| y),
    }
    solver.fill(&[("alpha1", 0.0), ("p", 1e5), ("T", ROOM), ("v_x", 17.0 * friction)]);
    drive(&mut solver, &[("momentum_x", TAP[0] * friction * friction / HALF)]);
    solver.step(70.0 * HALF / friction).unwrap();
    (bulk_speed(&solver) / friction, solver)
}

pub fn colebrook(reynolds: f64, roughness: f64) -> f64 {
    root(|f| f.sqrt().recip() + 2.0 * (roughness / 3.7 + 2.51 / (reynolds * f.sqrt())).log10(), [1e-3, 1.0])
}

/// U2: air in a pipe of 1 m that is heated from within, with the first cell at that y⁺. Without one, the pipe is a body in 3D
/// that is 24 cells wide. Returns f over Colebrook's, and Nu over Gnielinski's.
pub fn pipe(reynolds: f64, roughness: f64, height: Option<f64>) -> [f64; 2] {
    let (rho, viscosity, conductivity, cp) = (1.2, 1.8e-5, 0.0255, 1004.5);
    let speed = reynolds * viscosity / rho;
    let friction = speed * (colebrook(reynolds, roughness) / 8.0).sqrt();
    let wall = format!("wall_T = {ROOM:?}, roughness = {roughness:?}");
    let case = match height {
        Some(height) => {
            let edges = growing(0.5, 2.0 * height * viscosity / (rho * friction), 0.025);
            let edges: Vec<_> = edges.iter().rev().map(|depth| (0.5 - depth).max(0.0)).collect();
            let case = viscous_box(&[2, edges.len() - 1], &[5.0, 0.5]).with_edges(1, &[&[0.0], &edges[1..]].concat());
            case.with(grids::AXISYMMETRIC).with(&format!("boundary.y_high = {{ kind = 'no_slip', {wall} }}"))
        }
        None => {
            viscous_box(&[2, 27, 27], &[5.0, 1.125, 1.125]).bounded("yz", "wall").with(&format!("solid = {{ {wall} }}"))
        }
    };
    let mut solver = case.with(SST).with(&format!("phase1.conductivity = {conductivity:?}")).create().unwrap();
    if height.is_none() {
        let depth = |n: usize| 0.5 - (0.01 * (n / 2 % 114) as f64 - 0.55).hypot(0.01 * (n / 228) as f64 - 0.57);
        let (values, points) = (&(0..2 * 114 * 114).map(depth).collect::<Vec<_>>(), &[2, 114, 114]);
        let distances = rsimex::Distances { values, points, lower: &[0.0; 3], upper: &[5.0, 1.13, 1.13] };
        solver.set_body_distance("pipe", When::Now, distances).unwrap();
    }
    solver.fill(&[("alpha1", 1.0), ("p", 1e5), ("T", ROOM), ("v_x", speed)]);
    // The heat of friction is small beside this.
    let heating = rho * cp * friction * 2.0;
    drive(&mut solver, &[("momentum_x", 4.0 * rho * friction * friction), ("energy", heating)]);
    solver.step(20.0 / friction).unwrap();
    // In a pipe with a heated wall, each streamline takes heat as fast as it flows.
    let bulk = bulk_speed(&solver);
    let shares: Vec<_> = solver.field("v_x").iter().map(|v| heating * v / bulk).collect();
    solver.set_sources(When::Now, &[Input::new("energy", &shares)]).unwrap();
    solver.step(20.0 / friction).unwrap();
    let [flow, volume, t] = ["momentum_x", "volume", "T"].map(|name| solver.wet(name));
    let flow: Vec<_> = flow.iter().zip(volume).map(|(flow, volume)| flow * volume).collect();
    let (found, prandtl) = (bulk_speed(&solver), viscosity * cp / conductivity);
    // Without friction's heat, the wall would be colder than the stream by what it recovers of the kinetic energy.
    let excess = dot(&flow, &t) / flow.iter().sum::<f64>() - ROOM + 0.445 * found * found / cp;
    let (reynolds, nusselt) = (reynolds * found / speed, 0.25 * heating / (conductivity * excess));
    let eighth = colebrook(reynolds, roughness) / 8.0;
    let gnielinski =
        eighth * (reynolds - 1000.0) * prandtl / (1.0 + 12.7 * eighth.sqrt() * (prandtl.powf(2.0 / 3.0) - 1.0));
    [(friction / found).powi(2) / eighth, nusselt / gnielinski]
}

pub const HEIGHT: f64 = 0.036;

/// With so many cells over the height of the step.
pub fn step_edges(cells: usize) -> [Vec<f64>; 2] {
    let width = HEIGHT / cells as f64;
    let even = |from: f64, count: usize, width: f64| (0..count).map(move |n| from + n as f64 * width);
    let core = growing(3.0 * HEIGHT, width, 8.0 * width);
    let rows = even(0.0, 2 * cells, width).chain(core.iter().map(|y| 2.0 * HEIGHT + y));
    let top = growing(4.0 * HEIGHT, width, 8.0 * width).into_iter().rev().skip(1).map(|depth| 9.0 * HEIGHT - depth);
    let rows: Vec<_> = rows.chain(top).collect();
    let upstream = growing(4.0 * HEIGHT, 2.0 * width, 8.0 * width).into_iter().rev().map(|way| -way);
    let downstream = growing(22.0 * HEIGHT, 2.0 * width, 20.0 * width).into_iter().map(|way| 8.0 * HEIGHT + way);
    [upstream.chain(even(0.0, 4 * cells, 2.0 * width).skip(1)).chain(downstream).collect(), rows]
}

/// U3: the step of Driver and Seegmiller, after so many of its heights have flowed past. Returns the length of the eddy behind it.
pub fn step(cells: usize, time: f64) -> (f64, Solver) {
    let [columns, rows] = step_edges(cells);
    let case = viscous_box(&[columns.len() - 1, rows.len() - 1], &[30.0 * HEIGHT, 9.0 * HEIGHT])
        .with(SST)
        .bounded("y", "no_slip");
    let case = case.with_edges(0, &columns).with_edges(1, &rows).with(&format!(
        "grid.lower = [{:?}, 0]\nboundary.x_low = {{ kind = 'inflow', alpha1 = 0, T = {ROOM:?} }}
        boundary.x_high = {{ kind = 'outlet', p = 1e5 }}",
        columns[0]
    ));
    // A layer with the power 1/7, whose stress falls linearly, and whose mixing length is Prandtl's.
    let inflow = |[_, y, _]: [f64; 3]| {
        let depth = ((y - HEIGHT).min(9.0 * HEIGHT - y) / (1.5 * HEIGHT)).clamp(1e-3, 1.0);
        let k = (0.038f64.powi(2) / 0.3 * (1.0 - depth)).max(1e-5);
        [depth.powf(1.0 / 7.0), k, (k / 0.3).sqrt() / (1.5 * HEIGHT * (0.41 * depth).min(0.085))]
    };
    let mut solver = case.start(["alpha1", "p", "T", "v_x", "k", "omega"], |at| {
        let [v, k, omega] = inflow(at);
        [0.0, 1e5, ROOM, if at[1] > HEIGHT { v } else { 0.0 }, k, omega]
    });
    solver.mask(|[x, y, _]| x < 0.0 && y < HEIGHT);
    tabulate(["v_x", "k", "omega"], &solver.face_centres("x_low"), inflow, |fields| {
        solver.set_boundary("x_low", When::Now, fields)
    });
    solver.step(time * HEIGHT).unwrap();
    let [x, v] = ["position_x", "v_x"].map(|name| solver.field(name));
    let last = (1..columns.len() - 1).rfind(|&n| v[n - 1] < 0.0).unwrap();
    ((x[last] - v[last] * (x[last] - x[last - 1]) / (v[last] - v[last - 1])) / HEIGHT, solver)
}

/// U5: sand of 0.1 mm in an open channel, at a Rouse number of about 1. Returns its volume fraction over that in the third cell, and
/// Rouse's integral of the eddy viscosity.
pub fn suspension(cells: usize) -> [Vec<f64>; 2] {
    const DEPTH: f64 = 0.1;
    let (friction, sand) = (0.0135, dense(1, [2650.0, 5000.0, 800.0, 0.0]));
    let case = mixture(&[2, cells], &[DEPTH, DEPTH], [sand, dense(2, TAP_WATER)], "schiller-naumann").upright(2);
    let case = case.with(SST).bounded("x", "periodic").with("boundary.y_low = 'no_slip'\nphase1.diameter = 1e-4");
    let mut solver = case.start(["alpha1", "p", "T", "v_x"], |[_, y, _]| {
        [1e-5, 1e5 + TAP[0] * GRAVITY * (DEPTH - y), ROOM, 20.0 * friction]
    });
    drive(&mut solver, &[("momentum_x", TAP[0] * friction * friction / DEPTH)]);
    solver.step(40.0 * DEPTH / friction).unwrap();
    let settling = root(
        |w| 18.0 * 1e-3 * w / 1e-8 * mixtures::sphere_drag(w * 1e-4 / TAP[1]) - (2650.0 - TAP[0]) * GRAVITY,
        [1e-4, 1.0],
    );
    let [alpha, viscosity] =
        ["alpha1", "eddy_viscosity"].map(|name| solver.field(name).into_iter().step_by(2).skip(2).collect::<Vec<_>>());
    let fall =
        |pair: &[f64]| 0.7 * settling * TAP[0] * DEPTH / cells as f64 * 0.5 * (pair[0].recip() + pair[1].recip());
    let falls: Vec<_> = viscosity.windows(2).map(fall).collect();
    let rouse = (0..alpha.len()).map(|n| (-falls[..n].iter().sum::<f64>()).exp());
    [alpha.iter().map(|own| own / alpha[0]).collect(), rouse.collect()]
}
