//! The friction of a pipe's wall (Darcy and Weisbach). Fluid loses its velocity at the rate `linear + quadratic × speed`.

use crate::simd::{Pack, Simd};

/// The Reynolds numbers between which the laminar law gives way to Colebrook's.
const TRANSITION: [f64; 2] = [2000.0, 4000.0];

/// The quadratic part, for a given friction `factor`.
pub fn with_factor<S: Simd>(factor: Pack<S>, diameter: Pack<S>) -> Pack<S> {
    0.5 * factor / diameter
}

/// Both parts, for a wall of that `roughness`. The `diffusivity` is η/ρ.
pub fn with_roughness<S: Simd>(
    roughness: Pack<S>,
    diameter: Pack<S>,
    diffusivity: Pack<S>,
    speed: Pack<S>,
) -> [Pack<S>; 2] {
    let reynolds = speed * diameter / diffusivity.max(f64::MIN_POSITIVE);
    let turbulent = ((reynolds - TRANSITION[0]) / (TRANSITION[1] - TRANSITION[0])).max(0.0).min(1.0);
    let factor = colebrook(reynolds.max(TRANSITION[1]), roughness / diameter);
    [(1.0 - turbulent) * 32.0 * diffusivity / diameter.squared(), turbulent * 0.5 * factor / diameter]
}

/// The f of 1/√f = −2 log₁₀(`roughness`/3.7 + 2.51/(Re √f)), by Newton's method.
fn colebrook<S: Simd>(reynolds: Pack<S>, roughness: Pack<S>) -> Pack<S> {
    const SCALE: f64 = 2.0 / std::f64::consts::LN_10;
    let (rough, smooth) = (roughness.min(1.0) / 3.7, 2.51 / reynolds.min(1e100));
    let mut root = reynolds.constant(7.0);
    for _ in 0..3 {
        let sum = rough + smooth * root;
        root -= (root + SCALE * sum.ln()) / (1.0 + SCALE * smooth / sum);
    }
    1.0 / root.squared()
}
