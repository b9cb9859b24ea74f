//! F6: a tank that rolls, and a bucket that spins.

use super::*;
use crate::cases::bodies::{BODY, OneBody};
use rsimex::When;
use std::f64::consts::PI;

/// The tank is 1 m wide and filled to half of that. It rolls about the middle of its surface.
const DEPTH: f64 = 0.5;
/// The amplitudes and frequencies of the sines that make up its angle, which starts from rest.
const ROLL: [[f64; 2]; 2] = [[0.008, 2.0], [-0.004, 4.0]];
pub const INTERVAL: f64 = 0.02;

pub fn give(solver: &mut Solver, when: When, values: &[(&str, &[f64])]) {
    solver.set_frame(when, &values.iter().map(|(name, data)| Input::new(name, data)).collect::<Vec<_>>()).unwrap();
}

/// The angle and its rate.
fn roll(time: f64) -> [f64; 2] {
    ROLL.iter().fold([0.0; 2], |[angle, rate], [size, omega]| {
        [angle + size * (omega * time).sin(), rate + size * omega * (omega * time).cos()]
    })
}

/// The side force on the tank along its own floor, by the linear modes of Faltinsen and Timokha (2009).
pub fn linear_side_force(time: f64) -> f64 {
    let of_sine = |&[size, omega]: &[f64; 2]| {
        let of_mode = |n: u32| {
            let k = PI * f64::from(2 * n + 1);
            let (depth_factor, arm) = ((k * DEPTH).tanh(), 2.0 / k * (0.5 * k * DEPTH).tanh());
            let own = (GRAVITY * k * depth_factor).sqrt();
            let amplitude = 4.0 / k * depth_factor * (GRAVITY - arm * omega * omega) / (own * own - omega * omega);
            2.0 / (k * k) * amplitude * omega * (own * (own * time).sin() - omega * (omega * time).sin())
        };
        size * ((0..200).map(of_mode).sum::<f64>()
            + DEPTH * (0.5 * DEPTH * omega * omega - GRAVITY) * (omega * time).sin())
    };
    998.2 * ROLL.iter().map(of_sine).sum::<f64>()
}

/// Its means over each interval, with that many cells across the tank. It is a frame, or else a body whose walls lie that `margin` of cells inside the grid.
pub fn side_forces(cells: usize, margin: Option<f64>, count: usize) -> Vec<f64> {
    let is_body = margin.is_some();
    let (all, inset) = (cells + 4 * usize::from(is_body), margin.unwrap_or(0.0) / cells as f64);
    let (case, centre) = (basin(&[all; 2], &[all as f64 / cells as f64; 2]), [0.5 + inset, DEPTH + inset]);
    let mut solver = flooded(&case, 0.0, |_, _| centre[1]);
    if is_body {
        let [low, high] = [inset, 1.0 + inset];
        solver.set_body_surface(BODY, &[low, low, high, low, high, high, low, high], &[]).unwrap();
        let state = solver.conserved();
        solver.put(When::Now, &[("holds_fluid", &[1.0]), ("centre", &centre), ("no_slip", &[0.0])]);
        solver.load(&state);
    } else {
        give(&mut solver, When::Now, &[("centre", &centre)]);
    }
    let force = |n: usize| {
        let [angle, rate] = roll(INTERVAL * n as f64);
        let values = [("rotation", &[angle][..]), ("angular_velocity", &[rate])];
        if is_body {
            solver.put(When::EndOfStep, &values)
        } else {
            give(&mut solver, When::EndOfStep, &values)
        }
        solver.step(INTERVAL).unwrap();
        let (sine, cosine) = roll(INTERVAL * (n as f64 - 0.5))[0].sin_cos();
        match is_body {
            true => dot(&solver.get_body(BODY, "force").unwrap(), &[cosine, sine]),
            false => ["x_low", "x_high"].map(|side| solver.force(side).unwrap()[0]).iter().sum(),
        }
    };
    (1..=count).map(force).collect()
}

/// A cube of 1 m spins at 3 rad/s for that `time`. Returns how far the surface has moved, and the highest speed of the water.
pub fn bucket(cells: usize, time: f64) -> [f64; 2] {
    let level = |x: f64, y: f64| 0.4 + 4.5 / GRAVITY * ((x - 0.5).powi(2) + (y - 0.5).powi(2));
    let mut solver = flooded(&basin(&[cells; 3], &[1.0; 3]), 0.0, level);
    give(&mut solver, When::Now, &[("centre", &[0.5, 0.5, 0.0]), ("angular_velocity", &[0.0, 0.0, 3.0])]);
    let before = depths(&solver);
    solver.step(time).unwrap();
    let speeds =
        solver.field("v_x").into_iter().zip(solver.field("alpha1")).map(|(v, alpha)| v.abs() * f64::from(alpha < 0.5));
    [largest(depths(&solver).iter().zip(before).map(|(now, before)| (now - before).abs())), largest(speeds)]
}
