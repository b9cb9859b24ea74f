//! The point of a state that no step has produced, from what a host or a moving body has left.

use super::super::VolumeCurve;
use super::exchange::{Lag, Parcel};
use super::flash::{Purpose, Room, Settled};
use super::fluids::{Described, Point, RealFluids};
use crate::simd::{Mask, Pack, Simd};

const MAX_STEPS: usize = 100;
const SECANT_STEPS: usize = 12;

impl<S: Simd> Lag<S> {
    /// Of phases that trade no heat, as far as both are `present`.
    pub fn insulated(p: Pack<S>, described: &Described<S>, present: Pack<S>) -> Self {
        let volumes = described.densities.map(|density| 1.0 / density);
        Self {
            energies: described.energies,
            volumes,
            p,
            kept: [present; 2],
            offsets: [p.constant(0.0); 2],
            strays: [p.constant(0.0); 2],
        }
    }
}

impl RealFluids {
    /// A point to search from where nothing better is known.
    pub fn usual_point<S: Simd>(&self, like: Pack<S>) -> Point<S> {
        let strength = self.fluids[0].constants.p_inf.max(self.fluids[1].constants.p_inf);
        let extent = self.fluids.iter().rev().find_map(|fluid| fluid.extent());
        let [p, t] =
            extent.map_or([1.0 + 1e-3 * strength, 300.0], |ends| ends.map(|[low, high]| 0.8 * low + 0.2 * high));
        Point { p: like.constant(p.max(1.0 + self.vacuum())), temperatures: [like.constant(t); 2] }
    }

    /// The pressure at which those `masses` fill a unit of volume at `t`. It is NaN if there is none.
    pub fn pressure_of<S: Simd>(&self, masses: [Pack<S>; 2], t: Pack<S>, lanes: Mask<S>) -> Pack<S> {
        let (mut absolute, mut active) = (self.usual_point(t).p - self.vacuum(), lanes);
        for _ in 0..MAX_STEPS {
            let own = [0, 1].map(|n| self.fluids[n].at(absolute + self.vacuum(), t, lanes).0.volume);
            let [excess, slope] = [0, 1].map(|part| masses[0] * own[0][part] + masses[1] * own[1][part]);
            let share = |n: usize| absolute / (absolute + self.vacuum() + self.fluids[n].constants.p_inf);
            let soft = -(masses[0] * own[0][1] * share(0) + masses[1] * own[1][1] * share(1));
            let curve = VolumeCurve::through(absolute, soft, (-slope - soft).max(-1e-6 * slope));
            let next = curve.meet(t.constant(0.0), excess - 1.0).max(0.01 * absolute).min(100.0 * absolute);
            (absolute, active) = (active.select(next, absolute), active & !(excess - 1.0).abs().lt(1e-12));
            if !active.any() {
                break;
            }
        }
        active.select(t.constant(f64::NAN), absolute + self.vacuum())
    }

    /// The state of a `parcel` that keeps its masses, and whose phases differ by the `gap` T₁ − T₂.
    pub fn with_gap<S: Simd>(
        &self,
        parcel: &Parcel<S>,
        gap: Pack<S>,
        (guess, lanes): (Point<S>, Mask<S>),
    ) -> Settled<S> {
        let lag = Lag { offsets: [gap; 2], ..Lag::insulated(guess.p, &self.describe(guess, lanes), gap.constant(0.0)) };
        self.flash((parcel, Some(&lag)), &Room::fixed(parcel.volume), (guess, lanes), Purpose::Kept).settled(parcel)
    }

    /// The same, with the gap that gives it that `alpha` in the lanes where it `is_free`.
    pub fn with_alpha<S: Simd>(
        &self,
        parcel: &Parcel<S>,
        alpha: Pack<S>,
        is_free: Mask<S>,
        lanes: Mask<S>,
    ) -> Settled<S> {
        let mut found = self.with_gap(parcel, alpha.constant(0.0), (self.usual_point(alpha), lanes));
        let (mut gap, mut step) = (alpha.constant(0.0), 1e-3 * found.point.temperatures[0]);
        let mut active = lanes & is_free & self.admits(found.point);
        for _ in 0..SECANT_STEPS {
            active = active & (found.alpha - alpha).abs().gt(1e-10 * alpha.min(1.0 - alpha) + f64::EPSILON);
            if !active.any() {
                break;
            }
            let next = self.with_gap(parcel, gap + step, (found.point, active));
            active = active & self.admits(next.point) & (next.alpha - found.alpha).abs().gt(0.0);
            let most = 0.5 * next.point.temperatures[0].min(next.point.temperatures[1]);
            (gap, step) = (gap + step, (step * (alpha - next.alpha) / (next.alpha - found.alpha)).max(-most).min(most));
            found = Settled {
                point: next.point.or(active, found.point),
                alpha: active.select(next.alpha, found.alpha),
                ..found
            };
        }
        found
    }
}
