//! Viscosity and heat conduction.
//!
//! They act between the prediction of a stage and its pressure solve, so that the solve sees their force, and the
//! volume that their heat makes. Their fluxes are those of the transported state where that is stable, and
//! otherwise those of the state at the end of the stage, which [`stiff`] solves for.

mod bodies;
mod edges;
pub mod exhaust;
mod expansion;
mod fluxes;
mod front;
mod kicks;
pub mod rubbing;
mod stiff;
mod wall_layer;

use super::super::stage::Stage;
use super::super::stage::reference::{self, Reference, matter, response};
use super::rigid::{Rigid, Shifts};
use crate::closures::{Closure, conductivity, eddy, viscosity};
use crate::forcing::SolidHeat;
use crate::grid::{Allocator, At, Component, Field, Geometry, OutOfMemory, Read, Stream, Tally, View, Write};
use crate::integrators::clock::NEW_FLOW;
use crate::linear::Helmholtz;
use crate::model::Conserved;
use crate::setup::Setup;
use crate::simd::{Pack, Simd, Vector};
use crate::state::ledger::{self, Ledger, Stress, entry};
use crate::state::primitive::Pair;
use crate::state::{Counters, Retry, primitive};
use bodies::Surfaces;
use edges::Edges;
use exhaust::Exhaust;
use fluxes::{Fluxes, Span};
use front::Front;
use kicks::Kicks;
pub use kicks::withheld_share;
use rubbing::Rubbing;
pub use wall_layer::Lack;

/// The explicit fluxes are used while they exchange at most this share of a cell's content in a step.
const EXPLICIT_SHARE: f64 = 0.5;
/// Up to this share, the terms that couple the components of the velocity are stable without being iterated.
const MILD_SHARE: f64 = 6.0;
/// Stands in for a coefficient of zero, so that means stay defined.
const LEAST_COEFFICIENT: f64 = 1e-100;

/// Any time would do that makes a viscosity of a contact pressure far above the fluid's.
const RUBBING_TIME: f64 = 1e30;

/// The components of [`Diffusion::cells`].
mod cell {
    /// In a solid cell, what is given there.
    pub const T: usize = 0;
    pub const VISCOSITY: usize = 1;
    pub const CONDUCTIVITY: usize = 2;
    /// 0 in the mixed cells of a sharp interface, and 1 elsewhere. See [`super::Span`].
    pub const KEEPS_MASS: usize = 3;
    pub const V: usize = 4;
}

/// The components of [`Gains`].
mod gain {
    /// The two parts of the energy: what the momentum's gain does to the motion, and the rest.
    pub const WORK: usize = 0;
    pub const HEAT: usize = 1;
    pub const MOMENTUM: usize = 2;
}

/// What each cell gains, per volume. That of a solid cell is for the ledger alone.
#[derive(Clone, Copy)]
pub struct Gains<'a>(View<'a>);

impl Gains<'_> {
    pub fn stream(gains: Option<Self>) -> Stream {
        Stream::of(gains.map(|gains| gains.0))
    }

    #[inline(always)]
    pub fn heat<S: Simd>(&self, at: At<S>) -> Pack<S> {
        self.0.get(gain::HEAT, at)
    }

    #[inline(always)]
    pub fn momentum<S: Simd, const D: usize>(&self, at: At<S>) -> Vector<S, D> {
        self.0.vector(gain::MOMENTUM, at)
    }

    /// Without the heat.
    #[inline(always)]
    pub fn of_motion<S: Simd, const D: usize, const SLIP: bool>(&self, at: At<S>) -> Conserved<S, D, SLIP> {
        let (energy, momentum) = (self.0.get(gain::WORK, at), self.0.vector(gain::MOMENTUM, at));
        Conserved { energy, momentum, ..Conserved::zero(at.simd) }
    }

    #[inline(always)]
    pub fn of_state<S: Simd, const D: usize, const SLIP: bool>(&self, at: At<S>) -> Conserved<S, D, SLIP> {
        let motion = self.of_motion(at);
        Conserved { energy: motion.energy + self.0.get(gain::HEAT, at), ..motion }
    }
}

/// Work space. Nothing in it outlives a step.
pub struct Diffusion {
    /// What the fluxes are found from.
    cells: Field,
    /// See [`fluxes::hoop`].
    gradients: Field,
    edges: Edges,
    /// Over the whole stage.
    gains: Field,
    /// The part of the second stage's gains that the first stage has fixed.
    earlier_gains: Field,
    kicks: Kicks,
    /// Of one unknown.
    correction: Field,
    is_stiff: bool,
    /// Whether it is only a little so. One round of solves is then enough.
    is_mild: bool,
    /// Whether T is solved for at constant pressure. See [`expansion`].
    is_isobaric: bool,
    pub lacks: Vec<Lack>,
    /// See [`Rigid::tell_shifts`].
    shifts: Vec<Shifts>,
    pub exhaust: Option<Exhaust>,
}

impl Diffusion {
    /// None where nothing diffuses.
    pub fn new(allocator: &mut Allocator, setup: &Setup) -> Result<Option<Self>, OutOfMemory> {
        if !setup.model.diffuses() {
            return Ok(None);
        }
        let (edges, kicks, shape) = (Edges::new(allocator, setup)?, Kicks::new(allocator, setup)?, setup.grid.shape);
        let exhaust = Exhaust::new(allocator, setup)?;
        let (mut field, viscous) = (|count| Field::new(allocator, shape, count), usize::from(setup.model.is_viscous()));
        Ok(Some(Self {
            cells: field(cell::V + shape.dims + usize::from(setup.has_front()) * front::COMPONENTS)?,
            gradients: field(viscous * (fluxes::hoop(shape.dims) + setup.grid.shell().bends().min(1)))?,
            edges,
            gains: field(gain::MOMENTUM + shape.dims)?,
            earlier_gains: field(gain::MOMENTUM + shape.dims)?,
            kicks,
            correction: field(1)?,
            is_stiff: false,
            is_mild: false,
            is_isobaric: false,
            lacks: Vec::new(),
            shifts: Vec::new(),
            exhaust,
        }))
    }

    /// The larger and the smaller of its cells and their gradients, and its gains.
    pub fn work_space(&mut self) -> [&mut Field; 3] {
        let Self { cells, gradients, gains, .. } = self;
        if cells.components() > gradients.components() { [cells, gradients, gains] } else { [gradients, cells, gains] }
    }

    pub fn gains(&self) -> Gains<'_> {
        Gains(self.gains.view())
    }

    pub fn earlier_gains<S: Simd>(&self, stage: &Stage<S>) -> Option<Gains<'_>> {
        (self.is_stiff && !stage.clock.is_first()).then(|| Gains(self.earlier_gains.view()))
    }

    pub fn viscosities(&self) -> Component<'_> {
        Component { field: &self.cells, index: cell::VISCOSITY }
    }

    /// See [`Kicks::withheld`].
    pub fn withheld(&self) -> Option<View<'_>> {
        (self.is_stiff && self.kicks.withheld.components() > 0).then(|| self.kicks.withheld.view())
    }

    /// Finds the gains of a stage, and lets them act on its `reference`.
    pub fn act<S: Simd, const D: usize>(
        &mut self,
        stage: &Stage<S>,
        (reference, rubbing): (&mut Reference, Option<Rubbing>),
        (rigid, contact): (&mut Rigid, Option<Stress>),
        helmholtz: &mut Helmholtz,
        counters: &mut Counters,
    ) -> Result<(), Retry> {
        let tows = rigid.is_on() && stage.setup.model.is_viscous();
        rigid.tell_shifts(&stage.forcing.bodies, Some(stage.clock.row.carried), &mut self.shifts);
        if stage.clock.is_first() {
            self.is_stiff = false;
            let rate = self.load_all::<S, D>(stage, reference, rubbing);
            let share = self.rate_with_walls(stage, reference, rate) * stage.clock.dt;
            (self.is_stiff, self.is_mild) = (share > EXPLICIT_SHARE, share < MILD_SHARE && rubbing.is_none());
            if self.is_stiff && stage.clock.row.is_midpoint {
                return Err(Retry::Jolt { lasts: false });
            }
            if tows && !self.is_stiff {
                let (surfaces, span) = (self.surfaces(stage), Span { everywhere: stage.clock.dt, keeping_mass: 0.0 });
                let friction = |wall: &_| surfaces.friction(wall, span);
                self.is_stiff = rigid.is_outweighed(stage, &friction, EXPLICIT_SHARE.recip(), &mut helmholtz.low_rank);
            }
        }
        if !stage.clock.is_first() || self.is_stiff {
            self.load_all::<S, D>(stage, reference, rubbing);
        }
        self.lacks.clear();
        self.is_isobaric = self.exhaust.is_some();
        if D > 1 && stage.setup.model.is_viscous() && stage.geometry.has_bodies() {
            let surfaces = Surfaces::new(stage, (&self.cells, &self.shifts), false);
            wall_layer::find_lacks(surfaces, stage.geometry, &mut self.gradients, &mut self.lacks);
        }
        if self.is_stiff {
            rigid.tell_shifts(&stage.forcing.bodies, None, &mut self.shifts);
            self.solve::<S, D>(stage, (reference, rubbing), (rigid, contact), helmholtz, counters)?;
        } else {
            self.find_gradients::<S, D>(stage);
            self.find_gains::<S, D>(stage);
        }
        if tows {
            rigid.take_friction(stage, &|wall| self.surfaces(stage).friction(wall, self.span(stage)));
        }
        let (gains, properties) = (self.gains.view(), reference.matter.view());
        // The midpoint rule divides its equation for the volume by that share.
        let (geometry, per_flow) = (stage.geometry, if stage.clock.row.is_midpoint { NEW_FLOW.recip() } else { 1.0 });
        let reads = || [gains.stream(), properties.stream().only(matter::EXPANSIVITY..matter::UNCOMPRESSED_T)];
        stage.sweeper.reading(&reads).run(
            geometry.grid.shape.interior(),
            (reference.cells.rows().only(reference::V + D), reference.response.rows().only(1)),
            #[inline(always)]
            move |at: At<S>, (cells, own)| {
                let (fluid, mut per_rho) = (geometry.fluid(at), 1.0 / cells.get(reference::RHO, at));
                if let Some(rubbing) = &rubbing {
                    per_rho = rubbing.acts(at).select(per_rho * rubbing.get(rubbing::FOLLOWS, at), per_rho);
                }
                for axis in 0..D {
                    let kick = (gains.get(gain::MOMENTUM + axis, at) * per_rho).only(fluid);
                    cells.set(reference::V + axis, at, cells.get(reference::V + axis, at) + kick);
                }
                let made = (gains.get(gain::HEAT, at) * properties.get(matter::EXPANSIVITY, at) * per_flow).only(fluid);
                own.set(response::PAST_VOLUME, at, own.get(response::PAST_VOLUME, at) - made);
            },
        );
        self.exhaust.iter_mut().for_each(|exhaust| exhaust.act(stage, Gains(gains), reference));
        reference.fill_ghosts(stage.setup);
        Ok(())
    }

    /// Multiplies the gains of a cut cell by a `factor`.
    pub fn rescale(&mut self, cell: [isize; 3], factor: f64) {
        for gains in [&mut self.gains].into_iter().chain(self.exhaust.as_mut().map(|exhaust| &mut exhaust.gains)) {
            (0..gains.components()).for_each(|n| *gains.at_mut(n, cell) *= factor);
        }
    }

    /// [`Self::load`], and then the friction of grains, which depends on their shear.
    fn load_all<S: Simd, const D: usize>(
        &mut self,
        stage: &Stage<S>,
        reference: &Reference,
        rubbing: Option<Rubbing>,
    ) -> f64 {
        let rate = self.load(stage, reference, rubbing);
        let Some(rubbing) = rubbing else { return rate };
        self.find_gradients::<S, D>(stage);
        let of_grains = rubbing.thicken(stage, self.gradients.view(), &mut self.cells);
        self.edges.fill_cells(stage.setup, &mut self.cells);
        rate + of_grains
    }

    /// Fills `cells` from the transported state. Returns the largest share of a cell's momentum or heat that
    /// it exchanges with its neighbours per time.
    fn load<S: Simd>(&mut self, stage: &Stage<S>, reference: &Reference, rubbing: Option<Rubbing>) -> f64 {
        let (Stage { setup, geometry, cut, eddy, .. }, carried) = (*stage, stage.carried.view());
        let dims = setup.grid.shape.dims;
        let (cells, properties) = (reference.cells.view(), reference.matter.view());
        // A cell that a sharp interface leaves must not keep the coefficients of the heavy phase.
        let fractions = if self.is_stiff || cut.is_some() { properties } else { carried };
        let share = if self.is_stiff { stage.clock.share } else { stage.clock.carried_share };
        let (solid, velocity) = (SolidHeat::new(setup, stage.forcing), primitive::flowing(setup));
        // The terms that couple the components keep the first guess, so that must be right to second order.
        let leads = self.is_stiff && self.is_mild && !stage.clock.is_first();
        let given = if self.is_stiff { &stage.closures } else { &stage.carried_closures };
        let reads = || [carried.stream(), properties.stream(), cells.stream().only(reference::RHO..reference::P)];
        let Tally { peaks: [rate], sums: [] } = stage.sweeper.reading(&reads).reduce(
            setup.grid.shape.interior(),
            self.cells.rows(),
            #[inline(always)]
            move |at: At<S>, rows| {
                let (alpha, fluid) = (fractions.get(primitive::ALPHA, at), geometry.fluid(at));
                let mut viscosity = (viscosity::of_cell(Pair::Viscosities.of(&setup.model, carried, at), alpha)
                    + given.added(Closure::Viscosity, at))
                .max(LEAST_COEFFICIENT);
                let mut conductivity =
                    (conductivity::of_cell(Pair::Conductivities.of(&setup.model, carried, at), alpha)
                        + given.added(Closure::Conductivity, at))
                    .max(LEAST_COEFFICIENT);
                let mut stiffer = at.splat(1.0);
                if let Some(eddy) = &eddy {
                    let rho =
                        if cut.is_some() { cells.get(reference::RHO, at) } else { carried.get(primitive::RHO, at) };
                    viscosity += rho * eddy.get(eddy::MOMENTUM, at);
                    if setup.model.conducts() {
                        conductivity += rho * eddy.get(eddy::HEAT, at);
                    }
                    stiffer = eddy.get(eddy::STIFFER, at);
                }
                let mut t = carried.get(primitive::T, at);
                if (!fluid).any() {
                    t = fluid.select(t, solid.value(at, share));
                }
                let mut keeps_mass = at.splat(1.0);
                if let Some(cut) = &cut {
                    let mixed = cut.fractions.purity.mixed(cut.fractions.primitives.get(primitive::ALPHA, at));
                    keeps_mass = keeps_mass.only(!(mixed & fluid));
                }
                rows.set_all(cell::T, at, [t, viscosity, conductivity, keeps_mass]);
                let mut v = carried.vector_in_space(velocity, at, dims);
                if leads {
                    v = v * 2.0 - stage.memory.primitives.vector_in_space(velocity, at, dims);
                }
                if let Some(rubbing) = &rubbing {
                    v = rubbing.cells.view().vector_in_space(rubbing::V, at, dims).or(rubbing.acts(at), v);
                    // For now this only weighs the gradients, so that they are those among the grains.
                    rows.set(cell::VISCOSITY, at, viscosity + rubbing.get(rubbing::PRESSURE, at) * RUBBING_TIME);
                }
                rows.set_in_space(cell::V, at, dims, v);
                let of_momentum = fluxes::NORMAL * viscosity / cells.get(reference::RHO, at);
                let diffusivity: Pack<S> = of_momentum.max(conductivity / properties.get(matter::CAPACITY, at));
                Tally { sums: [], peaks: [(diffusivity * stiffer * exchange_rate(&geometry, at)).only(fluid)] }
            },
        );
        let rate = Front::new(stage).map_or(rate, |front| rate.max(front.load(stage, properties, &mut self.cells)));
        self.edges.find(stage.on_sides(reference).interior, share, &self.cells, rubbing);
        self.edges.fill_cells(setup, &mut self.cells);
        rate
    }

    /// That `rate`, or the higher one of a cell that is also tied to a body.
    fn rate_with_walls<S: Simd>(&self, stage: &Stage<S>, reference: &Reference, rate: f64) -> f64 {
        let (geometry, dims) = (stage.geometry, stage.setup.grid.shape.dims);
        if !geometry.has_bodies() {
            return rate;
        }
        let surfaces = self.surfaces(stage);
        let of_walls = surfaces.walls().map(|wall| {
            let (rho, volume) = (reference.cells.at(reference::RHO, wall.cell), geometry.cell_volume(wall.cell));
            let exchange = exchange_rate(&geometry, geometry.at(wall.cell)).first();
            let of = |component: usize, coefficient: f64, inertia: f64| {
                (coefficient * exchange + 0.5 * surfaces.tie(wall, component) / volume) / inertia
            };
            let [viscosity, conductivity] = [cell::VISCOSITY, cell::CONDUCTIVITY].map(|n| self.cells.at(n, wall.cell));
            let of_heat = of(cell::T, conductivity, reference.matter.at(matter::CAPACITY, wall.cell));
            (0..dims).map(|axis| of(cell::V + axis, fluxes::NORMAL * viscosity, rho)).fold(of_heat, f64::max)
        });
        stage.setup.grid.peak(of_walls.fold(rate, f64::max))
    }

    fn surfaces<'a, S: Simd>(&'a self, stage: &Stage<'a, S>) -> Surfaces<'a> {
        Surfaces::new(stage, (&self.cells, &self.shifts), self.is_stiff)
    }

    /// The time over which the present fluxes act.
    fn span<S: Simd>(&self, stage: &Stage<S>) -> Span {
        Span { everywhere: stage.clock.span(), keeping_mass: if self.is_stiff { -stage.clock.past } else { 0.0 } }
    }

    fn find_gradients<S: Simd, const D: usize>(&mut self, stage: &Stage<S>) {
        if stage.setup.model.is_viscous() {
            let cells = fluxes::Cells::<D>::new(stage, &self.cells);
            cells.find_gradients(stage.sweeper, &mut self.gradients);
            Surfaces::new(stage, (&self.cells, &self.shifts), self.is_stiff).correct(cells, &mut self.gradients);
            self.edges.fill_gradients(stage.setup, &mut self.gradients);
        }
    }

    fn find_gains<S: Simd, const D: usize>(&mut self, stage: &Stage<S>) {
        let earlier = (self.is_stiff && !stage.clock.is_first()).then(|| self.earlier_gains.view());
        let fluxes = Fluxes::<D>::new(stage, &self.cells, &self.gradients, self.span(stage));
        fluxes.add_up(stage, stage.geometry, earlier, &mut self.gains);
        let span = self.span(stage);
        Surfaces::new(stage, (&self.cells, &self.shifts), self.is_stiff).add_to(&mut self.gains, stage.geometry, span);
    }

    /// Lets the implicit fluxes of the first stage act over their part of a step that ends in the geometry `end`.
    /// Explicit ones are those of half time alone.
    pub fn end_first_stage<S: Simd, const D: usize>(&mut self, stage: &Stage<S>, end: Geometry, ledger: &mut Ledger) {
        if self.is_stiff {
            let span = Span { everywhere: 0.0, keeping_mass: stage.clock.weight };
            let fluxes = Fluxes::<D>::new(stage, &self.cells, &self.gradients, span);
            fluxes.add_up(stage, end, None, &mut self.earlier_gains);
            Surfaces::new(stage, (&self.cells, &self.shifts), true).add_to(&mut self.earlier_gains, end, span);
            self.surfaces(stage).record(span, false, ledger);
            self.record_sides(&fluxes, stage.geometry, stage.clock.call, ledger);
        }
    }

    /// See [`Kicks::anticipate`]. It matters where the phases drift: their weight shifts in every step, and the steps
    /// are far longer than viscosity takes to cross a cell.
    pub fn end_step<S: Simd>(&mut self, stage: &Stage<S>, given: (&Field, Option<Rubbing>), unknowns: &mut Field) {
        if self.is_stiff && stage.setup.model.is_viscous() && stage.setup.model.drifts() {
            self.kicks.anticipate(stage, given, unknowns);
        }
    }

    /// Enters what the stage that ends a step gives to the sides, the solids and the bodies.
    pub fn record<S: Simd, const D: usize>(&self, stage: &Stage<S>, ledger: &mut Ledger) {
        let fluxes = Fluxes::<D>::new(stage, &self.cells, &self.gradients, self.span(stage));
        self.record_sides(&fluxes, stage.geometry, stage.clock.call, ledger);
        self.surfaces(stage).record(self.span(stage), true, ledger);
        let (geometry, gains) = (stage.geometry, self.gains());
        let Some(loads) = ledger.solid_force.as_mut().filter(|_| geometry.has_solids()) else { return };
        let weight = geometry.grid.unit_volume() / stage.clock.call;
        stage.sweeper.run(
            geometry.grid.shape.interior(),
            loads.rows(),
            #[inline(always)]
            move |at: At<S>, loads| {
                let (solid, gained) =
                    (geometry.solid(at), gains.of_state::<S, D, false>(at).times(weight * geometry.volume(at)));
                for axis in 0..D {
                    loads.set(axis, at, loads.get(axis, at) + gained.momentum[axis].only(solid));
                }
                loads.set(ledger::solid_heat(D), at, loads.get(ledger::solid_heat(D), at) + gained.energy.only(solid));
            },
        );
    }

    fn record_sides<const D: usize>(&self, fluxes: &Fluxes<D>, geometry: Geometry, call: f64, ledger: &mut Ledger) {
        for sheet in &mut ledger.sides {
            for (n, column) in sheet.columns() {
                let (flux, breadth) =
                    (fluxes.through(geometry.at(column.face()), sheet.side.axis), geometry.outward_breadth(column));
                sheet.component_mut(entry::ENERGY)[n] += breadth * flux.energy.first();
                for axis in 0..D {
                    let (impulse, force) = (breadth * flux.momentum[axis].first(), entry::force(sheet.side, D, axis));
                    sheet.component_mut(entry::MOMENTUM + axis)[n] += impulse;
                    sheet.component_mut(force)[n] += impulse / call;
                }
            }
        }
    }
}

/// The share of its content that a cell exchanges per time, over the diffusivity.
#[inline(always)]
fn exchange_rate<S: Simd>(geometry: &Geometry, at: At<S>) -> Pack<S> {
    if geometry.is_plain(at) {
        return geometry.exchange_rate(at);
    }
    // A loss to nothing counts half as much as an exchange.
    geometry.exchange_rate(at) + 0.5 * fluxes::hoop_rate(geometry, at)
}
