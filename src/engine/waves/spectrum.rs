//! Irregular seas with the JONSWAP spectrum (Hasselmann et al. 1973).

use super::linear::{Harmonic, Water};
use std::f64::consts::TAU;

/// No other train has as many.
pub const HARMONICS: u32 = 200;
/// Over the peak frequency. This holds 98 % of the energy.
const BAND: [f64; 2] = [0.6, 2.5];
const PEAK_ENHANCEMENT: f64 = 3.3;

/// Number `n` from 0 to 1 of a sequence, by SplitMix64. A checkpoint holds the seed alone, so this must never change.
fn random(seed: u64, n: u32) -> f64 {
    let state = seed.wrapping_add(u64::from(n + 1).wrapping_mul(0x9e37_79b9_7f4a_7c15));
    let mixed = [(30, 0xbf58_476d_1ce4_e5b9), (27, 0x94d0_49bb_1331_11eb), (31, 1)]
        .into_iter()
        .fold(state, |bits: u64, (shift, factor)| (bits ^ (bits >> shift)).wrapping_mul(factor));
    (mixed >> 11) as f64 / (1u64 << 53) as f64
}

/// Up to a factor, at a frequency over that of the peak.
fn density(frequency: f64) -> f64 {
    let width = if frequency < 1.0 { 0.07 } else { 0.09 };
    let peak = PEAK_ENHANCEMENT.powf((-0.5 * ((frequency - 1.0) / width).powi(2)).exp());
    peak * (-1.25 * frequency.powi(-4)).exp() * frequency.powi(-5)
}

/// Each harmonic lies anywhere in its band, so the sea never repeats. Those that the current blocks are left out.
pub fn jonswap(water: Water, height: f64, period: f64, seed: u64) -> Vec<Harmonic> {
    let harmonic = |n: u32| {
        let relative = BAND[0] + (BAND[1] - BAND[0]) * (f64::from(n) + random(seed, 2 * n)) / f64::from(HARMONICS);
        let (wavenumber, amplitude) = (water.wavenumber(period / relative)?, density(relative).sqrt());
        let speed = amplitude * water.gravity / water.phase_speed(wavenumber);
        let phase = TAU * random(seed, 2 * n + 1);
        Some(Harmonic { wavenumber, frequency: TAU * relative / period, phase, amplitude, speed })
    };
    let all: Vec<_> = (0..HARMONICS).filter_map(harmonic).collect();
    let factor = 0.25 * height / all.iter().map(|own| 0.5 * own.amplitude.powi(2)).sum::<f64>().sqrt();
    all.into_iter()
        .map(|own| Harmonic { amplitude: factor * own.amplitude, speed: factor * own.speed, ..own })
        .collect()
}
