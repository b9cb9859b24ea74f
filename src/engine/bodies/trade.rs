//! How cut cells share volume with their neighbours.
//!
//! A sliver of a cell would shorten the step. So it borrows volume from its neighbours, until it holds half as much as
//! its widest face is open. While bodies move, cells trade volume before each step, along with the fluid in it. That
//! fills the cells which open, and empties those which close, without compressing anything.

use super::cutter::{Cutter, Interval, cell};
use super::{Cuts, Wall};
use crate::closures::viscosity;
use crate::grid::{Field, Geometry, Grid, Openings, Side};
use crate::setup::Setup;
use crate::simd::scalar;
use crate::state::{State, conserved};

/// A cell aims at a capacity of this share of its widest aperture.
const FLOOR: f64 = 0.5;
/// A cell lends in proportion to what it has above its floor, and this share of all that it has.
const LENT_ANYWAY: f64 = 0.05;
/// The same for a closed cell in the first round, which lets those behind it drain through it.
const RELAYED: f64 = 1e-6;
const BORROWING_ROUNDS: usize = 2;
const TRADING_ROUNDS: usize = 4;
/// Borrowed fluid takes on the velocity of its neighbours about this many times while the flow crosses a cell.
const STIRRING: f64 = 8.0;
/// Up to this cell Reynolds number, viscosity does that.
const HELD_BY_VISCOSITY: f64 = 8.0;
const ROUND_OFF: f64 = 1e-14;

/// The components of [`Cutter::offers`]: a cell's weight, its excess volume per weight of its neighbourhood, the
/// share of its part that it can give, and the leap that a closed cell hands on with each volume.
const WEIGHT: usize = 0;
const OFFER: usize = 1;
const ABILITY: usize = 2;
const LEGACY: usize = 3;

/// The volume that goes from a wall's cell to each neighbour.
#[inline(always)]
fn trades(dims: usize, offers: &Field, wall: &Wall) -> impl Iterator<Item = ([isize; 3], f64)> {
    let (weight, offer) = (offers.at(WEIGHT, wall.cell), offers.at(OFFER, wall.cell));
    wall.around(dims).map(move |(Side { axis, end }, _, other)| {
        (other, wall.links[axis][end] * (offer * offers.at(WEIGHT, other) - offers.at(OFFER, other) * weight))
    })
}

/// Lets each cell share its `excess` capacity with its neighbours, by their weights.
fn offer(grid: &Grid, walls: &[Wall], offers: &mut Field, excess: impl Fn(&Wall) -> f64) {
    for wall in walls {
        let mut weights = 0.0;
        for (Side { axis, end }, _, other) in wall.around(grid.shape.dims) {
            weights += wall.links[axis][end] * offers.at(WEIGHT, other);
        }
        weights += offers.at(WEIGHT, wall.cell);
        *offers.at_mut(OFFER, wall.cell) = if weights > 0.0 { excess(wall) * wall.room / weights } else { 0.0 };
    }
    grid.halo.wrap(offers, 1);
}

/// Sets a cell of `new` to the same of `old`, of which other cells replace these `parts`.
#[inline(never)]
fn mix(old: &Field, cell: [isize; 3], parts: &[([isize; 3], f64)], new: &mut Field) {
    new.copy_cell(old, cell);
    for &(other, part) in parts {
        (0..old.components()).for_each(|n| *new.at_mut(n, cell) += (old.at(n, other) - old.at(n, cell)) * part);
    }
}

impl Cutter {
    /// Finds the capacities that the cells should have at the start of a step of `dt`, and their weights.
    pub(super) fn aim(&mut self, grid: &Grid, cuts: &mut Cuts, dt: f64) {
        let (geometry, dims) = (Geometry::new(grid).with_openings(&cuts.openings), grid.shape.dims);
        self.offers.fill(0.0);
        for wall in &mut cuts.walls {
            wall.close(geometry);
            let (open, growth) = (self.cells.at(cell::OPEN, wall.cell), dt * wall.growth(0.5));
            for (Side { axis, end }, face, other) in wall.around(dims) {
                // A cell that has just closed drains through its former faces.
                let are_open = open > 0.0 && self.cells.at(cell::OPEN, other) > 0.0;
                wall.links[axis][end] = if are_open { &cuts.openings.apertures } else { &self.earlier }.at(axis, face);
            }
            if open > 0.0 {
                let apertures = wall.around(dims).map(|(side, face, _)| cuts.openings.apertures.at(side.axis, face));
                let floor = FLOOR * apertures.fold(0.0, f64::max) + (-growth).max(0.0);
                let wanted = (open - growth).max(floor);
                (wall.wanted, *self.cells.at_mut(cell::TARGET, wall.cell)) = (wanted, open - growth);
                *self.offers.at_mut(WEIGHT, wall.cell) =
                    (wanted - floor + LENT_ANYWAY * wanted) * wall.nearness * wall.room;
            }
        }
        grid.halo.wrap(&mut self.offers, 1);
        for _ in 0..BORROWING_ROUNDS {
            offer(grid, &cuts.walls, &mut self.offers, |wall| self.cells.at(cell::TARGET, wall.cell) - wall.wanted);
            for wall in &cuts.walls {
                let given: f64 = trades(dims, &self.offers, wall).map(|(_, volume)| volume).sum();
                *self.cells.at_mut(cell::TARGET, wall.cell) -= given / wall.room;
            }
        }
        // In a gap that is thin throughout, borrowing finds nothing.
        for wall in &cuts.walls {
            let least = Geometry::LEAST_CAPACITY * self.cells.at(cell::OPEN, wall.cell);
            *self.cells.at_mut(cell::TARGET, wall.cell) = self.cells.at(cell::TARGET, wall.cell).max(least);
        }
    }

    /// Moves volume towards the targets, and with it the state and the first guesses of the solves.
    pub(super) fn trade(&mut self, grid: &Grid, cuts: &mut Cuts, [state, spare]: [&mut State; 2]) {
        (0..TRADING_ROUNDS).for_each(|round| self.trade_once(grid, cuts, round == 0, [state, spare]));
    }

    /// Lets the fluid that cells have borrowed trade momentum with their neighbours. A sliver has the pressure gradient
    /// of those but hardly their through-flow, so it would run away, and jolt them when it closes.
    pub(super) fn stir(&mut self, setup: &Setup, cuts: &Cuts, interval: Interval, [state, spare]: [&mut State; 2]) {
        let (grid, held, q) = (&setup.grid, &cuts.openings.held, &mut state.q);
        let (dims, per_length) = (grid.shape.dims, grid.finest_spacing().recip());
        self.offers.fill(0.0);
        for wall in &cuts.walls {
            let own = held.at(0, wall.cell);
            let borrowed = (own - self.cells.at(cell::OPEN, wall.cell)).max(0.0);
            (*self.offers.at_mut(WEIGHT, wall.cell), *self.offers.at_mut(OFFER, wall.cell)) =
                (own * wall.room, borrowed * wall.room);
        }
        grid.halo.wrap(&mut self.offers, 1);
        grid.halo.wrap(q, 1);
        let density = |cell| q.at(conserved::MASSES, cell) + q.at(conserved::MASSES + 1, cell);
        let share = |cell| {
            let diffusivity = viscosity::of_cell(
                setup.model.phases.map(|phase| scalar(phase.viscosity())),
                scalar(q.at(conserved::ALPHA, cell)),
            )
            .first()
                / density(cell);
            (STIRRING * interval.dt * per_length * (interval.speed - HELD_BY_VISCOSITY * diffusivity * per_length))
                .clamp(0.0, 1.0)
        };
        for wall in &cuts.walls {
            let own = wall.cell;
            spare.q.copy_cell(q, own);
            for (side, face, other) in wall.around(dims) {
                let both = |component: usize| [own, other].map(|cell| self.offers.at(component, cell));
                let ([room, other_room], [borrowed, other_borrowed]) = (both(WEIGHT), both(OFFER));
                let volume = cuts.openings.apertures.at(side.axis, face)
                    * borrowed.max(other_borrowed).min(room.min(other_room));
                for axis in 0..if volume > 0.0 { dims } else { 0 } {
                    let [v, other_v] = [own, other].map(|cell| q.at(conserved::MOMENTUM + axis, cell) / density(cell));
                    let gain = share(own).min(share(other)) / dims as f64 * volume / room
                        * density(own).min(density(other))
                        * (other_v - v);
                    *spare.q.at_mut(conserved::MOMENTUM + axis, own) += gain;
                    *spare.q.at_mut(conserved::ENERGY, own) += gain * 0.5 * (v + other_v);
                }
            }
        }
        cuts.walls.iter().for_each(|wall| q.copy_cell(&spare.q, wall.cell));
    }

    fn trade_once(&mut self, grid: &Grid, cuts: &mut Cuts, relays: bool, [state, spare]: [&mut State; 2]) {
        let (Cuts { openings: Openings { held, .. }, walls, .. }, offers) = (cuts, &mut self.offers);
        let (dims, target) = (grid.shape.dims, |wall: &Wall| self.cells.at(cell::TARGET, wall.cell));
        for wall in walls.iter().filter(|wall| self.cells.at(cell::OPEN, wall.cell) == 0.0) {
            let has_outlet = wall
                .around(dims)
                .any(|(side, _, other)| wall.links[side.axis][side.end] * self.cells.at(cell::OPEN, other) > 0.0);
            *offers.at_mut(WEIGHT, wall.cell) = if relays && has_outlet { RELAYED * wall.room } else { 0.0 };
        }
        grid.halo.wrap(offers, 1);
        offer(grid, walls, offers, |wall| held.at(0, wall.cell) - target(wall));
        for wall in walls.iter_mut() {
            let asked: f64 = trades(dims, offers, wall).map(|(_, volume)| volume.max(0.0)).sum();
            let spared = (held.at(0, wall.cell) - 0.5 * target(wall).min(held.at(0, wall.cell))) * wall.room;
            *offers.at_mut(ABILITY, wall.cell) = if asked > spared { spared / asked } else { 1.0 };
            if self.cells.at(cell::OPEN, wall.cell) == 0.0 && held.at(0, wall.cell) > 0.0 {
                *self.leaps.at_mut(0, wall.cell) += std::mem::take(&mut wall.leap);
                *offers.at_mut(LEGACY, wall.cell) = self.leaps.at(0, wall.cell) / held.at(0, wall.cell);
            }
        }
        grid.halo.wrap(offers, 1);

        let (mut old, mut new) = (state.of_cells_mut(), spare.of_cells_mut());
        old.iter_mut().for_each(|field| grid.halo.wrap(field, 1));
        for wall in walls.iter() {
            let (own, mut gains, mut count, mut given) = (wall.cell, [([0; 3], 0.0); 6], 0, 0.0);
            for (other, volume) in trades(dims, offers, wall) {
                let giver = if volume > 0.0 { own } else { other };
                let share = volume * offers.at(ABILITY, giver) / wall.room;
                *self.leaps.at_mut(0, own) -= share * offers.at(LEGACY, giver);
                (gains[count], count, given) = ((other, -share), count + usize::from(share < 0.0), given + share);
            }
            let capacity = held.at(0, own) - given;
            let is_reached = (capacity - target(wall)).abs() < ROUND_OFF * held.at(0, own);
            *held.at_mut(0, own) = if is_reached { target(wall) } else { capacity.max(0.0) };
            gains[..count].iter_mut().for_each(|(_, share)| *share /= capacity.max(*share));
            old.iter().zip(&mut new).for_each(|(old, new)| mix(old, own, &gains[..count], new));
        }
        for (old, new) in old.iter_mut().zip(&new) {
            walls.iter().for_each(|wall| old.copy_cell(new, wall.cell));
        }
    }
}
