//! Setting and reading fields.

use crate::cases::*;
use crate::{assert_close, assert_refused};
use rsimex::ErrorKind::{Argument, Inadmissible, NoState};
use rsimex::{Input, Layout, Solver};

const CELLS: [usize; 3] = [5, 3, 2];
const COUNT: usize = 30;

fn varied() -> Solver {
    let case = Case::new(&CELLS, [AIR, WATER]).with(NO_RELAXATION);
    case.start(["alpha1", "p", "T", "v_x", "w_z"], |[x, y, z]| {
        [0.1 + 0.5 * x + 0.2 * y + 0.1 * z, 1e5 + x, 300.0 + y, z, x * y]
    })
}

#[test]
fn derived_fields_follow_the_equation_of_state() {
    let (alpha, rho1, rho2, t, v1, v2) = (0.25, 2.0, 1100.0, 310.0, 3.0, -1.0);
    let case = Case::new(&[3], [AIR, WATER]).with(NO_RELAXATION).with("phase2.s0 = 70");
    let solver = case.start(["T", "v2_x", "rho2", "alpha1", "rho1", "v1_x"], |_| [t, v2, rho2, alpha, rho1, v1]);
    let (m1, m2, r1, r2): (f64, f64, f64, f64) = (alpha * rho1, (1.0 - alpha) * rho2, 0.4 * 717.5, 1.8 * 1495.0);
    let (p1, p2, heat) = (r1 * rho1 * t, r2 * rho2 * t - 8.5e8, m1 * 717.5 + m2 * 1495.0);
    let (s1, s2) = (717.5 * (r1 * t).ln() - r1 * rho1.ln(), 1495.0 * (r2 * t).ln() - r2 * rho2.ln() + 70.0);
    let (gas, v) = (m1 * r1 + m2 * r2, (m1 * v1 + m2 * v2) / (m1 + m2));
    let sound = (gas * t * (1.0 + gas / heat) / (m1 + m2)).sqrt();
    let expected = [
        ("alpha1", alpha),
        ("rho1", rho1),
        ("rho2", rho2),
        ("rho", m1 + m2),
        ("m1", m1),
        ("m2", m2),
        ("T", t),
        ("p", alpha * p1 + (1.0 - alpha) * p2),
        ("p1", p1),
        ("p2", p2),
        ("mu", (1.4 * 717.5 - s1 - 2.8 * 1495.0 + s2) * t),
        ("entropy", m1 * s1 + m2 * s2),
        ("energy", heat * t + (1.0 - alpha) * 8.5e8 + 0.5 * (m1 * v1 * v1 + m2 * v2 * v2)),
        ("sound_speed", sound),
        ("mach", v.abs() / sound),
        ("mach1", v1 / (1.4 * r1 * t).sqrt()),
        ("mach2", -v2 / (2.8 * r2 * t).sqrt()),
        ("solid", 0.0),
        ("v_x", v),
        ("v1_x", v1),
        ("v2_x", v2),
        ("w_x", v1 - v2),
        ("momentum_x", m1 * v1 + m2 * v2),
        ("position_x", 5.0 / 6.0),
        ("solid_force_x", 0.0),
    ];
    assert!(solver.fields().map(|info| info.name).eq(expected.map(|(name, _)| name)));
    expected.into_iter().for_each(|(name, value)| assert_close(solver.field(name)[2], value, 1e-12));
    for name in ["m1", "m2", "energy", "entropy", "momentum_x"] {
        assert_close(solver.count(&format!("total_{name}")), solver.field(name)[0], 1e-14);
    }
}

#[test]
fn relaxed_bubbly_water_has_the_slow_sound_speed_of_wood() {
    let solver = Case::new(&[1], [AIR, WATER]).start(["alpha1", "p", "T"], |_| [0.2, 1e5, 300.0]);
    // The water's heat capacity keeps the air isothermal.
    assert_close(solver.field("sound_speed")[0], (1e5 / (0.2 * solver.field("rho")[0])).sqrt(), 1e-3);
}

#[test]
fn the_manual_lists_every_field() {
    let manual = include_str!("../../docs/fields.md");
    for info in varied().fields() {
        let name = info.name.trim_end_matches("_x").trim_end_matches("_y").trim_end_matches("_z");
        assert!(
            manual.contains(&format!("`{name}`")) && !info.unit.is_empty() && !info.description.is_empty(),
            "{info:?}"
        );
    }
}

#[test]
fn conserved_fields_are_taken_bit_for_bit() {
    let mut source = varied();
    source.step(1e-3).unwrap();
    let mut copy = Case::new(&CELLS, [AIR, WATER]).create().unwrap();
    copy.load(&source.conserved());
    assert_eq!(copy.conserved(), source.conserved());
}

#[test]
fn a_new_state_forgets_the_old_one() {
    let (mut used, mut fresh) = (varied(), varied());
    used.step(0.3).unwrap();
    used.load(&fresh.conserved());
    assert_eq!(used.time(), 0.3);
    [&mut used, &mut fresh].into_iter().for_each(|solver| solver.step(0.01).unwrap());
    assert_eq!(used.conserved(), fresh.conserved());
}

#[test]
fn a_pure_cell_gets_a_trace_at_the_pressure_of_its_fluid() {
    let case = Case::new(&[2], [AIR, WATER]).with("scheme.trace = 1e-7");
    let [air, water] = [AIR, WATER].map(|material| density(material, 2e5, 300.0));
    let pick = |x: f64, left: [f64; 4], right: [f64; 4]| if x < 0.5 { left } else { right };
    let solvers = [
        case.start(["alpha1", "p", "T"], |[x, ..]| [f64::from(x < 0.5), 2e5, 300.0]),
        case.start(["alpha1", "rho1", "rho2", "T"], |[x, ..]| {
            pick(x, [1.0, air, f64::NAN, 300.0], [0.0, -1.0, water, 300.0])
        }),
        case.start(["alpha1", "m1", "m2", "energy"], |[x, ..]| {
            pick(x, [1.0, air, 0.0, air * 717.5 * 300.0], [0.0, 0.0, water, water * 1495.0 * 300.0 + 8.5e8])
        }),
    ];
    for solver in solvers {
        assert_eq!(solver.field("alpha1"), [1.0 - 1e-7, 1e-7]);
        for (name, expected) in [("rho1", air), ("rho2", water), ("p", 2e5), ("T", 300.0)] {
            solver.field(name).into_iter().for_each(|value| assert_close(value, expected, 1e-9));
        }
    }
}

#[test]
fn layouts_put_each_cell_in_its_place_and_touch_nothing_else() {
    let source = varied();
    let layouts = [
        Layout { offset: 3 * (1 + 7 + 35) + 1, stride: [3, 21, 105] },
        Layout { offset: 0, stride: [6, 2, 1] },
        Layout { offset: 104, stride: [-1, 10, -50] },
    ];
    for (layout, name) in layouts.into_iter().flat_map(|layout| [(layout, "alpha1"), (layout, "T")]) {
        let (mut buffer, mut expected) = (vec![-7.0; 500], vec![-7.0; 500]);
        for (n, value) in (0..).zip(source.field(name)) {
            expected[(layout.offset
                + n % 5 * layout.stride[0]
                + n / 5 % 3 * layout.stride[1]
                + n / 15 * layout.stride[2]) as usize] = value;
        }
        source.get_field(name, &mut buffer, Some(layout)).unwrap();
        assert_eq!(buffer, expected);

        let (mut copy, everywhere) = (varied(), Layout { offset: 0, stride: [0; 3] });
        let mut inputs = [("alpha1", &[0.5]), ("p", &[1e5]), ("T", &[400.0])]
            .map(|(name, value)| Input::with_layout(name, value, everywhere));
        inputs[if name == "T" { 2 } else { 0 }] = Input::with_layout(name, &buffer, layout);
        copy.set_state(&inputs).unwrap();
        assert!(relative_gap(&copy.field(name), &source.field(name)) < 1e-13);
    }
}

#[test]
fn a_wrong_read_leaves_the_buffer_alone() {
    let (solver, mut buffer) = (varied(), [-7.0; COUNT]);
    assert_refused(solver.get_field("alpha", &mut buffer, None), Argument, &["\"alpha\"", "did you mean \"alpha1\""]);
    assert_refused(solver.get_field("p", &mut buffer[1..], None), Argument, &["29", "30 cells"]);
    for (offset, stride, cause) in [
        (1, [1, 5, 15], "outside"),
        (0, [1, -5, 15], "outside"),
        (i64::MAX, [i64::MAX; 3], "outside"),
        (0, [i64::MIN, 5, 15], "outside"),
        (0, [1, 4, 15], "overlap"),
        (0, [0, 5, 15], "overlap"),
    ] {
        assert_refused(solver.get_field("p", &mut buffer, Some(Layout { offset, stride })), Argument, &[cause]);
    }
    assert_eq!(buffer, [-7.0; COUNT]);
    assert_refused(solver.statistic("total_enrgy"), Argument, &["total_energy"]);
}

#[test]
fn a_wrong_state_is_refused_by_name_and_changes_nothing() {
    let mut solver = varied();
    let before = solver.fingerprint();
    let sets: [&[(&str, f64)]; 3] = [
        &[("alpha1", 0.5), ("p", 1e5), ("T", 300.0), ("v_y", 0.0)],
        &[("alpha1", 0.5), ("rho1", 1.0), ("rho2", 1e3), ("T", 300.0), ("v2_z", 0.0)],
        &[("alpha1", 0.5), ("m1", 1.0), ("m2", 500.0), ("energy", 7e8), ("w_x", 0.0)],
    ];
    let mut attempt = |fields: &[(&str, Vec<f64>)]| {
        solver.set_state(&fields.iter().map(|(name, data)| Input::new(name, data)).collect::<Vec<_>>())
    };
    for set in sets {
        let sound: Vec<_> = set.iter().map(|&(name, value)| (name, vec![value; COUNT])).collect();
        for (index, &(name, value)) in set.iter().enumerate() {
            for wrong in [f64::NAN, f64::INFINITY, if value == 0.0 { f64::NAN } else { -1.0 }] {
                let mut fields = sound.clone();
                fields[index].1[4 + 5 + 15] = wrong;
                // A finite energy is wrong only through the temperature.
                let culprit = if name == "energy" && wrong.is_finite() {
                    "T is -".into()
                } else {
                    format!("{name} is {wrong:?}")
                };
                assert_refused(attempt(&fields), Inadmissible, &[&culprit, "cell [4, 1, 1]"]);
            }
        }
        assert_refused(attempt(&sound[1..]), Argument, &["\"alpha1\" is missing"]);
        assert_refused(attempt(&[&sound[..], &sound[..1]].concat()), Argument, &["twice"]);
        assert_refused(
            attempt(&[&sound[..], &[("mach", vec![0.0; COUNT])]].concat()),
            Argument,
            &["\"mach\" does not belong"],
        );
        assert_refused(
            attempt(&[&sound[1..], &[("alpha1", vec![0.5; 3])]].concat()),
            Argument,
            &["alpha1", "length is 3"],
        );
    }
    assert_eq!(solver.fingerprint(), before);
}

#[test]
fn calls_that_need_a_state_say_so() {
    let mut solver = Case::new(&[4, 1], [AIR, WATER]).create().unwrap();
    assert_refused(solver.step(1.0), NoState, &["set_state"]);
    assert_refused(solver.stable_dt(), NoState, &[]);
    assert_refused(solver.get_field("p", &mut [0.0; 4], None), NoState, &[]);
    assert_refused(solver.get_field("v_z", &mut [0.0; 4], None), Argument, &["v_z", "2D"]);
}
