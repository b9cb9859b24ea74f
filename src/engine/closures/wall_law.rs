//! The layer between a wall and the centre of its cell, from the viscous sublayer up to the logarithmic one.
//!
//! All is in wall units: lengths count in ν/u_τ, speeds in u_τ, and coefficients in the fluid's own.

use crate::simd::scalar;

const KARMAN: f64 = 0.41;
/// u⁺ = ln(E y⁺)/κ on a smooth wall.
const E: f64 = 8.9;
/// Roughness divides y⁺ in that law by 1 plus this times its own height, as in Colebrook's law.
const ROUGHENING: f64 = 0.3;
/// The eddies start at this share of the roughness below the wall, once it is well above the second height.
const ORIGIN: f64 = 0.04;
const ROUGH: f64 = 10.0;

fn ln(x: f64) -> f64 {
    scalar(x).ln().first()
}

/// The lesser of two values, with a rounded corner, and the weight of the first in its slope.
fn blend(linear: f64, logarithmic: f64) -> (f64, f64) {
    let weight = 1.0 / (1.0 + (linear / logarithmic).powi(4));
    (linear * weight.sqrt().sqrt(), weight)
}

#[derive(Clone, Copy, Default)]
pub struct Layer {
    /// Of the cell's centre.
    pub y: f64,
    /// The sand roughness.
    pub roughness: f64,
}

impl Layer {
    /// For a Reynolds number of the cell, a roughness over its distance, and the `least` y⁺.
    pub fn new(reynolds: f64, roughness: f64, least: f64) -> Self {
        let at = |y: f64| Self { y, roughness: roughness * y };
        let mut y = reynolds.sqrt().max(reynolds / 25.0).max(1e-6);
        for _ in 0..4 {
            let (u, slope) = at(y).speed(y);
            y = (y + (reynolds - y * u) / (u + y * slope * (1.0 + ROUGHENING * roughness * y).recip())).max(0.1 * y);
        }
        at(y.max(least).max(1e-6))
    }

    /// u⁺ at a height, and its slope.
    fn speed(&self, y: f64) -> (f64, f64) {
        let steepness = E / (1.0 + ROUGHENING * self.roughness);
        let logarithmic = ln(1.0 + steepness * y) / KARMAN;
        let (u, weight) = blend(y, logarithmic);
        (u, u * (weight / y + (1.0 - weight) * steepness / (KARMAN * (1.0 + steepness * y) * logarithmic)))
    }

    /// The viscosity that carries the stress from the wall to the centre, and the one that does from there to the far face.
    pub fn viscosities(&self) -> [f64; 2] {
        let [near, far] = [self.y, 2.0 * self.y].map(|y| self.speed(y).0);
        [self.y / near, (self.y / (far - near)).max(1.0)]
    }

    /// The same for heat, with the logarithmic layer of Kader (1981).
    pub fn conductivities(&self, prandtl: f64, of_eddies: f64) -> [f64; 2] {
        let sublayer = (3.85 * scalar(prandtl).powf(1.0 / 3.0).first() - 1.3).powi(2) * KARMAN / of_eddies;
        let steepness = prandtl * scalar(sublayer.min(600.0)).exp().first() / (1.0 + ROUGHENING * self.roughness);
        let [near, far] =
            [self.y, 2.0 * self.y].map(|y| blend(prandtl * y, of_eddies / KARMAN * ln(1.0 + steepness * y)).0);
        [prandtl * self.y / near, (prandtl * self.y / (far - near)).max(1.0)]
    }

    /// The production of k.
    pub fn production(&self) -> f64 {
        let (slope, rough) = (self.speed(self.y).1, self.roughness / (self.roughness + ROUGH));
        (slope * (1.0 - slope)).max(rough * rough / (KARMAN * (self.y + ORIGIN * self.roughness)))
    }

    /// ω joins 6/(β y²) to 1/(√β* κ y). The first is moved off its pole, since the next cell would take too much from there.
    pub fn omega(&self) -> f64 {
        let viscous = 80.0 / (self.y + 0.5 + 0.5 * self.roughness).powi(2);
        let logarithmic = 1.0 / (0.3 * KARMAN * (self.y + ORIGIN * self.roughness + 1e-2));
        scalar(viscous * viscous.sqrt() + logarithmic * logarithmic.sqrt()).powf(2.0 / 3.0).first()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_height_fits_the_reynolds_number() {
        for (y, roughness) in
            [1e-2, 1.0, 8.0, 30.0, 1e3, 1e6].into_iter().flat_map(|y| [0.0, 0.01, 1.0, 20.0].map(|k| (y, k)))
        {
            let u = Layer { y, roughness: roughness * y }.speed(y).0;
            assert!((Layer::new(y * u, roughness, 0.0).y / y - 1.0).abs() < 1e-2, "{y} {roughness}");
        }
    }
}
