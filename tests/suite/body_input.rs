//! What a host gives for a body: its mistakes, and going back and on.

use crate::cases::bodies::*;
use crate::cases::coupled::*;
use crate::cases::*;
use crate::{METHODS, assert_close, assert_refused};
use rsimex::{Distances, ErrorKind, Input, Solver, When};
use std::ops::ControlFlow;

fn go_on(solver: &mut Solver) -> Vec<u8> {
    solver.step(0.01).unwrap();
    stir(solver);
    solver.step(0.01).unwrap();
    let moved = bytes_of(solver);
    solver.remove_body(BODY).unwrap();
    solver.step(0.003).unwrap();
    [moved, bytes_of(solver)].concat()
}

#[test]
fn going_back_and_on_gives_the_same_bits() {
    let physics = viscous::with_all_physics();
    let flat = physics.iter().map(|keys| (&[19, 17][..], &**keys));
    for (cells, keys) in flat.chain([(&[30][..], ""), (&[12, 11, 10], sharp::SHARP)]) {
        let mut solver = busy(cells, keys);
        stir(&mut solver);
        solver.step(0.02).unwrap();
        stir(&mut solver);
        let (snapshot, saved) = (solver.snapshot().unwrap(), bytes_of(&solver));
        let cancel = |_, done| if done > 0.5 { ControlFlow::Break(()) } else { ControlFlow::Continue(()) };
        solver.set_progress_callback(Some(Box::new(cancel)));
        assert_refused(solver.step(0.05), ErrorKind::Cancelled, &[]);
        solver.set_progress_callback(None);
        assert!(bytes_of(&solver) == saved);

        let (expected, mut other) = (go_on(&mut solver), Solver::new(solver.config()).unwrap());
        other.restore(&snapshot).and_then(|()| solver.restore(&snapshot)).unwrap();
        for mut again in [solver, other, Solver::restart_from_buffer(&saved).unwrap()] {
            assert!(bytes_of(&again) == saved && go_on(&mut again) == expected, "{cells:?} with {keys}");
        }
    }
}

#[test]
fn threads_give_the_same_bits() {
    let [one, three] = [1, 3].map(|threads| {
        let mut solver =
            busy(&[150, 120], &format!("{}\nparallel.threads = {threads}", viscous::with_all_physics()[1]));
        // The body would crush the fluid against the disc of the usual mask.
        solver.mask(|[x, y, _]| x > 0.6 && y < 0.3);
        stir(&mut solver);
        solver.step(0.002).unwrap();
        (solver.fingerprint(), solver.of_body("force"))
    });
    assert!(one == three);
}

#[test]
fn one_call_takes_a_body_any_distance_and_the_fluid_makes_way() {
    let mut solver =
        Case::new(&[40, 20], [AIR, WATER]).bounded("xy", "wall").with("grid.upper = [2, 1]").create().unwrap();
    solver.polygon(&circle([0.4, 0.5], 0.2, 50));
    solver.fill(&[("alpha1", 0.0), ("p", 1e5), ("T", 300.0)]);
    let mass = solver.count("total_mass");
    solver.put(When::EndOfStep, &[("translation", &[1.2, 0.0])]);
    solver.step(4.0).unwrap();
    assert_close(solver.count("total_mass"), mass, 1e-13);
    assert_eq!([8, 32].map(|i| solver.field("solid")[i + 400]), [0.0, 1.0]);
    // The water is squeezed no more than its flow calls for.
    assert!(spread(&solver.wet("p"), 1e5) < 1e3, "{:?}", bounds(&solver.wet("p")));
}

#[test]
fn a_plate_thinner_than_a_cell_is_tight() {
    let case = Case::new(&[20, 20], [AIR; 2]).bounded("xy", "wall");
    let mut solver =
        case.start(["alpha1", "p", "T"], |[x, y, _]| [0.5, if x < 0.4 + 0.2 * y { 2e5 } else { 1e5 }, 300.0]);
    solver.polygon(&[0.2, -1.0, 0.2001, -1.0, 0.8001, 2.0, 0.8, 2.0]);
    solver.step(0.05).unwrap();
    assert_close(solver.of_body("end_force")[0], 1e5, 1e-6);
}

#[test]
fn so_is_a_plate_that_lies_between_the_points_of_its_distance() {
    for (cells, thickness, sign) in [
        (&[20][..], 1e-4, 1.0),
        (&[20, 20], 1e-7, 1.0),
        (&[20, 20], 0.04, 1.0),
        (&[20, 20], 0.01, -1.0),
        (&[12; 3], 1e-4, 1.0),
    ] {
        let slant = |[x, y, z]: [f64; 3]| {
            let parts = [x - 0.507, 0.3 * (y - 0.5), 0.2 * (z - 0.5)];
            parts[..cells.len()].iter().sum::<f64>() / [1.0, 1.09, 1.13f64][cells.len() - 1].sqrt()
        };
        let mut solver = Case::new(cells, [AIR; 2]).bounded(&"xyz"[..cells.len()], "wall").create().unwrap();
        let distance = |place: [f64; 3]| sign * (slant(place).abs() - 0.5 * thickness);
        solver.shape(When::Now, [-0.25, 1.25], 3 * cells[0] + 1, distance);
        solver.put(When::Now, &[("holds_fluid", &[f64::from(sign < 0.0)])]);
        let pressures = solver.centres().into_iter().map(|place| if slant(place) < 0.0 { 2e5 } else { 1e5 });
        let count = cells.iter().product();
        solver.load(&[("alpha1", vec![0.5; count]), ("T", vec![300.0; count]), ("p", pressures.collect())]);
        let mut restarted = Solver::restart_from_buffer(&bytes_of(&solver)).unwrap();
        for solver in [&mut solver, &mut restarted] {
            solver.put(When::EndOfStep, &[("translation", &[1e-9, 0.0, 0.0][..cells.len()])]);
            solver.step(0.05).unwrap();
        }
        assert_close(solver.of_body("end_force")[0], 1e5, 1e-6);
        assert_eq!(solver.fingerprint(), restarted.fingerprint());
    }
}

#[test]
fn a_cut_out_that_is_flush_with_a_face_gets_no_lid() {
    let volumes = [0.0, 0.1].map(|overlap| {
        let square =
            |[x, y, _]: [f64; 3], [middle, half]: [f64; 2]| ((x - 0.5).abs() - half).max((y - middle).abs() - half);
        let notch =
            |place @ [x, y, z]: [f64; 3]| square(place, [0.61, 0.2]).min(square([x, y - overlap, z], [0.61, 0.2]));
        let mut solver = Case::new(&[20, 20], [AIR; 2]).create().unwrap();
        solver.shape(When::Now, [0.0, 1.0], 41, |place| square(place, [0.5, 0.31]).max(-notch(place)));
        solver.fill(&[("alpha1", 0.5), ("p", 1e5), ("T", 300.0)]);
        solver.field("volume").iter().sum::<f64>()
    });
    // A lid would take 5 %.
    assert_close(volumes[0], volumes[1], 5e-3);
}

#[test]
fn a_body_that_crushes_water_is_blamed() {
    let mut solver = Case::named(&[32, 4], ["air", "water"])
        .bounded("xy", "wall")
        .with("scheme.max_inner_steps = 300")
        .create()
        .unwrap();
    solver.polygon(&rectangle([0.3, -1.0], [0.5, 2.0]));
    solver.mask(|[x, ..]| x > 0.8);
    solver.fill(&[("alpha1", 0.0), ("p", 1e5), ("T", 300.0)]);
    solver.put(When::EndOfStep, &[("translation", &[0.35, 0.0])]);
    assert_refused(solver.step(0.07), ErrorKind::Numerical, &["undone", "trapped fluid"]);
    assert_eq!(solver.of_body("translation"), [0.0; 2]);
}

#[test]
fn bodies_that_cannot_be_are_refused() {
    let case = Case::new(&[8, 8], [AIR; 2]);
    let mut solver = case.start(["alpha1", "p", "T"], |_| [0.5, 1e5, 300.0]);
    let square = rectangle([0.25; 2], [0.75; 2]);
    solver.polygon(&square);
    let (before, argument) = (bytes_of(&solver), ErrorKind::Argument);
    assert_refused(
        solver.set_body_surface("a", &square, &[0, 1, 1, 2, 2, 3]),
        argument,
        &["not closed", "[0.25, 0.25]"],
    );
    assert_refused(solver.set_body_surface("a", &square, &[0, 4]), argument, &["facets[1] is 4"]);
    assert_refused(solver.set_body_surface("a b", &square, &[]), argument, &["letters"]);
    assert_refused(solver.set_body_surface("a", &[f64::NAN; 8], &[]), ErrorKind::Inadmissible, &["vertices[0]"]);
    assert_refused(
        solver.set_body_surface("a", &rectangle([-1.0; 2], [2.0; 2]), &[]),
        ErrorKind::Inadmissible,
        &["no cell is left"],
    );
    let lattice = Distances { values: &[1.0; 4], points: &[2, 3], lower: &[0.0; 2], upper: &[1.0; 2] };
    assert_refused(solver.set_body_distance("a", When::Now, lattice), argument, &["multiply to the 4 values"]);
    for (name, values, words) in [
        ("velocty", &[0.0; 2][..], "did you mean \"velocity\""),
        ("translation", &[0.0], "needs 2"),
        ("vertices", &[0.0; 6], "needs 8"),
    ] {
        assert_refused(solver.set_body(BODY, When::Now, &[Input::new(name, values)]), argument, &[words]);
    }
    assert_refused(
        solver.set_body(BODY, When::Now, &[Input::new("wall_T", &[310.0])]),
        ErrorKind::Inadmissible,
        &["conduct"],
    );
    assert_refused(solver.get_body("bodi", "force"), argument, &["did you mean \"body\""]);
    assert!(bytes_of(&solver) == before);
    assert_refused(case.with(METHODS[2]).create().unwrap().set_body_surface("a", &square, &[]), argument, &["rs-imex"]);

    let ((vertices, facets), mut solid) = (cube(0.25, 0.75), Case::new(&[4; 3], [AIR; 2]).create().unwrap());
    assert_refused(
        solid.set_body_surface("a", &vertices, &facets[3..]),
        argument,
        &["not closed", "edge from [0.25, 0.25, 0.25]"],
    );
}
