//! The sources that follow from the velocity: Coriolis' force, and the pull of zones.
//!
//! Each adds to the rates of a host's sources, and returns its power and its force per unit of volume.

use super::between;
use super::shore::Zones;
use crate::bodies::DVec3;
use crate::grid::{At, Field, Geometry, Read, Sweeper, Tally, Write};
use crate::setup::Setup;
use crate::simd::{Simd, Vector};
use crate::state::conserved::{self, ENERGY, MOMENTUM};
use crate::state::primitive;

/// A step of first order would make a velocity grow as it turns, so it looks ahead by `lead`.
pub fn coriolis<S: Simd>(
    (sweeper, setup, geometry): (Sweeper<S>, &Setup, Geometry),
    primitives: &Field,
    (spin, lead): (DVec3, f64),
    rates: &mut Field,
) -> [f64; 4] {
    let (cells, dims, slips) = (primitives.view(), setup.grid.shape.dims, setup.model.has_slip());
    // In 1D the walls bear the force.
    let columns = DVec3::AXES.map(|v| -2.0 * f64::from(dims > 1) * spin.cross(v - lead * spin.cross(v)));
    let tally = sweeper.reduce(
        setup.grid.shape.interior(),
        rates.rows(),
        #[inline(always)]
        move |at: At<S>, rates| {
            let (rho, mut sums) = (cells.get(primitive::RHO, at).only(geometry.fluid(at)), [at.zero(); 4]);
            for axis in 0..dims {
                let (mut force, mut of_slip) = (at.zero(), at.zero());
                for (from, column) in columns.iter().enumerate().take(dims) {
                    force += column[axis] * rho * cells.get(primitive::V + from, at);
                    if slips {
                        of_slip += column[axis] * cells.get(primitive::w(dims) + from, at).only(geometry.fluid(at));
                    }
                }
                rates.set(MOMENTUM + axis, at, rates.get(MOMENTUM + axis, at) + force);
                if slips {
                    rates.set(conserved::w(dims) + axis, at, rates.get(conserved::w(dims) + axis, at) + of_slip);
                }
                sums[1 + axis] = force * geometry.volume(at);
            }
            Tally { sums, peaks: [] }
        },
    );
    tally.sums
}

/// They draw on the vertical velocity of the liquid alone, so a current and the mean level pass unhindered.
pub fn zones<S: Simd>(
    (sweeper, setup, geometry): (Sweeper<S>, &Setup, Geometry),
    primitives: &Field,
    (zones, share): (&Zones, f64),
    rates: &mut Field,
) -> [f64; 4] {
    let (cells, model, up) = (primitives.view(), &setup.model, setup.seas[0].top.axis);
    let ([start, end], part) = (zones.ends.each_ref().map(Field::view), zones.span.part(share));
    let tally = sweeper.reduce(
        setup.grid.shape.interior(),
        rates.rows(),
        #[inline(always)]
        move |at: At<S>, rates| {
            let (rate, mut sums) = (start.get(0, at), [at.zero(); 4]);
            if rate.gt(0.0).any() {
                let ((matter, thermo), v) =
                    (primitive::thermodynamics(model, cells, at), cells.get(primitive::V + up, at));
                let Vector([one, two]) = Vector(model.densities(thermo));
                let mass = one.gt(two).select(matter.masses[0], matter.masses[1]);
                let force =
                    (mass * (between(start.get(1, at), end.get(1, at), part) - rate * v)).only(geometry.fluid(at));
                rates.set(MOMENTUM + up, at, rates.get(MOMENTUM + up, at) + force);
                rates.set(ENERGY, at, rates.get(ENERGY, at) + force * v);
                (sums[0], sums[1 + up]) = (force * v * geometry.volume(at), force * geometry.volume(at));
            }
            Tally { sums, peaks: [] }
        },
    );
    tally.sums
}
