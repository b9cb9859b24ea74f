//! W1 and W3: properties of state.

use super::*;
use crate::cases::coupled::Sides;
use rsimex::When;

pub const QUANTITIES: [(&str, f64); 7] = [
    ("ρ", 1e-3),
    ("h", 1e-3),
    ("Speed of sound", 1e-2),
    ("c_p", 1e-2),
    ("η", 2e-2),
    ("λ", 2e-2),
    ("Boiling pressure", 1e-3),
];

pub fn data(name: &str) -> String {
    format!("{}/tests/data/{name}", env!("CARGO_MANIFEST_DIR"))
}

/// The columns of a file in tests/data.
pub fn columns(name: &str) -> Vec<(String, Vec<f64>)> {
    let text = std::fs::read_to_string(data(name)).unwrap();
    let rows: Vec<Vec<_>> = text.lines().map(|line| line.split(',').collect()).collect();
    (0..rows[0].len())
        .map(|n| (rows[0][n].into(), rows[1..].iter().map(|row| row[n].parse().unwrap()).collect()))
        .collect()
}

pub fn refrigerant(cells: &[usize]) -> Case {
    let [gas, liquid] = ["gas", "liquid"].map(|phase| data(&format!("r134a-{phase}.csv")));
    Case(format!(
        "grid.cells = {cells:?}\ngrid.upper = {:?}\nphase1.table = {gas:?}\nphase2.table = {liquid:?}",
        vec![1.0; cells.len()]
    ))
}

/// The largest relative error in each of the [`QUANTITIES`], at the states of a file.
pub fn errors(case: impl Fn(&[usize]) -> Case, file: &str) -> [f64; QUANTITIES.len()] {
    let given: Vec<_> = columns(file).into_iter().map(|(_, values)| values).collect();
    let [alpha, p, t, expected @ ..] = &given[..] else { panic!("{file} lacks columns") };
    // A trace of steam would slow down the sound of cold water by 1 %.
    let case = case(&[p.len(), 1]).with("scheme.trace = 1e-12\nscheme.order = 1").bounded("y", "no_slip");
    let mut solver = case.create().unwrap();
    let mut enthalpies = |p: &[f64], warming: f64| -> Vec<f64> {
        solver.load(&[("alpha1", alpha.clone()), ("p", p.to_vec()), ("T", t.iter().map(|t| t + warming).collect())]);
        solver.field("energy").iter().zip(solver.field("rho")).zip(p).map(|((e, rho), p)| (e + p) / rho).collect()
    };
    let (warmer, h) = (enthalpies(p, 1e-4), enthalpies(p, 0.0));
    let cp = warmer.iter().zip(&h).map(|(warmer, h)| (warmer - h) / 1e-4).collect();
    // The wall is half a metre from the centres.
    let wall: Vec<_> = t.iter().map(|t| t + 0.5).collect();
    solver.set_boundary("y_low", When::Now, &[Input::new("wall_T", &wall)]).unwrap();
    solver.hold("y_low", When::Now, &[("wall_v_x", -0.5 * p.len() as f64)]);
    let [rho, sound] = ["rho", "sound_speed"].map(|name| solver.field(name));
    let [viscosity, conductivity] = ["end_force_x", "wall_heat_flux"].map(|name| solver.on_side("y_low", name));
    // The boiling point of each state's boiling pressure is its own T, and an error of T is one of p by the curve's slope.
    let mut boiling_points = |factor: f64| {
        solver.load(&[
            ("alpha1", alpha.clone()),
            ("p", expected[6].iter().map(|p| p * factor).collect()),
            ("T", t.clone()),
        ]);
        solver.field("T_saturation")
    };
    let (own, higher) = (boiling_points(1.0), boiling_points(1.001));
    let boiling =
        (0..p.len()).map(|n| expected[6][n] * (1.0 + 1e-3 * (t[n] - own[n]) / (higher[n] - own[n]))).collect();
    let ours: [Vec<f64>; 7] = [rho, h, sound, cp, viscosity, conductivity, boiling];
    std::array::from_fn(|n| {
        largest(ours[n].iter().zip(&expected[n]).map(|(ours, expected)| (ours / expected - 1.0).abs()))
    })
}

/// A closed vessel is heated until its water is gone, and cooled again. Returns the largest errors of ρ and of e against IF97 at
/// its p and its T or quality, the highest quality, and the last pressure over the first.
pub fn vessel() -> [f64; 4] {
    let mut solver = boiling(&[3], &[1.0])
        .bounded("x", "wall")
        .start(["alpha1", "p", "T"], |_| [0.98, 1e5, if97::boiling_point(1e5)]);
    let mut worst = [0f64; 3];
    for power in [[1e6; 5], [-1e6; 5]].concat() {
        solver.set_sources(When::Now, &[Input::new("energy", &[power; 3])]).unwrap();
        solver.step(10.0).unwrap();
        let [p, t, quality, rho, energy] = ["p", "T", "quality", "rho", "energy"].map(|name| solver.field(name)[1]);
        let [density, h] = if quality < 0.9999 { if97::wet(p, quality) } else { if97::single(p, t) };
        let found = [(rho / density - 1.0).abs(), (energy / rho / (h - p / density) - 1.0).abs(), quality];
        worst = [0, 1, 2].map(|n| worst[n].max(found[n]));
    }
    [worst[0], worst[1], worst[2], solver.field("p")[1] / 1e5]
}
