//! The pressure at which a parcel fills the room that it is offered.
//!
//! Its volume is one falling curve of the pressure, with a kink where boiling starts. Each step of the search puts a
//! hyperbola through the curve's tangent, so that neither a void nor a liquid takes many.

use super::super::VolumeCurve;
use super::exchange::{Lag, Parcel, Tangent};
use super::fluids::{Point, RealFluids};
use crate::simd::{Mask, Pack, Simd};

const MAX_STEPS: usize = 60;
/// For so many steps the search stops at the kink, and does not end with a step across it.
const WARY_STEPS: usize = 12;
/// In one step the pressure of a gas changes by at most this factor, and a temperature by this share.
const STRIDE: f64 = 8.0;
const WARMING: f64 = 0.3;
/// A last step that is no longer than this share of the pressure may be taken along the tangent.
const LINEAR: f64 = 0.05;
/// The error of a volume that always passes. In water it is one of 0.2 Pa.
const VOLUME_ERROR: f64 = 1e-10;

/// The room is `volume` at the pressure `p`, and grows by `slope` with it.
#[derive(Clone, Copy)]
pub struct Room<S: Simd> {
    pub volume: Pack<S>,
    pub p: Pack<S>,
    pub slope: Pack<S>,
}

impl<S: Simd> Room<S> {
    #[inline(always)]
    pub fn fixed(volume: Pack<S>) -> Self {
        Self { volume, p: volume.constant(0.0), slope: volume.constant(0.0) }
    }
}

/// What the result is for.
#[derive(Clone, Copy, PartialEq)]
pub enum Purpose {
    /// Any tangent nearby will do.
    Tangent,
    /// A state that a stage only passes through, and one that is kept.
    Passing,
    Kept,
}

#[derive(Clone, Copy)]
pub struct Flash<S: Simd> {
    pub tangent: Tangent<S>,
    /// From there to the pressure that was sought.
    rise: Pack<S>,
    pub is_found: Mask<S>,
}

/// The state at that pressure.
#[derive(Clone, Copy)]
pub struct Settled<S: Simd> {
    pub point: Point<S>,
    pub alpha: Pack<S>,
    pub masses: [Pack<S>; 2],
    pub evaporated: Pack<S>,
}

impl<S: Simd> Tangent<S> {
    /// The state after a small `rise` of the pressure.
    #[inline(always)]
    pub fn after(&self, parcel: &Parcel<S>, rise: Pack<S>) -> Settled<S> {
        let wanted = self.wanted + (self.wanted_slopes[0] * rise).only(self.boils);
        let evaporated = wanted.max(parcel.limits[0]).min(parcel.limits[1]);
        let (masses, mut point) = ([parcel.masses[0] + evaporated, parcel.masses[1] - evaporated], self.point);
        let mut volumes = masses;
        for n in 0..2 {
            point.temperatures[n] += self.warmings[n][0] * rise;
            volumes[n] = masses[n] * (self.volumes[n] + self.swellings[n] * rise);
        }
        // The smaller share is the accurate one.
        let least = volumes[0].min(volumes[1]) / (volumes[0] + volumes[1]);
        let alpha = volumes[0].lt(volumes[1]).select(least, 1.0 - least.max(f64::EPSILON / 2.0));
        Settled { point: Point { p: point.p + rise, ..point }, alpha, masses, evaporated }
    }

    /// How far the pressure, and the conducted heat, may change before boiling starts or ends. `absolute` is the pressure
    /// above vacuum.
    #[inline(always)]
    pub fn leeway(&self, parcel: &Parcel<S>, absolute: Pack<S>) -> [Pack<S>; 2] {
        let [least, most] = parcel.limits;
        let mass =
            least.lt(most).select((self.wanted - least).abs().min((self.wanted - most).abs()), least.constant(1e100));
        // The boiling point falls ever faster with the pressure.
        let [by_pressure, by_heat] = [self.wanted_slopes[0].abs(), self.wanted_slopes[1].abs()];
        [mass * absolute / (mass + by_pressure * absolute + 1e-100), mass / (by_heat + 1e-100)]
    }

    /// The share of the compliance that falls as the pressure rises.
    #[inline(always)]
    pub fn softness(&self) -> Pack<S> {
        1.0 - self.firm_compliance / self.compliance
    }

    /// Whether it is a liquid that a fall of the pressure would make boil.
    #[inline(always)]
    pub fn may_flash(&self, parcel: &Parcel<S>) -> Mask<S> {
        parcel.limits[0].lt(parcel.limits[1]) & !self.wanted.gt(parcel.limits[0]) & self.wanted_slopes[0].lt(0.0)
    }
}

impl<S: Simd> Flash<S> {
    #[inline(always)]
    pub fn settled(&self, parcel: &Parcel<S>) -> Settled<S> {
        let mut settled = self.tangent.after(parcel, self.rise);
        let is_sound = self.is_found & !settled.masses[0].min(settled.masses[1]).lt(0.0);
        for n in 0..2 {
            settled.point.temperatures[n] = settled.point.temperatures[n].only(is_sound);
        }
        settled
    }

    /// Where the search has ended, even if it has failed.
    #[inline(always)]
    pub fn pressure(&self) -> Pack<S> {
        self.tangent.point.p + self.rise
    }
}

impl RealFluids {
    /// Searches from a `guess`, in those `lanes`. Each stops on its own, so that its result does not depend on its neighbours.
    #[inline(never)]
    pub fn flash<S: Simd>(
        &self,
        (parcel, lag): (&Parcel<S>, Option<&Lag<S>>),
        room: &Room<S>,
        (guess, lanes): (Point<S>, Mask<S>),
        purpose: Purpose,
    ) -> Flash<S> {
        // The relative error that is allowed in the pressure of a soft mixture.
        let tolerance = match purpose {
            Purpose::Tangent => 1e-6,
            Purpose::Passing => 1e-5,
            Purpose::Kept => 1e-8,
        };
        guess.p.simd().vectorize(
            #[inline(always)]
            || {
                let (mut point, mut is_found, mut step) = (guess, lanes & !lanes, 0);
                loop {
                    let tangent = self.exchange(parcel, lag, point, lanes);
                    let (rise, is_short) = self.stride(parcel, &tangent, room, step < WARY_STEPS);
                    let absolute = point.p - self.vacuum();
                    let (change, taken) = (rise / absolute, if purpose == Purpose::Tangent { 0.0 } else { 1.0 });
                    let mut warmed = change.constant(0.0);
                    for n in 0..2 {
                        let own = tangent.point.temperatures[n] + taken * rise * tangent.warmings[n][0];
                        warmed = warmed.max((own / point.temperatures[n] - 1.0).squared());
                    }
                    let bend = taken * (tangent.compliance - tangent.firm_compliance) * rise * change;
                    let allowed = tolerance * tangent.compliance * absolute + VOLUME_ERROR;
                    let is_close = (bend + warmed).lt(allowed) & warmed.lt(100.0 * tolerance) & change.abs().lt(LINEAR);
                    (is_found, step) = (is_found | (lanes & is_close & is_short), step + 1);
                    let goes_on = lanes & !is_found & rise.abs().lt(f64::MAX);
                    if !goes_on.any() || step == MAX_STEPS {
                        return Flash { tangent, rise, is_found };
                    }
                    // Half steps end a cycle between two pieces of a curve.
                    let rise = if step > MAX_STEPS / 2 { 0.5 * rise } else { rise };
                    let (mut next, way) = (Point { p: point.p + rise, ..point }, rise / (1.0 + 0.5 * change));
                    for n in 0..2 {
                        let (old, new) =
                            (point.temperatures[n], tangent.point.temperatures[n] + tangent.warmings[n][0] * way);
                        next.temperatures[n] = new.max((1.0 - WARMING) * old).min((1.0 + WARMING) * old);
                    }
                    point = next.or(goes_on, point);
                }
            },
        )
    }

    /// The next change of the pressure, and whether it stays on the same side of the kink.
    #[inline(always)]
    fn stride<S: Simd>(
        &self,
        parcel: &Parcel<S>,
        tangent: &Tangent<S>,
        room: &Room<S>,
        is_wary: bool,
    ) -> (Pack<S>, Mask<S>) {
        let absolute = tangent.point.p - self.vacuum();
        let excess = tangent.volume() - room.volume - room.slope * (tangent.point.p - room.p);
        let curve =
            VolumeCurve::through(absolute, tangent.compliance - tangent.firm_compliance, tangent.firm_compliance);
        let farthest = (STRIDE * absolute).max(2.0 * excess / (tangent.compliance + room.slope));
        let rise = (curve.meet(room.slope, excess + room.slope * absolute).max(absolute * STRIDE.recip()) - absolute)
            .min(farthest);
        // A NaN must not come out of the bounds as a number.
        let rise = rise + 0.0 * excess;
        if !(self.changes_phase && is_wary) {
            return (rise, rise.abs().lt(f64::MAX));
        }
        let ([least, most], wanted) = (parcel.limits, tangent.wanted + tangent.wanted_slopes[0] * rise);
        let boils = wanted.gt(least) & wanted.lt(most);
        let flashes = tangent.may_flash(parcel) & wanted.gt(least);
        let to_kink = (least - tangent.wanted) / tangent.wanted_slopes[0] - 1e-9 * absolute;
        (flashes.select(to_kink, rise), !flashes & ((boils & tangent.boils) | !(boils | tangent.boils)))
    }

    /// The tangent at `guess.p`, of a parcel whose enthalpy may depend on the volume that it comes to.
    pub fn at_pressure<S: Simd>(
        &self,
        parcel: impl Fn(Pack<S>) -> Parcel<S>,
        lag: Option<&Lag<S>>,
        (mut guess, lanes): (Point<S>, Mask<S>),
    ) -> Tangent<S> {
        let mut volume = guess.p.constant(1.0);
        for step in 1.. {
            let tangent = self.tangent(&parcel(volume), lag, guess, lanes);
            let (mut next, mut change) = (guess, (tangent.volume() / volume - 1.0).abs());
            for n in 0..2 {
                let (old, new) = (guess.temperatures[n], tangent.point.temperatures[n]);
                next.temperatures[n] = new.max((1.0 - WARMING) * old).min((1.0 + WARMING) * old);
                change = change.max((new / old - 1.0).abs());
            }
            let goes_on = lanes & change.gt(1e-7);
            if !goes_on.any() || step == MAX_STEPS {
                return tangent;
            }
            (guess, volume) = (next.or(goes_on, guess), goes_on.select(tangent.volume(), volume));
        }
        unreachable!("the loop ends by itself")
    }

    /// At a `point` that already fits the parcel.
    #[inline(never)]
    pub fn tangent<S: Simd>(
        &self,
        parcel: &Parcel<S>,
        lag: Option<&Lag<S>>,
        point: Point<S>,
        lanes: Mask<S>,
    ) -> Tangent<S> {
        point.p.simd().vectorize(
            #[inline(always)]
            || self.exchange(parcel, lag, point, lanes),
        )
    }
}
