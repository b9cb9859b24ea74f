//! Tables of water and of steam, from the industrial formulation IAPWS-IF97 and the IAPWS laws for η (2008) and λ (2011).

use crate::model::real::Entry;
use crate::simd::scalar;
use seuif97::{OCP, OD, ODV, OH, OR, OS, OTC, OW};

pub const NAMES: [&str; 2] = ["iapws-steam", "iapws-water"];

/// The regions of IF97.
const LIQUID: i32 = 1;
const VAPOUR: i32 = 2;
/// Up to this pressure they meet on the boiling curve. Above it, the region around the critical point lies between them.
const TOP_OF_BOILING: f64 = 16.529e6;
const GAS_CONSTANT: f64 = 461.526;
/// Steam reaches as far below its boiling point as gives this moisture in equilibrium. IF97 holds up to 0.05.
const MOISTURE: f64 = 0.055;
/// Superheated water reaches as far towards its spinodal as gives this c_p.
const MOST_SPECIFIC_HEAT: f64 = 12e3;

/// A property in the crate's units, which have MPa, °C and kJ.
fn property(region: i32, p: f64, t: f64, which: i32) -> f64 {
    seuif97::pt(1e-6 * p, t - 273.15, (which, region))
}

fn boiling_point(p: f64) -> f64 {
    // The equation starts at the triple point. Below that, Clausius and Clapeyron's law is good enough for what it is needed for.
    let least = p.max(612.0);
    ((seuif97::px(1e-6 * least, 0.0, seuif97::OT) + 273.15).recip() + (least / p).ln() * GAS_CONSTANT / 2.5e6).recip()
}

/// From `first` to `last`, in steps that depend on the place.
fn axis(first: f64, last: f64, step: impl Fn(f64) -> f64) -> Vec<f64> {
    std::iter::successors(Some(first), |&x| Some(x + step(x)))
        .take_while(|&x| x + 0.5 * step(x) < last)
        .chain([last])
        .collect()
}

fn entry(region: i32, p: f64, t: f64) -> Entry {
    let [rho, h, s, viscosity, conductivity] = [OD, OH, OS, ODV, OTC].map(|which| property(region, p, t, which));
    [p, t, rho, 1e3 * h, 1e3 * s, viscosity, conductivity + critical_conductivity(region, [p, t, rho, viscosity])]
}

pub fn water() -> Vec<Entry> {
    let pressures = axis(1.0, 1e8, |p| 5e5f64.max(0.1 * (p - 1.5e7)));
    let isotherm = |t: f64| {
        let is_sound = move |&&p: &&f64| p > TOP_OF_BOILING || 1e3 * property(LIQUID, p, t, OCP) < MOST_SPECIFIC_HEAT;
        pressures.iter().rev().take_while(is_sound).map(move |&p| entry(LIQUID, p, t))
    };
    axis(260.0, 625.0, |t| ((640.0 - t) / 30.0).clamp(0.8, 2.5)).into_iter().flat_map(isotherm).collect()
}

pub fn steam() -> Vec<Entry> {
    let temperatures = axis(260.0, 1073.15, |t| ((635.0 - t) / 25.0).clamp(0.8, 2.5).max((t - 610.0) / 40.0));
    let isobar = |p: f64| {
        let boiling = boiling_point(p.min(TOP_OF_BOILING));
        let [wet, dry] = [LIQUID, VAPOUR].map(|region| 1e3 * property(region, p, boiling.max(260.0), OH));
        let is_sound = move |&[_, t, _, h, ..]: &Entry| match p < TOP_OF_BOILING {
            true => h > dry - MOISTURE * (dry - wet),
            false => seuif97::pt(1e-6 * p, (t + 3.0).min(1073.0) - 273.15, OR) == f64::from(VAPOUR),
        };
        temperatures.iter().rev().map(move |&t| subcooled(entry(VAPOUR, p, t), boiling)).take_while(is_sound)
    };
    let step = |p: f64| if p < 100.0 { 2.0 * p } else { (0.25 * p).min(2.5e5).max(0.08 * (p - 1.4e7)) };
    axis(1.0, 1e8, step).into_iter().flat_map(isobar).collect()
}

/// Below the `boiling` point, IF97 has another equation for steam of up to 10 MPa. The two are blended, since their c_p differ.
fn subcooled(mut entry: Entry, boiling: f64) -> Entry {
    let [p, t, rho, h, s, ..] = entry;
    let share = (scalar(boiling - t).smooth_step([0.0, 10.0]) * (1.0 - scalar(p).smooth_step([1e7, 1.3e7]))).first();
    if share > 0.0 {
        let [own_v, own_h, own_s] = metastable_steam(p, t);
        entry[2..5].copy_from_slice(&[
            (rho.recip() + share * (own_v - rho.recip())).recip(),
            h + share * (own_h - h),
            s + share * (own_s - s),
        ]);
    }
    entry
}

/// v, h and s by equation 18 of IF97, which the crate lacks.
fn metastable_steam(p: f64, t: f64) -> [f64; 3] {
    #[rustfmt::skip]
    const IDEAL: [(i32, f64); 9] = [
        (0, -9.6937268393049), (1, 10.087275970006), (-5, -5.608791128302e-3), (-4, 7.1452738081455e-2), (-3, -0.40710498223928),
        (-2, 1.4240819171444), (-1, -4.383951131945), (2, -0.28408632460772), (3, 2.1268463753307e-2),
    ];
    #[rustfmt::skip]
    const RESIDUAL: [(i32, i32, f64); 13] = [
        (1, 0, -7.3362260186506e-3), (1, 2, -8.8223831943146e-2), (1, 5, -7.2334555213245e-2), (1, 11, -4.0813178534455e-3),
        (2, 1, 2.0097803380207e-3), (2, 7, -5.3045921898642e-2), (2, 16, -7.619040908697e-3), (3, 4, -6.3498037657313e-3),
        (3, 16, -8.6043093028588e-2), (4, 7, 7.532158152277e-3), (4, 10, -7.9238375446139e-3), (5, 9, -2.2888160778447e-4),
        (5, 10, -2.645650148281e-3),
    ];
    let (pi, tau) = (1e-6 * p, 540.0 / t);
    // g/RT, and its slopes along ln π and ln τ.
    let (mut gibbs, mut by_pi, mut by_tau) = (pi.ln(), 1.0, 0.0);
    for (j, n) in IDEAL {
        (gibbs, by_tau) = (gibbs + n * tau.powi(j), by_tau + f64::from(j) * n * tau.powi(j));
    }
    for (i, j, n) in RESIDUAL {
        let term = n * pi.powi(i) * (tau - 0.5).powi(j);
        (gibbs, by_pi, by_tau) =
            (gibbs + term, by_pi + f64::from(i) * term, by_tau + f64::from(j) * term * tau / (tau - 0.5));
    }
    [by_pi * t / p, by_tau * t, by_tau - gibbs].map(|part| GAS_CONSTANT * part)
}

/// What the nearness of the critical point adds to λ, by equations 18 to 25 of the law of 2011. The crate leaves it out, and it
/// is a fifth of λ in steam of 160 bar.
fn critical_conductivity(region: i32, [p, t, rho, viscosity]: [f64; 4]) -> f64 {
    const CRITICAL: [f64; 3] = [22.064e6, 647.096, 322.0];
    /// Up to a reduced density, the polynomial in it that is ∂p/∂ρ at 1.5 times the critical temperature.
    #[rustfmt::skip]
    const BACKGROUND: [(f64, [f64; 6]); 5] = [
        (0.310559006, [6.53786807199516, -5.61149954923348, 3.39624167361325, -2.27492629730878, 10.2631854662709, 1.97815050331519]),
        (0.776397516, [6.52717759281799, -6.30816983387575, 8.08379285492595, -9.82240510197603, 12.1358413791395, -5.54349664571295]),
        (1.242236025, [5.35500529896124, -3.96415689925446, 8.91990208918795, -12.033872950579, 9.19494865194302, -2.16866274479712]),
        (1.863354037, [1.55225959906681, 0.464621290821181, 8.93237374861479, -11.0321960061126, 6.1678099993336, -0.965458722086812]),
        (f64::INFINITY, [1.11999926419994, 0.595748562571649, 9.8895256507892, -10.325505114704, 4.66861294457414, -0.503243546373828]),
    ];
    let (density, warmth) = (rho / CRITICAL[2], t / CRITICAL[1]);
    let polynomial = BACKGROUND.iter().find(|(most, _)| density <= *most).map_or([1.0; 6], |(_, own)| *own);
    let background = polynomial.iter().rev().fold(0.0, |sum, coefficient| sum * density + coefficient);
    // The crate's own compressibility is wrong for steam.
    let swelling = (property(region, p + 100.0, t, OD) - rho) / 100.0;
    let softness = swelling * CRITICAL[0] / CRITICAL[2];
    let susceptibility = density * (softness - 1.5 / (warmth * background));
    // The correlation length, over the cutoff of 0.4 nm.
    let length = 0.13 / 0.4 * (susceptibility.max(0.0) / 0.06).powf(0.63 / 1.239);
    if length < 1.2e-7 {
        return 0.0;
    }
    let cp = 1e3 * property(region, p, t, OCP);
    let cv = cp / (swelling * property(region, p, t, OW).powi(2));
    let damping = 1.0 - (-1.0 / (length.recip() + (length / density).powi(2) / 3.0)).exp();
    let crossover =
        std::f64::consts::FRAC_2_PI / length * ((1.0 - cv / cp) * length.atan() + length * cv / cp - damping);
    1e-3 * 177.8514 * density * cp / 461.51805 * warmth * 1e-6 / viscosity * crossover
}
