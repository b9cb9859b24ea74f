//! Implicit conduction, in steps that are far longer than heat needs to cross a cell.

use crate::cases::bodies::{OneBody, spread};
use crate::cases::sharp::ball;
use crate::cases::viscous::both;
use crate::cases::*;
use rsimex::When;
use std::f64::consts::PI;

/// A tube of 1 cm along `axis`, in so many dimensions.
fn tube(dims: usize, axis: usize, low: &str) -> Case {
    let (cells, name) = ((0..dims).map(|other| if other == axis { 25 } else { 3 }).collect::<Vec<_>>(), AXES[axis]);
    Case::named(&cells, ["air", "water"]).with(&format!(
        "grid.upper = {:?}\nboundary.{name}_low = {low}\nboundary.{name}_high = {{ kind = 'outlet', p = 1e5 }}",
        vec![0.01; dims]
    ))
}

const AXES_OF_GRIDS: [(usize, usize); 5] = [(1, 0), (2, 1), (3, 0), (3, 1), (3, 2)];

#[test]
fn stirred_air_keeps_its_temperature() {
    let mut solver = Case::named(&[24, 24], ["air", "water"])
        .bounded("xy", "wall")
        .with("grid.upper = [0.1, 0.1]")
        .create()
        .unwrap();
    solver.shape(When::Now, [0.0, 0.1], 49, ball(&[0.04, 0.051], 0.015));
    solver.fill(&[("alpha1", 1.0), ("p", 1e5), ("T", 300.0)]);
    for phase in (1..=5).map(|n| PI * f64::from(n) / 5.0) {
        let (place, velocity) = ([0.01 * (1.0 - phase.cos()), 0.0], [0.005 * PI * phase.sin(), 0.0]);
        solver.put(When::EndOfStep, &[("translation", &place), ("velocity", &velocity)]);
        solver.step(0.4).unwrap();
    }
    assert!(spread(&solver.wet("T"), 300.0) < 1e-3, "{:?}", bounds(&solver.wet("T")));
}

#[test]
fn a_sudden_inflow_heats_no_more_than_its_sound_and_takes_the_same_steps_along_any_axis() {
    for conductivity in [0.026, 1e3] {
        let steps = AXES_OF_GRIDS.map(|(dims, axis)| {
            let v: Vec<_> = (0..dims).map(|other| if other == axis { 0.01 } else { 0.0 }).collect();
            let case = tube(dims, axis, &format!("{{ kind = 'inflow', alpha1 = 1, T = 300, v = {v:?} }}"));
            let mut solver =
                case.with(&both("conductivity", [conductivity; 2])).start(["alpha1", "p", "T"], |_| [1.0, 1e5, 300.0]);
            for _ in 0..4 {
                solver.step(0.009).unwrap();
                // The sound of the start has (γ − 1)Tv/a = 0.0035 K.
                assert!(
                    spread(&solver.field("T"), 300.0) < 0.0035,
                    "{:?} along {axis} of {dims}",
                    bounds(&solver.field("T"))
                );
            }
            solver.count("inner_steps")
        });
        assert!(steps == [steps[0]; 5] && steps[0] <= 5.0, "{steps:?}");
    }
}

#[test]
fn air_gets_no_colder_than_its_wall() {
    for (dims, axis) in AXES_OF_GRIDS {
        let mut solver =
            tube(dims, axis, "{ kind = 'wall', wall_T = 290 }").start(["alpha1", "p", "T"], |_| [1.0, 1e5, 300.0]);
        for _ in 0..4 {
            solver.step(2.0).unwrap();
            let (coldest, hottest) = bounds(&solver.field("T"));
            assert!(coldest > 289.99 && hottest < 300.01, "{coldest} to {hottest} along {axis} of {dims}");
        }
    }
}
