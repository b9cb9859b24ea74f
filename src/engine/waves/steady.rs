//! Steady waves of any height, by the Fourier method of Rienecker and Fenton (1981).
//!
//! Seen from a crest the surface is a streamline of constant pressure. Newton's method asks that at points from a crest
//! to the next trough, while the height is raised in steps. Gravity and the linear wavenumber are the units.

use super::linear::{Harmonic, Water};
use faer::Mat;
use faer::linalg::solvers::Solve;
use std::f64::consts::{PI, TAU};

const STEPS: u32 = 20;
const ROUNDS: usize = 30;

/// The unknowns. After these come the elevations of the points, and then the speeds of the harmonics.
const WAVENUMBER: usize = 0;
/// Of the crests, relative to the water.
const SPEED: usize = 1;
const STREAMLINE: usize = 2;
const HEAD: usize = 3;
const ELEVATIONS: usize = 4;

struct Problem {
    water: Water,
    frequency: f64,
    harmonics: usize,
}

impl Problem {
    fn parts<'a>(&self, unknowns: &'a [f64]) -> (&'a [f64], &'a [f64]) {
        unknowns[ELEVATIONS..].split_at(self.harmonics + 1)
    }

    fn angle(&self, harmonic: usize, point: usize) -> f64 {
        PI * (harmonic * point) as f64 / self.harmonics as f64
    }

    /// The mean of the elevations times a cosine.
    fn mean(&self, elevations: &[f64], harmonic: usize) -> f64 {
        let term = |point: usize| elevations[point] * self.angle(harmonic, point).cos();
        (0..self.harmonics).map(|point| 0.5 * (term(point) + term(point + 1))).sum::<f64>() / self.harmonics as f64
    }

    fn residuals(&self, height: f64, unknowns: &[f64]) -> Vec<f64> {
        let ((elevations, speeds), k, speed) = (self.parts(unknowns), unknowns[WAVENUMBER], unknowns[SPEED]);
        let mut residuals = vec![
            k * (speed + self.water.current) - self.frequency,
            self.mean(elevations, 0),
            elevations[0] - elevations[self.harmonics] - height,
        ];
        for (point, &elevation) in elevations.iter().enumerate() {
            let (mut stream, mut forward, mut upward) = (-speed * elevation, 0.0, 0.0);
            for (harmonic, own) in (1..).zip(speeds) {
                let (wavenumber, (sine, cosine)) = (harmonic as f64 * k, self.angle(harmonic, point).sin_cos());
                let [even, odd] = self.water.profiles(wavenumber, elevation);
                stream += own * odd * cosine / wavenumber;
                forward += own * even * cosine;
                upward += own * odd * sine;
            }
            let head = elevation - speed * forward + 0.5 * (forward * forward + upward * upward);
            residuals.extend([stream - unknowns[STREAMLINE], head - unknowns[HEAD]]);
        }
        residuals
    }

    /// None unless it converges to a wave that falls from its crest to its trough.
    fn refine(&self, height: f64, mut unknowns: Vec<f64>) -> Option<Vec<f64>> {
        for _ in 0..ROUNDS {
            let residuals = self.residuals(height, &unknowns);
            if residuals.iter().all(|residual| residual.abs() < 1e-11 * height + 1e-14) {
                let falls = self.parts(&unknowns).0.windows(2).all(|pair| pair[1] < pair[0] + 1e-2 * height);
                return (falls && height < self.water.highest_wave(unknowns[WAVENUMBER])).then_some(unknowns);
            }
            let slopes = |n: usize| {
                let step = 1e-7 * if n <= SPEED { unknowns[n] } else { height };
                let mut moved = unknowns.clone();
                moved[n] += step;
                let changes = self.residuals(height, &moved).into_iter().zip(&residuals);
                changes.map(|(new, old)| (new - old) / step).collect::<Vec<_>>()
            };
            let (count, columns) = (unknowns.len(), (0..unknowns.len()).map(slopes).collect::<Vec<_>>());
            let jacobian = Mat::from_fn(count, count, |row, column| columns[column][row]);
            let change = jacobian.partial_piv_lu().solve(Mat::from_fn(count, 1, |row, _| residuals[row]));
            unknowns.iter_mut().enumerate().for_each(|(n, own)| *own -= change[(n, 0)]);
        }
        None
    }

    fn linear(&self, height: f64) -> Vec<f64> {
        let speed = self.water.phase_speed(1.0);
        let elevations = (0..=self.harmonics).map(|point| 0.5 * height * self.angle(1, point).cos());
        let speeds = (0..self.harmonics).map(|n| if n == 0 { 0.5 * height / speed } else { 0.0 });
        [1.0, speed, 0.0, 0.0].into_iter().chain(elevations).chain(speeds).collect()
    }
}

/// The harmonics and Bernoulli's constant, or else the greatest height that was reached. `linear` is the wavenumber of a low wave.
pub fn solve(water: Water, height: f64, period: f64, linear: f64) -> Result<(Vec<Harmonic>, f64), f64> {
    let (unit_speed, frequency) = ((water.gravity / linear).sqrt(), TAU / period);
    let scaled = Water { depth: water.depth * linear, gravity: 1.0, current: water.current / unit_speed };
    // Long waves have narrow crests.
    let harmonics = (12 + (TAU / scaled.depth).min(52.0) as usize).max(16);
    let problem = Problem { water: scaled, frequency: frequency / (linear * unit_speed), harmonics };
    let wanted = height * linear;
    // No wave exceeds twice the limit of the linear length, so the steps need go no farther.
    let (last, mut reached) = (wanted.min(2.0 * scaled.highest_wave(1.0)), [0.0; 2]);
    let mut found = [problem.linear(0.0), problem.linear(0.0)];
    for step in 1..=STEPS {
        let next = last * (f64::from(step) / f64::from(STEPS)).powi(2);
        let reach = (next - reached[1]) / (reached[1] - reached[0]);
        let onward = || found[0].iter().zip(&found[1]).map(|(old, new)| new + reach * (new - old)).collect();
        let new = problem.refine(next, if step == 1 { problem.linear(next) } else { onward() });
        found = [std::mem::take(&mut found[1]), new.ok_or(reached[1] / linear)?];
        reached = [reached[1], next];
    }
    let (unknowns, (elevations, speeds)) = (&found[1], problem.parts(&found[1]));
    let harmonic = |(number, speed): (usize, &f64)| Harmonic {
        wavenumber: number as f64 * unknowns[WAVENUMBER] * linear,
        frequency: number as f64 * frequency,
        phase: 0.0,
        amplitude: problem.mean(elevations, number) / linear * if number < harmonics { 2.0 } else { 1.0 },
        speed: speed * unit_speed,
    };
    Ok(((1..).zip(speeds).map(harmonic).collect(), unknowns[HEAD] * unit_speed * unit_speed))
}
