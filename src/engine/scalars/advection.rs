//! One scalar on the mass fluxes of a step, with its source and its decay.
//!
//! What leaves a cell has the value of that face at half time. The slopes are then flattened until all that leaves, and all that
//! stays, lies between the values of the neighbours. So a new value is a mean of old ones, however much of its mass a cell loses.

use super::passage::{Passage, Workspace};
use super::sides;
use crate::forcing::Source;
use crate::grid::{At, Boundary, Geometry, Ramp, Read, Sweeper, View, Write};
use crate::setup::{Limiter, Settings};
use crate::simd::{Pack, Simd, scalar};
use crate::state::ledger::entry;
use crate::state::{State, scalars};

/// The components of [`Workspace::values`].
const VALUE: usize = 0;
const MASS: usize = 1;
/// Those of [`Workspace::slopes`]: the value at half time, and its rise to the high face of each axis.
const CENTRE: usize = 0;
const RISES: usize = 1;
/// A neighbour with less than this share of a cell's mass has no say in its slope.
const ABSENT: f64 = 1e-5;

/// The source and the decay over half a step.
#[derive(Clone, Copy)]
struct Reaction<'a> {
    source: Option<Ramp<'a>>,
    /// The share of an amount that is left, and the time for which a source is.
    kept: f64,
    time: f64,
}

impl<'a> Reaction<'a> {
    fn new(passage: &Passage<'a>, number: usize) -> Self {
        let (half, decay) = (0.5 * passage.dt, passage.setup.scalars[number].decay);
        let kept = if decay > 0.0 { scalar(-(decay * half).min(700.0)).exp().first() } else { 1.0 };
        let time = if decay * half > 1e-6 { (1.0 - kept) / decay } else { half * (1.0 - 0.5 * decay * half) };
        Self { source: passage.forcing.sources.ramp(Source::Scalar(number), passage.halfway()), kept, time }
    }

    #[inline(always)]
    fn apply<S: Simd>(&self, amount: Pack<S>, at: At<S>) -> Pack<S> {
        match &self.source {
            Some(source) => self.kept * amount + self.time * source.get(at),
            None => self.kept * amount,
        }
    }
}

/// What crosses a face with the `mass`.
#[inline(always)]
fn flux<S: Simd>(slopes: View, mass: Pack<S>, face: At<S>, axis: usize) -> Pack<S> {
    let ((below, above), (rise, fall)) = (slopes.across(CENTRE, face, axis), slopes.across(RISES + axis, face, axis));
    (mass * mass.gt(0.0).select(below + rise, above - fall)).only(mass.abs().gt(0.0))
}

pub fn carry<S: Simd, const D: usize>(
    sweeper: Sweeper<S>,
    passage: Passage,
    number: usize,
    work: &mut Workspace,
    to: &mut State,
) {
    let (Passage { setup, forcing, from, .. }, [start, end]) = (passage, passage.geometries());
    let (phases, reaction, interior) =
        (setup.scalars[number].phases, Reaction::new(&passage, number), setup.grid.shape.interior());
    let first = D * setup.carriers().take_while(|&own| own != phases).count();
    let (old, q, swelling) = (from.scalars.view(), from.q.view(), passage.swelling(&from.bulge));
    let is_squeezed = forcing.are_bodies_moving() || forcing.duct.is_moving();
    sweeper.run(
        interior,
        (work.values.rows().only(2), work.spare.rows()),
        #[inline(always)]
        move |at: At<S>, (values, amounts)| {
            let mut ratio = swelling.times(at.splat(1.0), at);
            if is_squeezed {
                ratio = ratio * start.open_share(at) / end.open_share(at);
            }
            let (amount, mass) =
                (reaction.apply(old.get(number, at), at) * ratio, scalars::mass(phases, q, at) * ratio);
            values.set_all(VALUE, at, [amount / mass, mass]);
            amounts.set(0, at, amount);
        },
    );
    setup.grid.halo.fill(work.values, 1, &[]);
    let (values, masses) = (work.values.view(), work.fluxes.view());
    sweeper.fitted_to(end).run(
        interior,
        work.slopes.rows().only(RISES + D),
        #[inline(always)]
        move |at: At<S>, slopes| {
            let (centre, rises) = reconstruct::<S, D>((&setup.settings, &end), values, (masses, first), at);
            slopes.set(CENTRE, at, centre);
            slopes.set_all(RISES, at, rises);
        },
    );
    setup.grid.halo.fill(work.slopes, 1, &[]);

    let open = forcing.borders.iter().enumerate().filter(|(_, border)| border.boundary() != Boundary::Wall);
    for (side, border, (face, column)) in
        open.flat_map(|(side, border)| border.kinds.columns().map(move |face| (side, border, face)))
    {
        let (axis, at) = (column.side.axis, end.at(column.face()));
        let value = sides::entering(&passage, number, (side, border), (face, column), &to.flow);
        *work.slopes.at_mut(CENTRE, column.cell(-1)) = value.unwrap_or(values.at(VALUE, column.first));
        *work.slopes.at_mut(RISES + axis, column.cell(-1)) = 0.0;
        to.ledger.sides[side].component_mut(entry::SCALARS + number)[face] +=
            end.outward_breadth(column) * flux(work.slopes.view(), masses.get(first + axis, at), at, axis).first();
    }

    let (slopes, amounts, swelling) = (work.slopes.view(), work.spare.view(), passage.swelling(&to.bulge));
    sweeper.fitted_to(end).run(
        interior,
        crate::grid::Sparse(to.scalars.rows()),
        #[inline(always)]
        move |at: At<S>, new| {
            let mut amount = amounts.get(0, at);
            for axis in 0..D {
                let above = at.shift(axis, 1);
                let (low, high) = (masses.get(first + axis, at), masses.get(first + axis, above));
                amount += (flux(slopes, low, at, axis) - flux(slopes, high, above, axis)) * end.per_volume(at, axis);
            }
            new.0.set(
                number,
                at,
                end.fluid(at).select(reaction.apply(swelling.over(amount, at), at), old.get(number, at)),
            );
        },
    );
}

#[inline(always)]
fn reconstruct<S: Simd, const D: usize>(
    (settings, geometry): (&Settings, &Geometry),
    values: View,
    (masses, first): (View, usize),
    at: At<S>,
) -> (Pack<S>, [Pack<S>; D]) {
    let ([own, mass], zero) = (values.get_all(VALUE, at), at.zero());
    let (mut rises, mut outflows, per_mass) = ([zero; D], [[zero; 2]; D], 1.0 / mass);
    if settings.order == 1 {
        return (own, rises);
    }
    let (mut drift, mut room) = (zero, [zero; 2]);
    let steepness = if settings.limiter == Limiter::Minmod { 1.0 } else { 2.0 };
    for axis in 0..D {
        let (below, above) = (at.shift(axis, -1), at.shift(axis, 1));
        let back = (own - values.get(VALUE, below))
            .only(geometry.joining(at, axis) & values.get(MASS, below).gt(ABSENT * mass));
        let forth = (values.get(VALUE, above) - own)
            .only(geometry.joining(above, axis) & values.get(MASS, above).gt(ABSENT * mass));
        let mut slope = 0.5 * (back + forth);
        if settings.limiter != Limiter::Unlimited {
            slope = slope.min((steepness * back.min(forth)).max(0.0)).max((steepness * back.max(forth)).min(0.0));
        }
        let share = geometry.per_volume(at, axis) * per_mass;
        let (low, high) = (masses.get(first + axis, at) * share, masses.get(first + axis, above) * share);
        (rises[axis], outflows[axis]) = (0.5 * slope, [(-low).max(0.0), high.max(0.0)]);
        drift -= (0.5 * (low + high)).min(1.0).max(-1.0) * rises[axis];
        room = [room[0].max(back).max(-forth), room[1].max(forth).max(-back)];
    }
    if settings.limiter == Limiter::Unlimited {
        return (own + drift, rises);
    }
    let (mut stays, mut taken, mut wanted) = (zero + 1.0, zero, [zero; 2]);
    for axis in 0..D {
        for (share, excess) in [(outflows[axis][0], drift - rises[axis]), (outflows[axis][1], drift + rises[axis])] {
            let excess = excess.only(share.gt(0.0));
            (stays, taken, wanted) =
                (stays - share, taken + share * excess, [wanted[0].max(-excess), wanted[1].max(excess)]);
        }
    }
    // All is times the share that stays, which may be 0.
    let stays = stays.max(0.0);
    let [down, up] = [(wanted[0] * stays).max(taken), (wanted[1] * stays).max(-taken)];
    let kept = ((room[0] * stays + 1e-300) / (down + 1e-300)).min((room[1] * stays + 1e-300) / (up + 1e-300)).min(1.0);
    let kept = kept.only(stays.gt(0.0));
    for rise in &mut rises {
        *rise = *rise * kept;
    }
    (own + drift * kept, rises)
}
