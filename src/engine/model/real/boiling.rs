//! The boiling curve: the T at which a vapour and its liquid have the same Gibbs energy, as a function of p.

use super::fluid::Fluid;
use super::spline::Curve;
use crate::simd::{every_lane, scalar};

/// The ratio of two pressures at which it is found.
const SPACING: f64 = 1.06;
/// Without a table it is sought in these ranges of T, and of p over the liquid's p∞.
const TEMPERATURES: [f64; 2] = [1e-3, 1e5];
const PRESSURES: [f64; 2] = [1e-14, 1.0];
/// The temperatures that are tried at each pressure.
const TRIES: i32 = 200;
/// Beyond what the fluids cover, Clausius and Clapeyron's law continues it over so many of those ratios, down and up.
const CONTINUED: [i32; 2] = [300, 12];

struct Comparison {
    /// g₁ − g₂.
    gibbs: f64,
    /// dT/dp by Clapeyron's law.
    slope: f64,
}

/// None unless both fluids are known there, and the first has more enthalpy and more volume.
fn compare(fluids: &[Fluid; 2], p: f64, t: f64) -> Option<Comparison> {
    let (p, t, lanes) = (scalar(p), scalar(t), every_lane());
    let [(one, knows_one), (two, knows_two)] = fluids.each_ref().map(|fluid| fluid.at(p, t, lanes));
    let growth = one.volume[0] - two.volume[0];
    let latent = one.energy[0] - two.energy[0] + p * growth;
    (knows_one & knows_two & growth.gt(0.0) & latent.gt(0.0)).any().then(|| {
        let [first, second] = fluids.each_ref().map(|fluid| fluid.entropy(p, t, lanes));
        Comparison { gibbs: (latent - t * (first - second)).first(), slope: (t * growth / latent).first() }
    })
}

/// The boiling point and its slope, by Newton's method from a `guess`.
fn refine(fluids: &[Fluid; 2], p: f64, guess: f64) -> Option<[f64; 2]> {
    let (p_as_pack, mut t) = (scalar(p), guess);
    for _ in 0..30 {
        let Comparison { gibbs, slope } = compare(fluids, p, t)?;
        let [one, two] =
            fluids.each_ref().map(|fluid| fluid.at(p_as_pack, scalar(t), every_lane()).0.volume[0].first());
        // g/T is nearly linear in 1/T.
        let step = gibbs * slope / ((one - two) * t);
        t /= 1.0 - step;
        if step.abs() < 1e-12 {
            return Some([t, slope]);
        }
    }
    None
}

/// As a function of the pressure above the vapour's vacuum. None if the fluids have no such curve.
pub fn find(fluids: &[Fluid; 2]) -> Option<Curve> {
    let [vacuum, strength] = fluids.each_ref().map(|fluid| fluid.constants.p_inf);
    let extents = || fluids.iter().filter_map(Fluid::extent);
    let overlap = |axis: usize| extents().map(|extent| extent[axis]).reduce(|a, b| [a[0].max(b[0]), a[1].min(b[1])]);
    let [lowest, highest] = overlap(0).map_or(PRESSURES.map(|share| share * strength), |ends| ends.map(|p| p + vacuum));
    let (lowest, [coldest, hottest]) = (lowest.max(PRESSURES[0] * highest), overlap(1).unwrap_or(TEMPERATURES));
    if !(strength > vacuum && highest > lowest && hottest > coldest) {
        return None;
    }
    let tries = (0..=TRIES).map(|n| coldest * scalar(hottest / coldest).powf(f64::from(n) / f64::from(TRIES)).first());
    let tries: Vec<_> = tries.collect();
    let mut points: Vec<[f64; 3]> = Vec::new();
    for x in std::iter::successors(Some(lowest), |x| Some(x * SPACING)).take_while(|&x| x <= highest) {
        let found = match points.last() {
            Some(&last) => refine(fluids, x - vacuum, continued(last, 1)[1]),
            None => {
                // The liquid is the stable one below the curve.
                let mut stable =
                    tries.iter().rev().filter(|&&t| compare(fluids, x - vacuum, t).is_some_and(|at| at.gibbs > 0.0));
                stable.next().and_then(|&t| refine(fluids, x - vacuum, t))
            }
        };
        match found {
            Some([t, slope]) => points.push([x, t, slope]),
            None if points.len() > 1 => break,
            None => points.clear(),
        }
    }
    let (&first, &last) = (points.first()?, points.last().filter(|_| points.len() > 1)?);
    let below = (1..=CONTINUED[0]).rev().map(|n| continued(first, -n));
    let above =
        (1..=CONTINUED[1]).map(|n| continued(last, n)).take_while(|point| (last[1]..2.0 * last[1]).contains(&point[1]));
    Some(Curve::new(&below.chain(points).chain(above).collect::<Vec<_>>()))
}

/// The point that lies so many `steps` from one, if 1/T is linear in ln p.
fn continued([x, t, slope]: [f64; 3], steps: i32) -> [f64; 3] {
    let (exponent, way) = (x * slope / t, f64::from(steps) * scalar(SPACING).ln().first());
    let (x, warming) = (x * scalar(way).exp().first(), (1.0 - exponent * way).recip());
    [x, t * warming, exponent * t * warming * warming / x]
}
