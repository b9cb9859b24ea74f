//! One scalar on the mass fluxes of a step, with its source and its decay.
//!
//! What leaves a cell has the value of that face at half time. The slopes are then flattened until all that leaves, and all that
//! stays, lies between the values of the neighbours. So a new value is a mean of old ones, however much of its mass a cell loses.

use super::passage::{Passage, Workspace};
use super::sides;
use crate::forcing::{Border, Source};
use crate::grid::{At, Boundary, Column, Field, Geometry, Ramp, Read, Sparse, Sweeper, Tally, View, Write};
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
/// So many cells in a row may give more than they had.
const RELAYS: usize = 3;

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
    let Tally { peaks: [overdrawn], sums: [] } = sweeper.fitted_to(end).reduce(
        interior,
        work.slopes.rows().only(RISES + D),
        #[inline(always)]
        move |at: At<S>, slopes| {
            let (centre, rises, stays) = reconstruct::<S, D>((&setup.settings, &end), values, (masses, first), at);
            slopes.set(CENTRE, at, centre);
            slopes.set_all(RISES, at, rises);
            Tally { sums: [], peaks: [(-stays).only(end.fluid(at))] }
        },
    );
    fill_ghosts(&passage, number, work.slopes, &to.flow);
    for _ in 0..if overdrawn > 0.0 { RELAYS } else { 0 } {
        relay::<S, D>(sweeper, end, first, work);
        fill_ghosts(&passage, number, work.slopes, &to.flow);
    }
    let masses = work.fluxes.view();
    for (side, _, (face, column)) in open_faces(&passage) {
        let (axis, at) = (column.side.axis, end.at(column.face()));
        to.ledger.sides[side].component_mut(entry::SCALARS + number)[face] +=
            end.outward_breadth(column) * flux(work.slopes.view(), masses.get(first + axis, at), at, axis).first();
    }

    let (slopes, amounts, swelling) = (work.slopes.view(), work.spare.view(), passage.swelling(&to.bulge));
    sweeper.fitted_to(end).run(
        interior,
        Sparse(to.scalars.rows()),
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

fn open_faces<'a>(passage: &Passage<'a>) -> impl Iterator<Item = (usize, &'a Border, (usize, Column))> {
    let open = passage.forcing.borders.iter().enumerate().filter(|(_, border)| border.boundary() != Boundary::Wall);
    open.flat_map(|(side, border)| border.kinds.columns().map(move |face| (side, border, face)))
}

fn fill_ghosts(passage: &Passage, number: usize, slopes: &mut Field, solved: &Field) {
    passage.setup.grid.halo.fill(slopes, 1, &[]);
    for (side, border, (face, column)) in open_faces(passage) {
        let value = sides::entering(passage, number, (side, border), (face, column), solved);
        *slopes.at_mut(CENTRE, column.cell(-1)) = value.unwrap_or(slopes.at(CENTRE, column.first));
        *slopes.at_mut(RISES + column.side.axis, column.cell(-1)) = 0.0;
    }
}

/// A cell that gives more mass than it had hands on a part of what it gets.
fn relay<S: Simd, const D: usize>(sweeper: Sweeper<S>, geometry: Geometry, first: usize, work: &mut Workspace) {
    let (interior, slopes, masses, amounts) =
        (geometry.grid.shape.interior(), work.slopes.view(), work.fluxes.view(), work.spare.view());
    sweeper.run(
        interior,
        work.values.rows().only(2),
        #[inline(always)]
        move |at: At<S>, values| {
            let [mut given, mut gained, mut brought] = [at.zero(); 3];
            for axis in 0..D {
                for (face, inward) in [(at, 1.0), (at.shift(axis, 1), -1.0)] {
                    let (crossing, weight) = (masses.get(first + axis, face), inward * geometry.per_volume(at, axis));
                    let mass = crossing * weight;
                    (given, gained) = (given - mass.min(0.0), gained + mass.max(0.0));
                    brought += (flux(slopes, crossing, face, axis) * weight).only(mass.gt(0.0));
                }
            }
            let lack = given - values.get(MASS, at);
            let relayed = (amounts.get(0, at) + lack * brought / gained) / given;
            values.set(VALUE, at, (lack.gt(0.0) & gained.gt(0.0)).select(relayed, slopes.get(CENTRE, at)));
        },
    );
    let values = work.values.view();
    sweeper.run(
        interior,
        work.slopes.rows().only(1),
        #[inline(always)]
        move |at: At<S>, slopes| slopes.set(CENTRE, at, values.get(VALUE, at)),
    );
}

/// Returns the components of [`Workspace::slopes`], and the share of the cell's mass that stays.
#[inline(always)]
fn reconstruct<S: Simd, const D: usize>(
    (settings, geometry): (&Settings, &Geometry),
    values: View,
    (masses, first): (View, usize),
    at: At<S>,
) -> (Pack<S>, [Pack<S>; D], Pack<S>) {
    let ([own, mass], zero) = (values.get_all(VALUE, at), at.zero());
    let (mut rises, mut outflows, per_mass) = ([zero; D], [[zero; 2]; D], 1.0 / mass);

    let (mut drift, mut room) = (zero, [zero; 2]);
    let steepness = match settings.limiter {
        _ if settings.order == 1 => 0.0,
        Limiter::Minmod => 1.0,
        _ => 2.0,
    };
    let is_free = settings.limiter == Limiter::Unlimited && settings.order > 1;
    for axis in 0..D {
        let (below, above) = (at.shift(axis, -1), at.shift(axis, 1));
        let back = (own - values.get(VALUE, below))
            .only(geometry.joining(at, axis) & values.get(MASS, below).gt(ABSENT * mass));
        let forth = (values.get(VALUE, above) - own)
            .only(geometry.joining(above, axis) & values.get(MASS, above).gt(ABSENT * mass));
        let mut slope = 0.5 * (back + forth);
        if !is_free {
            slope = slope.min((steepness * back.min(forth)).max(0.0)).max((steepness * back.max(forth)).min(0.0));
        }
        let share = geometry.per_volume(at, axis) * per_mass;
        let (low, high) = (masses.get(first + axis, at) * share, masses.get(first + axis, above) * share);
        (rises[axis], outflows[axis]) = (0.5 * slope, [(-low).max(0.0), high.max(0.0)]);
        drift -= (0.5 * (low + high)).min(1.0).max(-1.0) * rises[axis];
        room = [room[0].max(back).max(-forth), room[1].max(forth).max(-back)];
    }
    if is_free {
        return (own + drift, rises, zero);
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

    let [down, up] = [(wanted[0] * stays).max(taken), (wanted[1] * stays).max(-taken)];
    let kept = ((room[0] * stays + 1e-300) / (down + 1e-300)).min((room[1] * stays + 1e-300) / (up + 1e-300)).min(1.0);
    let kept = kept.only(stays.gt(0.0));
    for rise in &mut rises {
        *rise = *rise * kept;
    }
    (own + drift * kept, rises, stays)
}
