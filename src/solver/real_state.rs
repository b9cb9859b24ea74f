//! The matter of real fluids, from what a host knows of it.

use crate::model::Matter;
use crate::model::real::{Parcel, Point, RealFluids};
use crate::setup::Setup;
use crate::simd::{Mask, Pack, Simd, Vector};
use crate::state::Purity;

/// Beside α. An absent phase has no mass.
pub enum Known<S: Simd> {
    Point(Point<S>),
    Temperature { masses: [Pack<S>; 2], t: Pack<S> },
    Energy(Matter<S>),
}

/// A pure cell gets a trace of the absent phase. Where the masses are known, α gives way so that both phases have one pressure.
#[inline(never)]
pub fn complete<S: Simd>(
    (setup, real): (&Setup, &RealFluids),
    given: Pack<S>,
    known: Known<S>,
    lanes: Mask<S>,
) -> (Matter<S>, Point<S>) {
    let (has_one, has_two, trace) = (given.gt(0.0), given.lt(1.0), setup.settings.trace);
    let (point, masses) =
        match known {
            Known::Point(Point { p, temperatures: [t1, t2] }) => {
                (Point { p, temperatures: [has_one.select(t1, t2), has_two.select(t2, t1)] }, None)
            }
            Known::Temperature { masses, t } => {
                (Point { p: real.pressure_of(masses, t, lanes), temperatures: [t; 2] }, Some(masses))
            }
            Known::Energy(Matter { masses, internal, .. }) => {
                let is_free = Purity::new(&setup.settings)
                    .coexistence(given)
                    .gt(if setup.model.has_two_temperatures() { 0.0 } else { 1.0 });
                (real.with_alpha(&Parcel::new(masses, internal), given, is_free, lanes).point, Some(masses))
            }
        };
    let own = real.describe(point, lanes);
    let mut alpha = given;
    if let Some([m1, m2]) = masses {
        let volumes = [m1 / own.densities[0], m2 / own.densities[1]];
        alpha = (volumes[0] / (volumes[0] + volumes[1])).min(1.0 - f64::EPSILON / 2.0);
    }
    let alpha = has_one.select(has_two.select(alpha, given.constant(1.0 - trace)), given.constant(trace));
    let filling = Vector([alpha * own.densities[0], (1.0 - alpha) * own.densities[1]]);
    let masses = masses.map_or(filling, |masses| Vector(masses).or(has_one & has_two, filling));
    (Matter { alpha, masses: masses.0, internal: masses.dot(Vector(own.energies)) }, point)
}
