//! Waves of small height, on a uniform current.

use std::f64::consts::TAU;

#[derive(Clone, Copy, Debug)]
pub struct Water {
    pub depth: f64,
    pub gravity: f64,
    /// The mean velocity at a point below the troughs, along the way of the waves.
    pub current: f64,
}

/// One sinusoid in distance and time.
#[derive(Clone, Copy, Debug)]
pub struct Harmonic {
    pub wavenumber: f64,
    pub frequency: f64,
    pub phase: f64,
    /// Of the elevation, and of the horizontal velocity at the level.
    pub amplitude: f64,
    pub speed: f64,
}

impl Water {
    /// That of crests, relative to the water.
    pub fn phase_speed(&self, wavenumber: f64) -> f64 {
        (self.gravity * (wavenumber * self.depth).tanh() / wavenumber).sqrt()
    }

    pub fn long_wave_speed(&self) -> f64 {
        (self.gravity * self.depth).sqrt()
    }

    /// None if the current blocks waves of that period. The frequency is concave in it, so Newton's method rises to the first root.
    pub fn wavenumber(&self, period: f64) -> Option<f64> {
        let mut k = Some(TAU / period / (self.long_wave_speed() + self.current)).filter(|&k| k > 0.0)?;
        for _ in 0..200 {
            let (speed, twice) = (self.phase_speed(k), 2.0 * k * self.depth);
            let group = Some(0.5 * speed * (1.0 + twice / twice.sinh()) + self.current).filter(|&group| group > 0.0)?;
            let step = (TAU / period - k * (speed + self.current)) / group;
            k += step;
            if step < 1e-14 * k {
                return Some(k);
            }
        }
        None
    }

    /// cosh k(z + d) and sinh k(z + d), over cosh kd.
    pub fn profiles(&self, wavenumber: f64, height: f64) -> [f64; 2] {
        let [direct, mirrored, at_level] =
            [height, -2.0 * self.depth - height, -2.0 * self.depth].map(|length| (wavenumber * length).exp());
        [direct + mirrored, direct - mirrored].map(|sum| sum / (1.0 + at_level))
    }

    /// Fenton's (1990) fit to the limiting waves of Williams (1981).
    pub fn highest_wave(&self, wavenumber: f64) -> f64 {
        let length = TAU / (wavenumber * self.depth);
        let cubic = |factors: [f64; 4]| factors.iter().rev().fold(0.0, |sum, factor| sum * length + factor);
        self.depth * cubic([0.0, 0.141063, 0.0095721, 0.0077829]) / cubic([1.0, 0.078834, 0.0317567, 0.0093407])
    }
}
