//! Seeded random problems: admissibility, conservation, symmetries and units.

use crate::METHODS;
use crate::cases::random::Problem;
use crate::cases::sharp::SHARP;
use crate::cases::*;
use rsimex::Solver;

impl Problem {
    /// The same problem with a sharp interface, which rules out slip.
    fn sharp(&self, cells: &[usize]) -> Case {
        Self { taus: (self.taus.0, 0.0), ..*self }.case(cells).with(SHARP)
    }

    fn run(&self, case: &Case, axis: usize, inside: impl Fn([f64; 3]) -> bool) -> Solver {
        let mut solver = self.start(case, axis, inside);
        solver.step(self.time).unwrap_or_else(|error| panic!("{self:?}: {error}"));
        solver
    }

    fn assert_admissible_and_conservative(&self, case: &Case, inside: impl Fn([f64; 3]) -> bool + Copy) {
        let (before, after) = (self.start(case, 0, inside), self.run(case, 0, inside));
        for name in ["alpha1", "rho1", "rho2", "T"] {
            assert!(after.field(name).iter().all(|&value| value > 0.0 && value.is_finite()), "{name} in {self:?}");
        }
        for (name, values) in after.conserved().into_iter().filter(|(name, _)| !name.starts_with(['a', 'w'])) {
            // Momentum may total zero, so it is measured against what the energy could give.
            let momentum = (before.count("total_mass") * before.count("total_energy")).sqrt();
            let (old, scale) =
                (mean(&before.field(name)), if name.starts_with("mom") { momentum } else { mean(&values) });
            assert!((mean(&values) - old).abs() <= 1e-12 * scale, "{name} in {self:?}");
        }
    }
}

fn ball([x, y, z]: [f64; 3]) -> bool {
    (x - 0.5).hypot(y - 0.5).hypot((z - 0.25).max(0.0)) < 0.3
}

#[test]
fn wild_riemann_problems_stay_admissible_and_conservative() {
    for problem in (0..400).map(Problem::wild) {
        for case in [problem.case(&[100]), problem.sharp(&[100])] {
            problem.assert_admissible_and_conservative(&case, |[x, ..]| x > 0.5);
        }
    }
}

#[test]
fn wild_problems_in_two_and_three_dimensions_do_too() {
    for seed in 1000..1060 {
        let (problem, cells) = (Problem::wild(seed), if seed % 3 == 0 { &[9, 10, 7][..] } else { &[21, 18] });
        for case in [problem.case(cells), problem.sharp(cells)] {
            problem.assert_admissible_and_conservative(&case, ball);
        }
    }
}

#[test]
fn wild_problems_of_real_fluids_do_too() {
    for seed in 2000..2200 {
        let (problem, cells) = (Problem::wild(seed), if seed % 8 == 0 { &[15, 14][..] } else { &[60] });
        for case in [problem.case(cells), problem.sharp(cells)] {
            problem.assert_admissible_and_conservative(&case.with(&problem.real_fluids(seed)), ball);
        }
    }
}

#[test]
fn a_viscous_drop_stays_symmetric() {
    for (extra, n) in viscous::with_all_physics().into_iter().zip([16, 16, 24].repeat(2)) {
        let case = Case::new(&[n, n], [AIR, WATER]).bounded("xy", "no_slip").with(&extra);
        // Slip in a trace phase magnifies round-off, so it gets mixtures.
        let (sizes, least) = ([1.0 / n as f64; 2], if extra.contains("tau_friction") { 0.1 } else { 0.0 });
        let mut solver = case.start(["alpha1", "p", "T", "v_x", "v_y"], |at @ [x, y, _]| {
            let [u, v] = [x, y].map(|x| (std::f64::consts::TAU * x).sin());
            [
                (1.0 - sharp::filled(at, &sizes, sharp::ball(&[0.5; 2], 0.3))).clamp(least, 1.0 - least),
                1e5,
                300.0 + u * u + v * v,
                0.1 * u * v * v,
                0.1 * v * u * u,
            ]
        });
        viscous::advance(&mut solver, 0.05, 5);
        let (u, v) = (solver.field("v_x"), solver.field("v_y"));
        let transposed: Vec<_> = (0..n * n).map(|cell| v[cell / n + n * (cell % n)]).collect();
        let turned: Vec<_> = u.iter().rev().map(|u| -u).collect();
        let gaps = [transposed, turned].map(|image| relative_gap(&image, &u));
        assert!(largest(gaps) < 1e-7, "{gaps:?} with {extra}");
    }
}

#[test]
fn every_method_conserves_whatever_the_linear_tolerance() {
    for (seed, method) in (0..12).zip(METHODS.into_iter().cycle()) {
        let problem = Problem::mild(seed);
        let case = problem.case(&[23, 16]).with(method).with("scheme.linear_tolerance = 1e-2\nscheme.acoustic_cfl = 2");
        problem.assert_admissible_and_conservative(&case, ball);
    }
}

#[test]
fn a_mirrored_problem_gives_the_mirrored_result() {
    let frictional = (0..40).map(Problem::wild).map(|problem| Problem { taus: (problem.taus.0, 0.0), ..problem });
    // A sharp interface pulls a mixture apart, which magnifies round-off, so it gets pure fluids.
    let pure =
        |problem: Problem| Problem { states: problem.states.map(|[a, p, t, v]| [a.round(), p, t, v]), ..problem };
    let frictional = frictional.flat_map(|problem| [(problem, METHODS[0]), (pure(problem), SHARP)]);
    for (problem, method) in (0..24).map(Problem::mild).zip(METHODS.into_iter().cycle()).chain(frictional) {
        let case = problem
            .case(&[60])
            .with(method)
            .with("boundary.x_low = 'wall'\nboundary.x_high = 'open'\nscheme.acoustic_cfl = 1");
        let mirrored_case = case.clone().with("boundary.x_low = 'open'\nboundary.x_high = 'wall'");
        let mirrored = Problem { states: problem.states.map(|[alpha, p, t, v]| [alpha, p, t, -v]), ..problem };
        let (one, other) =
            (problem.run(&case, 0, |[x, ..]| x > 0.3), mirrored.run(&mirrored_case, 0, |[x, ..]| x < 0.7));
        // A sharp void holds only a trace of liquid, whose T carries the round-off of 1 − α.
        let names = if method == SHARP { ["rho", "energy", "momentum_x"] } else { ["rho", "T", "v1_x"] };
        for (name, sign) in names.into_iter().zip([1.0, 1.0, -1.0]) {
            let image: Vec<_> = other.field(name).iter().rev().map(|value| sign * value).collect();
            let gap = relative_gap(&image, &one.field(name));
            assert!(gap < 1e-8, "{name} differs by {gap:e}: {method} {problem:?}");
        }
    }
}

#[test]
fn a_line_gives_the_same_answer_along_every_axis() {
    const N: usize = 40;
    for (problem, method) in (0..12).map(Problem::mild).zip(METHODS.into_iter().cycle()) {
        let along = |cells: &[usize], axis: usize| {
            let gravity: Vec<_> =
                (0..cells.len()).map(|other| if other == axis && method != METHODS[1] { 1e5 } else { 0.0 }).collect();
            let case = problem
                .case(cells)
                .bounded(&"xyz"[axis..=axis], "wall")
                .with(method)
                .with(&format!("physics.gravity = {gravity:?}"));
            let solver = problem.run(&case.with("scheme.max_dt = 2e-5"), axis, |centre| centre[axis] > 0.4);
            ["rho1", "p", ["v1_x", "v1_y", "v1_z"][axis]].map(|name| {
                solver.field(name).into_iter().step_by(cells[..axis].iter().product()).take(N).collect::<Vec<_>>()
            })
        };
        let line = along(&[N], 0);
        for (cells, axis) in [(&[N, 3][..], 0), (&[1, N], 1), (&[4, N, 3], 1), (&[2, 5, N], 2)] {
            let gap =
                largest(along(cells, axis).iter().zip(&line).map(|(actual, expected)| relative_gap(actual, expected)));
            assert!(gap < 1e-8, "{cells:?} differs by {gap:e}: {method} {problem:?}");
        }
    }
}

#[test]
fn swapping_the_axes_transposes_the_result() {
    for (problem, method) in (0..6).map(Problem::mild).zip(METHODS.into_iter().cycle()) {
        let case = |cells| problem.case(cells).with(method).with("scheme.max_dt = 2e-5");
        let one = problem.run(&case(&[19, 12]).bounded("x", "wall"), 0, |[x, y, _]| x + 0.5 * y > 0.6);
        let other = problem.run(&case(&[12, 19]).bounded("y", "wall"), 1, |[x, y, _]| y + 0.5 * x > 0.6);
        for (name, swapped) in [("p", "p"), ("v1_x", "v1_y"), ("v2_y", "v2_x")] {
            let values = other.field(swapped);
            let transposed: Vec<_> = (0..19 * 12).map(|n| values[n % 19 * 12 + n / 19]).collect();
            assert!(relative_gap(&transposed, &one.field(name)) < 1e-8, "{name}: {method} {problem:?}");
        }
    }
}

#[test]
fn other_units_give_the_same_flow() {
    // A metre, kilogram, second and kelvin in the other units.
    for [length, mass, time, kelvin] in [[100.0, 1000.0, 1.0, 1.0], [1e-7, 3e-20, 4e5, 0.01], [1e6, 1e22, 1e-3, 1.8]] {
        let (speed, pressure) = (length / time, mass / (length * time * time));
        for seed in 0..8 {
            let problem = Problem {
                phases: if seed % 2 == 0 { [AIR, WATER] } else { Problem::mild(0).phases },
                ..Problem::mild(seed)
            };
            let converted = Problem {
                phases: problem.phases.map(|(gamma, cv, p_inf)| (gamma, cv * speed * speed / kelvin, p_inf * pressure)),
                states: problem.states.map(|[alpha, p, t, v]| [alpha, p * pressure, t * kelvin, v * speed]),
                // τ_α has the unit of a squared speed times a time.
                taus: (problem.taus.0 * speed * speed * time, problem.taus.1 * time),
                time: problem.time * time,
                ..problem
            };
            let units = format!(
                "grid.upper = [{length:?}, {length:?}]\nphysics.reference_p = {:?}\nphysics.reference_T = {:?}",
                1e5 * pressure,
                300.0 * kelvin
            );
            let si = problem.run(&problem.case(&[20, 14]), 0, ball);
            let other =
                converted.run(&converted.case(&[20, 14]).with(&units), 0, |centre| ball(centre.map(|x| x / length)));
            for (name, unit) in [("alpha1", 1.0), ("p", pressure), ("v1_x", speed), ("T", kelvin)] {
                let gap = relative_gap(
                    &other.field(name).iter().map(|value| value / unit).collect::<Vec<_>>(),
                    &si.field(name),
                );
                assert!(gap < 1e-7, "{name} differs by {gap:e} with a metre of {length}: {problem:?}");
            }
        }
    }
}
