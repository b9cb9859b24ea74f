//! How the flow through a face divides between two phases that drift through each other.

use crate::simd::{Pack, Simd};

/// Less of a phase than this is none at all. Only the outside of a degassing side has so little.
const NONE: f64 = 4.0 * f64::EPSILON;

#[derive(Clone, Copy)]
pub struct Parting<S: Simd> {
    /// They add up to the whole flow.
    pub volumes: [Pack<S>; 2],
    /// How the first grows with the slip.
    pub slope: Pack<S>,
}

/// Each phase comes from the side that its own velocity points away from (Brenier and Jaffré 1991). `alphas` are α₁ just
/// below and just above the face.
///
/// Two traces of each phase only go along with the `flow`, so a slip never drains a cell of either.
#[inline(always)]
pub fn part<S: Simd>(flow: Pack<S>, slip: Pack<S>, alphas: [Pack<S>; 2], trace: f64) -> Parting<S> {
    let rises = flow.gt(0.0);
    let [behind, ahead] = [rises.select(alphas[0], alphas[1]), rises.select(alphas[1], alphas[0])];
    // One phase leads: its slip adds to the flow. The other lags, and may be driven back.
    let first_leads = rises.select(slip, -slip).gt(0.0);
    let [leading, lagging] = [first_leads.select(behind, 1.0 - behind), first_leads.select(1.0 - behind, behind)];
    let [leading_ahead, lagging_ahead] =
        [first_leads.select(ahead, 1.0 - ahead), first_leads.select(1.0 - ahead, ahead)];
    let (floor, speed, drift) = (2.0 * trace, flow.abs(), slip.abs());
    let traces = [leading.min(floor).only(leading_ahead.gt(NONE)), lagging.min(floor).only(lagging_ahead.gt(NONE))];
    let a = (leading - floor).max(0.0);
    let b = (speed.gt(a * drift).select(lagging, lagging_ahead) - floor).max(0.0);
    let scale = (1.0 - (traces[0] + traces[1])) / (a + b).max(f64::MIN_POSITIVE);
    let [lead, lag] =
        [traces[0] * speed + a * scale * (speed + b * drift), traces[1] * speed + b * scale * (speed - a * drift)];
    let [one, two] = [first_leads.select(lead, lag), first_leads.select(lag, lead)];
    Parting { volumes: [rises.select(one, -one), rises.select(two, -two)], slope: a * b * scale }
}

#[cfg(test)]
mod tests {
    use super::part;
    use crate::simd::scalar;

    fn volumes(flow: f64, slip: f64, alphas: [f64; 2]) -> [f64; 2] {
        part(scalar(flow), scalar(slip), alphas.map(scalar), 1e-12).volumes.map(|volume| volume.first())
    }

    #[test]
    fn a_uniform_mixture_moves_at_the_velocities_of_its_phases() {
        for (v1, v2) in [(1.0, 0.5), (1.0, -0.5), (-0.2, 3.0), (-1.0, -2.0), (0.0, 1.0), (0.7, -0.3)] {
            let [one, two] = volumes(0.3 * v1 + 0.7 * v2, v1 - v2, [0.3; 2]);
            assert!((one - 0.3 * v1).abs() + (two - 0.7 * v2).abs() < 1e-10, "{v1} {v2}");
        }
    }

    #[test]
    fn gas_leaves_a_surface_and_the_liquid_stays() {
        let [gas, liquid] = volumes(0.05, 0.3, [0.2, 1.0 - 1e-12]);
        assert!((gas - 0.05).abs() < 1e-12 && liquid.abs() < 1e-12);
    }
}
