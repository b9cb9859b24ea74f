//! The theory of water waves that travel in one direction over a level bed.
//!
//! Distances count along their way, and heights upwards from the level at rest.

mod linear;
mod spectrum;
mod steady;

pub use linear::{Harmonic, Water};

/// Why there is no such wave.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Refusal {
    /// The current runs against it faster than its energy travels.
    Blocked,
    /// With about the greatest height that could be had.
    TooSteep(f64),
}

#[derive(Clone, Debug)]
pub struct Train {
    pub water: Water,
    harmonics: Vec<Harmonic>,
    /// Of a steady wave: Bernoulli's constant. Linear waves have none.
    head: Option<f64>,
    /// Above this height the motion is taken to stay the same.
    ceiling: f64,
    /// The time over which the waves grow from nothing.
    pub ramp: f64,
}

/// The harmonics at one distance and time: their cosines and sines, times the share to which they have grown.
pub struct Instant {
    parts: [[f64; 2]; spectrum::HARMONICS as usize],
    growth: f64,
}

/// The harmonics at one height: the amplitudes of their horizontal and vertical velocities.
pub struct Layer {
    speeds: Vec<[f64; 2]>,
    height: f64,
}

impl Instant {
    pub fn rising_speed(&self, layer: &Layer) -> f64 {
        self.parts.iter().zip(&layer.speeds).map(|(part, speed)| part[1] * speed[1]).sum()
    }
}

impl Train {
    pub fn calm(water: Water) -> Self {
        Self { water, harmonics: Vec::new(), head: None, ceiling: 0.0, ramp: 0.0 }
    }

    /// A wave that keeps its shape. The `height` is from trough to crest.
    pub fn steady(water: Water, height: f64, period: f64) -> Result<Self, Refusal> {
        let linear = water.wavenumber(period).ok_or(Refusal::Blocked)?;
        let (harmonics, head) = steady::solve(water, height, period, linear).map_err(Refusal::TooSteep)?;
        let ceiling = harmonics.iter().map(|own| own.amplitude).sum();
        Ok(Self { harmonics, head: Some(head), ceiling, ..Self::calm(water) })
    }

    /// An irregular sea with that significant `height` and peak `period`.
    pub fn jonswap(water: Water, height: f64, period: f64, seed: u64) -> Result<Self, Refusal> {
        let highest = water.highest_wave(water.wavenumber(period).ok_or(Refusal::Blocked)?);
        if height > highest {
            return Err(Refusal::TooSteep(highest));
        }
        Ok(Self { harmonics: spectrum::jonswap(water, height, period, seed), ..Self::calm(water) })
    }

    /// How far the surface usually rises at most.
    pub fn crest(&self) -> f64 {
        let variance = self.harmonics.iter().map(|own| 0.5 * own.amplitude.powi(2)).sum::<f64>();
        if self.head.is_some() { self.ceiling } else { 2.0 * variance.sqrt() }
    }

    pub fn instant(&self, distance: f64, time: f64) -> Instant {
        let share = if time < self.ramp { (time / self.ramp).max(0.0) } else { 1.0 };
        let growth = share * share * (3.0 - 2.0 * share);
        let mut parts = [[0.0; 2]; _];
        for (part, own) in parts.iter_mut().zip(&self.harmonics) {
            let (sine, cosine) = (own.wavenumber * distance - own.frequency * time + own.phase).sin_cos();
            *part = [growth * cosine, growth * sine];
        }
        Instant { parts, growth }
    }

    pub fn layer(&self, height: f64) -> Layer {
        let within = height.clamp(-self.water.depth, self.ceiling);
        let speeds = |own: &Harmonic| self.water.profiles(own.wavenumber, within).map(|profile| own.speed * profile);
        Layer { speeds: self.harmonics.iter().map(speeds).collect(), height }
    }

    pub fn elevation(&self, instant: &Instant) -> f64 {
        self.harmonics.iter().zip(&instant.parts).map(|(own, part)| own.amplitude * part[0]).sum()
    }

    /// Below the surface: the velocity without the current, and the pressure over the density.
    pub fn below(&self, instant: &Instant, layer: &Layer) -> [f64; 2] {
        let (mut forward, mut pressure) = (0.0, -self.water.gravity * layer.height);
        for ((own, part), speed) in self.harmonics.iter().zip(&instant.parts).zip(&layer.speeds) {
            forward += speed[0] * part[0];
            pressure += speed[0] * part[0] * (own.frequency / own.wavenumber - self.water.current);
        }
        if let Some(head) = self.head {
            pressure += head * instant.growth.powi(2) - 0.5 * (forward.powi(2) + instant.rising_speed(layer).powi(2));
        }
        [forward, pressure]
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::f64::consts::TAU;

    const TANK: Water = Water { depth: 1.0, gravity: 9.81, current: 0.0 };

    #[test]
    fn a_steady_wave_has_the_length_of_stokes_theory() {
        let train = Train::steady(TANK, 0.1, 2.0 / 1.78586).unwrap();
        assert!((TAU / train.harmonics[0].wavenumber - 2.0).abs() < 2e-4);
    }

    #[test]
    fn the_surface_of_a_steady_wave_bears_no_pressure() {
        for (height, period, current) in [(0.25, 1.1, 0.0), (0.5, 5.0, 0.3), (0.1, 1.5, -0.3), (1e-4, 0.1, 0.0)] {
            let train = Train::steady(Water { current, ..TANK }, height, period).unwrap();
            let [crest, trough] = [0.0, 0.5].map(|part| train.elevation(&train.instant(0.0, part * period)));
            assert!((crest - trough - height).abs() < 1e-9 * height);
            for instant in (0..37).map(|n| train.instant(0.3, 0.1 * f64::from(n))) {
                let [_, pressure] = train.below(&instant, &train.layer(train.elevation(&instant)));
                assert!(pressure.abs() < 3e-3 * 9.81 * height, "{pressure} under {height}");
            }
        }
    }

    #[test]
    fn waves_that_cannot_exist_are_refused() {
        assert!(matches!(Train::steady(TANK, 0.4, 1.1), Err(Refusal::TooSteep(most)) if (0.26..0.33).contains(&most)));
        assert!(matches!(Train::steady(Water { current: -0.5, ..TANK }, 0.01, 1.0), Err(Refusal::Blocked)));
    }

    #[test]
    fn a_sea_has_its_significant_height() {
        let train = Train::jonswap(TANK, 0.1, 1.5, 7).unwrap();
        let squares: f64 = (0..20_000).map(|n| train.elevation(&train.instant(0.0, 0.13 * f64::from(n))).powi(2)).sum();
        assert!((4.0 * (squares / 20_000.0).sqrt() - 0.1).abs() < 2e-3);
    }
}
