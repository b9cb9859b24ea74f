//! The eddy viscosity of a state, with the sources of k and ω. They hold for the step that starts from it.

mod distance;
mod flow;
mod sst;
mod strain;
mod wale;
mod walls;

pub use flow::Flow;
pub use sst::Terms;

use crate::closures::eddy::{self, Eddy};
use crate::closures::{Mix, sato};
use crate::forcing::Forcing;
use crate::grid::{Allocator, At, Field, OutOfMemory, Read, Side, Sweeper, Tally, Write};
use crate::setup::{EddyModel, Setup, Turbulence};
use crate::simd::{Simd, Vector};
use crate::state::Purity;
use crate::state::primitive::{self, Pair};
use distance::Distances;
use strain::Strain;
use walls::Walls;

/// Dispersion is explicit, and exchanges at most this share of a cell's content in a step.
const MOST_DISPERSED: f64 = 0.4;

pub struct Eddies {
    settings: Turbulence,
    /// The components of [`Eddy::cells`], and then those of [`Terms`].
    cells: Field,
    walls: Walls,
    distances: Distances,
    /// The inverse of the step that the dispersion of a phase allows.
    pub rate: f64,
}

impl Eddies {
    /// None without turbulence.
    pub fn new(allocator: &mut Allocator, setup: &Setup) -> Result<Option<Self>, OutOfMemory> {
        let Some(settings) = setup.turbulence else { return Ok(None) };
        let components = if setup.has_k_omega() { sst::COMPONENTS } else { eddy::COMPONENTS };
        Ok(Some(Self {
            settings,
            cells: Field::new(allocator, setup.grid.shape, components)?,
            walls: Walls::new(allocator, setup)?,
            distances: Distances::new(allocator, setup)?,
            rate: 0.0,
        }))
    }

    pub fn eddy(&self) -> Eddy<'_> {
        Eddy { cells: &self.cells, factors: &self.walls.factors }
    }

    /// Those of k or of ω.
    pub fn terms(&self, scalar: usize) -> Terms<'_> {
        Terms::new(&self.cells, scalar)
    }

    pub fn distances(&self) -> &Field {
        &self.distances.to_all
    }

    /// The y⁺ of each face of a side that the fluid sticks to, with the face's number.
    pub fn heights(&self, side: Side) -> impl Iterator<Item = (usize, f64)> {
        self.walls.heights(side)
    }

    /// A cell of this process that the law of the wall cannot serve, with its y⁺ and the roughness in the same units.
    pub fn misfit(&self) -> Option<([isize; 3], [f64; 2])> {
        self.walls.misfit()
    }

    /// Must follow every change of the mask or of the kinds of a side.
    pub fn find_walls(&mut self, setup: &Setup, forcing: &mut Forcing) {
        if self.walls.list(setup, forcing) {
            self.distances.find_fixed(setup, forcing, &self.walls.faces);
        }
        self.follow_bodies(setup, forcing);
    }

    pub fn follow_bodies(&mut self, setup: &Setup, forcing: &mut Forcing) {
        self.distances.add_bodies(setup, &mut forcing.bodies);
    }

    pub fn renew<S: Simd, const D: usize>(
        &mut self,
        sweeper: Sweeper<S>,
        setup: &Setup,
        forcing: &Forcing,
        flow: Flow,
    ) {
        let (geometry, model, settings) = (forcing.geometry(setup), &setup.model, self.settings);
        let (cells, closures) = (flow.primitives.view(), &forcing.sources.closures(flow.share));
        let inputs = sst::Inputs::<D>::new(setup, forcing, flow, &self.distances.to_all);
        let (velocity, has_wakes) = (primitive::flowing(setup), model.drifts() && model.friction_law.needs_diameter());
        let reads = || [cells.stream().with_neighbours(), flow.scalars.stream().with_neighbours()];
        sweeper.within(geometry).reading(&reads).fitted_to(geometry).run(
            setup.grid.shape.interior(),
            self.cells.rows(),
            #[inline(always)]
            move |at: At<S>, rows| {
                let strain = Strain::of::<D>(&geometry, cells, velocity, at);
                let mut kinematic = match settings.model {
                    EddyModel::KOmegaSst => inputs.evaluate(&strain, rows, at),
                    EddyModel::Wale => wale::viscosity::<S, D>(&geometry, &strain, at),
                };
                let ([alpha, rho1_t, rho2_t, t, rho], mut specific_heat) =
                    (cells.get_all(primitive::ALPHA, at), at.zero());
                if has_wakes || model.conducts() {
                    let mut mix = Mix { alpha, densities: model.densities_of([rho1_t, rho2_t], t), speed: at.zero() };
                    let per_rho = 1.0 / rho;
                    specific_heat =
                        Vector(mix.masses()).dot(Vector(Pair::SpecificHeats.of(model, cells, at))) * per_rho;
                    if has_wakes {
                        mix.speed = cells.vector::<S, D>(primitive::w(D), at).squared().sqrt();
                        kinematic += sato::viscosity(model, closures, at, mix) * per_rho;
                    }
                }
                let kinematic = kinematic.only(geometry.fluid(at));
                rows.set_all(0, at, [kinematic, kinematic * specific_heat * settings.prandtl.recip(), at.splat(1.0)]);
            },
        );
        self.walls.apply((setup, settings), forcing, flow, &mut self.cells);
        if setup.disperses() {
            setup.grid.halo.fill(&mut self.cells, 1, &[]);
            let (eddy, purity) = (self.eddy(), Purity::new(&setup.settings));
            let tally = sweeper.reduce(
                setup.grid.shape.interior(),
                (),
                #[inline(always)]
                move |at: At<S>, _| {
                    let rate = eddy.get(eddy::MOMENTUM, at) * geometry.exchange_rate(at);
                    let both = purity.coexistence(cells.get(primitive::ALPHA, at));
                    Tally { sums: [], peaks: [(rate * both).only(geometry.fluid(at))] }
                },
            );
            self.rate = tally.peaks[0] / (settings.schmidt * MOST_DISPERSED);
        }
    }
}
