//! Flows that a host drives through boundary data, sources and masks.

use super::*;
use rsimex::{BoundaryKind, Layout, When};

pub const UNIFORM: Layout = Layout { offset: 0, stride: [0; 3] };

/// Shorthands for the sides.
pub trait Sides {
    fn on_side(&self, side: &str, name: &str) -> Vec<f64>;
    fn face_centres(&self, side: &str) -> Vec<[f64; 3]>;
    /// Gives every face of a side the same values.
    fn hold(&mut self, side: &str, when: When, values: &[(&str, f64)]);
    fn mask(&mut self, is_solid: impl Fn([f64; 3]) -> bool);
    /// What has left through all sides that are not periodic.
    fn outflow(&self, of: &str) -> f64;
}

impl Sides for Solver {
    fn on_side(&self, side: &str, name: &str) -> Vec<f64> {
        let mut values = vec![0.0; self.boundary_size(side).unwrap()];
        self.get_boundary(side, name, &mut values, None).unwrap();
        values
    }

    fn face_centres(&self, side: &str) -> Vec<[f64; 3]> {
        let axes: Vec<_> = ["position_x", "position_y", "position_z"][..self.geometry().dims]
            .iter()
            .map(|name| self.on_side(side, name))
            .collect();
        (0..axes[0].len()).map(|n| [0, 1, 2].map(|axis| axes.get(axis).map_or(0.0, |along| along[n]))).collect()
    }

    fn hold(&mut self, side: &str, when: When, values: &[(&str, f64)]) {
        let inputs = values.iter().map(|(name, value)| Input::with_layout(name, std::slice::from_ref(value), UNIFORM));
        self.set_boundary(side, when, &inputs.collect::<Vec<_>>()).unwrap();
    }

    fn mask(&mut self, is_solid: impl Fn([f64; 3]) -> bool) {
        let mask: Vec<_> = self.centres().into_iter().map(|centre| is_solid(centre).into()).collect();
        self.set_solid(&mask, None).unwrap();
    }

    fn outflow(&self, of: &str) -> f64 {
        let sides = ["x_low", "x_high", "y_low", "y_high", "z_low", "z_high"].into_iter();
        let open = sides.filter(|side| self.boundary_size(side).is_ok());
        open.flat_map(|side| self.on_side(side, &format!("outflow_{of}"))).sum()
    }
}

/// Hands `use_them` the fields `names`, whose values at each of `points` are given.
pub fn tabulate<const N: usize>(
    names: [&str; N],
    points: &[[f64; 3]],
    values: impl Fn([f64; 3]) -> [f64; N],
    use_them: impl FnOnce(&[Input]) -> Result<(), Error>,
) {
    let rows: Vec<_> = points.iter().copied().map(values).collect();
    let columns: [Vec<_>; N] = std::array::from_fn(|n| rows.iter().map(|row| row[n]).collect());
    use_them(&std::array::from_fn::<_, N, _>(|n| Input::new(names[n], &columns[n]))).unwrap();
}

/// A channel of 4 m × 1 m with walls, a fluid that enters at `speed`, and an outlet at 1 bar.
pub fn channel(cells: &[usize], alpha: f64, speed: f64, extra: &str) -> Solver {
    let dims = cells.len();
    let case = Case::new(cells, [AIR, WATER]).bounded(&"yz"[..dims - 1], "wall").with(&format!(
        "grid.upper = {:?}
         boundary.x_low = {{ kind = 'inflow', v = {:?}, alpha1 = {alpha:?}, T = 300 }}
         boundary.x_high = {{ kind = 'outlet', p = 1e5 }}",
        &[4.0, 1.0, 1.0][..dims],
        &[speed, 0.0, 0.0][..dims]
    ));
    case.with(extra).start(["alpha1", "p", "T"], |_| [alpha, 1e5, 300.0])
}

pub fn cylinder([x, y, _]: [f64; 3]) -> bool {
    (x - 1.0).hypot(y - 0.48) < 0.15
}

/// Everything at once: gravity, a nozzle in a moving wall, an outlet, an open side, a solid and sources.
pub fn busy(cells: &[usize], extra: &str) -> Solver {
    let dims = cells.len();
    let case = Case::new(cells, [AIR, (1.67, 3120.0, 0.0)]).bounded(&"yz"[..dims - 1], "wall").with(&format!(
        "physics.gravity = {:?}
         boundary.x_low = {{ kind = 'inflow', v = {:?}, alpha1 = 0.9, T = 320 }}
         boundary.x_high = {{ kind = 'outlet', p = 1e5, alpha1 = 0.1, T = 280 }}",
        &[-3.0, -9.81, 2.0][..dims],
        &[8.0, 1.0, -1.0][..dims]
    ));
    let case = if dims > 1 { case.with("boundary.y_high = 'open'") } else { case };
    let wave = |[x, y, z]: [f64; 3]| (5.0 * x + 4.0 * y - 3.0 * z).sin();
    let mut solver =
        case.with(extra).start(["alpha1", "p", "T", "v_x"], |at| [0.5 + 0.3 * wave(at), 1e5, 300.0, 3.0 * wave(at)]);
    if dims > 1 {
        solver.mask(|[x, y, z]| (x - 0.5).hypot(y - 0.4) < 0.2 && z < 0.6 || (x > 0.9 && y < 0.2));
        let kind =
            |&[_, y, _]: &[f64; 3]| if (y - 0.5).abs() < 0.25 { BoundaryKind::Inflow } else { BoundaryKind::Wall };
        solver.set_boundary_kinds("x_low", &solver.face_centres("x_low").iter().map(kind).collect::<Vec<_>>()).unwrap();
        if !extra.contains(grids::AXISYMMETRIC) || extra.contains("grid.lower") {
            solver.hold("y_low", When::EndOfStep, &[("wall_velocity", 0.5)]);
        }
    }
    solver.hold("x_high", When::EndOfStep, &[("p", 1.0002e5)]);
    let rates = |at| [0.5, 2e4, 30.0].map(|size| size * (1.0 + wave(at)));
    tabulate(BUSY_SOURCES, &solver.centres(), rates, |fields| solver.set_sources(When::EndOfStep, fields));
    solver
}

/// On each kind of grid, with each kind of physics.
pub fn busy_without_sources() -> impl Iterator<Item = Solver> {
    let grids = [
        (&[40][..], String::new()),
        (&[21, 18], grids::all_wavy(&[21, 18])),
        (&[21, 18], grids::AXISYMMETRIC.into()),
        (&[12, 13, 11], String::new()),
    ];
    grids.into_iter().flat_map(|(cells, grid)| {
        viscous::with_all_physics().into_iter().chain([String::new()]).map(move |physics| {
            let mut solver = busy(cells, &format!("{grid}\n{physics}"));
            solver.clear_sources();
            solver
        })
    })
}

pub const BUSY_SOURCES: [&str; 3] = ["m1", "energy", "momentum_x"];

/// A checkpoint, which holds everything that a solver knows.
pub fn bytes_of(solver: &Solver) -> Vec<u8> {
    let mut bytes = vec![0; solver.checkpoint_size().unwrap()];
    assert_eq!(solver.checkpoint_to_buffer(&mut bytes).unwrap(), bytes.len());
    bytes
}

/// Takes a step of `dt`. Returns the total that has changed most differently from what the solver says it has exchanged,
/// and from the `sources` of m₁, m₂, the energy and the momentum, with that relative error.
pub fn imbalance(solver: &mut Solver, dt: f64, sources: [f64; 6]) -> Result<(f64, &'static str), Error> {
    let names = &["m1", "m2", "energy", "momentum_x", "momentum_y", "momentum_z"][..3 + solver.geometry().dims];
    let before: Vec<_> = names.iter().map(|name| solver.count(&format!("total_{name}"))).collect();
    solver.step(dt)?;
    let is_curved = solver.config().get("grid.geometry") != Some(&"cartesian".into());
    // The pressure's impulse on one side is the largest term of the momentum.
    let (changes_phase, mass) =
        (solver.config().get("physics.phase_change") == Some(&true.into()), before[0] + before[1]);
    let pressure = if changes_phase { bounds(&solver.field("p")).1.max(1e5) } else { 1e5 };
    let impulse = pressure * dt * solver.field("volume").iter().sum::<f64>() / solver.geometry().upper[0].min(1.0);
    let errors =
        names.iter().zip(before).enumerate().take(names.len() - usize::from(is_curved)).map(|(n, (&name, before))| {
            let mut gain = sources[n] - solver.outflow(name);
            gain += [dt, -dt, 0.0][n.min(2)] * solver.count("total_evaporation");
            if n >= 2 {
                gain += ["gravity", "tension", "duct", "zone"]
                    .map(|by| solver.count(&format!("{by}_{name}")))
                    .iter()
                    .sum::<f64>();
                gain += if n == 2 { solver.count("body_energy") } else { 0.0 };
                gain -= dt
                    * if n == 2 {
                        solver.field("solid_heat").iter().sum()
                    } else {
                        solver.force("solid").unwrap()[n - 3]
                    };
            }
            // More may have passed through than is there.
            let passed = solver
                .boundary_size("x_low")
                .map_or(0.0, |_| solver.on_side("x_low", &format!("outflow_{name}")).iter().sum());
            let error = solver.count(&format!("total_{name}")) - before - gain;
            let scale = match n {
                0 | 1 if changes_phase => mass,
                // Streams against each other cancel in the total, but not in its round-off.
                3.. if changes_phase => {
                    dot(&solver.field(name).iter().map(|own| own.abs()).collect::<Vec<_>>(), &solver.field("volume"))
                }
                _ => before.abs(),
            };
            (error.abs() / (scale + if n < 3 { passed.abs() } else { impulse }), name)
        });
    Ok(errors.max_by(|one, other| one.0.total_cmp(&other.0)).unwrap())
}
