//! What a host gives in each cell: volume sources, and closures.

use super::{Heating, Rates, between};
use crate::closures::{Closure, Closures};
use crate::grid::{AXIS_NAMES, Allocator, At, Field, Geometry, OutOfMemory, Ramp, Read, Shape, Sweeper, Tally};
use crate::model::{Conserved, Primitive};
use crate::setup::Setup;
use crate::simd::{Simd, Vector};
use crate::state::primitive::{self, Pair};

/// Phases count from 0, and so do axes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Source {
    Mass(usize),
    Energy,
    /// It leaves w as it is.
    Momentum {
        axis: usize,
    },
    PhaseMomentum {
        phase: usize,
        axis: usize,
    },
    /// What the faces of solid cells conduct with. At most one of the two is given.
    SolidT,
    SolidHeatFlux,
    Closure(Closure),
    /// By its place among those of the set-up.
    Scalar(usize),
}

impl Source {
    pub fn all(setup: &Setup) -> impl Iterator<Item = Self> + Clone + use<> {
        let dims = setup.grid.shape.dims;
        let of_phase = move |phase| (0..dims).map(move |axis| Self::PhaseMomentum { phase, axis });
        [Self::Mass(0), Self::Mass(1), Self::Energy]
            .into_iter()
            .chain((0..dims).map(|axis| Self::Momentum { axis }))
            .chain((0..2).flat_map(of_phase))
            .chain([Self::SolidT, Self::SolidHeatFlux])
            .chain(Closure::ALL.map(Self::Closure))
            .chain((0..setup.scalars.len()).map(Self::Scalar))
    }

    pub fn is_closure(self) -> bool {
        matches!(self, Self::Closure(_))
    }

    pub fn is_of_solids(self) -> bool {
        matches!(self, Self::SolidT | Self::SolidHeatFlux)
    }

    pub fn acts_on_flow(self) -> bool {
        !matches!(self, Self::Closure(_) | Self::Scalar(_))
    }

    pub fn name(self, setup: &Setup) -> String {
        match self {
            Self::Mass(phase) => format!("m{}", phase + 1),
            Self::Energy => "energy".into(),
            Self::Momentum { axis } => format!("momentum_{}", AXIS_NAMES[axis]),
            Self::PhaseMomentum { phase, axis } => format!("momentum{}_{}", phase + 1, AXIS_NAMES[axis]),
            Self::SolidT => "solid_T".into(),
            Self::SolidHeatFlux => "solid_heat_flux".into(),
            Self::Closure(closure) => closure.name().into(),
            Self::Scalar(number) => setup.scalars[number].name.into(),
        }
    }
}

pub struct Term {
    pub source: Source,
    /// At the start and at the end of the next call.
    pub values: [Field; 2],
    pub is_ramping: bool,
}

impl Term {
    pub fn new(allocator: &mut Allocator, shape: Shape, source: Source) -> Result<Self, OutOfMemory> {
        let values = [Field::new(allocator, shape, 1)?, Field::new(allocator, shape, 1)?];
        Ok(Self { source, values, is_ramping: false })
    }
}

/// The sources that a host has given, in the order of [`Source`], so that sums do not depend on its order.
#[derive(Default)]
pub struct Sources(Vec<Term>);

impl Sources {
    pub fn terms(&self) -> &[Term] {
        &self.0
    }

    pub fn terms_mut(&mut self) -> &mut [Term] {
        &mut self.0
    }

    pub fn names(&self) -> impl Iterator<Item = Source> {
        self.0.iter().map(|term| term.source)
    }

    pub fn term_mut(&mut self, source: Source) -> Option<&mut Term> {
        self.0.iter_mut().find(|term| term.source == source)
    }

    pub fn insert(&mut self, term: Term) {
        self.0.retain(|other| !(other.source.is_of_solids() && term.source.is_of_solids()));
        self.0.insert(self.0.partition_point(|other| other.source < term.source), term);
    }

    /// Removes all but the closures.
    pub fn clear(&mut self) {
        self.0.retain(|term| term.source.is_closure());
    }

    /// After `share` of the call.
    pub fn closures(&self, share: f64) -> Closures<'_> {
        Closures(Closure::ALL.map(|closure| self.ramp(Source::Closure(closure), share)))
    }

    /// One of them at that time, if it is given.
    pub fn ramp(&self, source: Source, share: f64) -> Option<Ramp<'_>> {
        let term = self.0.iter().find(|term| term.source == source)?;
        Some(Ramp { ends: term.values.each_ref(), share: if term.is_ramping { share } else { 0.0 } })
    }

    pub fn is_ramping(&self) -> bool {
        self.0.iter().any(|term| term.is_ramping)
    }

    pub(super) fn end_ramps(&mut self) {
        for Term { values: [start, end], is_ramping, .. } in &mut self.0 {
            if std::mem::take(is_ramping) {
                start.copy_from(end);
            }
        }
    }

    pub(super) fn copy_from(&mut self, other: &Self) {
        for (own, other) in self.0.iter_mut().zip(&other.0) {
            own.values.iter_mut().zip(&other.values).for_each(|(own, other)| own.copy_from(other));
            own.is_ramping = other.is_ramping;
        }
    }

    /// Fills `rates` with the rate of change of q after `share` of the call, with the `heating` by a duct. Returns the inverse of the
    /// step in which the sources change a volume, or move fluid at rest, by `cfl` cells in this process.
    pub fn evaluate<S: Simd>(
        &self,
        sweeper: Sweeper<S>,
        setup: &Setup,
        geometry: Geometry,
        (primitives, heating): (&Field, Option<Heating>),
        share: f64,
        rates: &mut Field,
    ) -> f64 {
        let (model, dims, cells, terms) = (&setup.model, setup.grid.shape.dims, primitives.view(), self.terms());
        let Tally { peaks: [expansion, squared_rate], .. } = sweeper.local().reduce(
            setup.grid.shape.interior(),
            rates.rows(),
            #[inline(always)]
            move |at: At<S>, rates| {
                let (matter, thermo) = primitive::thermodynamics(model, cells, at);
                let (mut rate, Primitive { v, w, .. }) =
                    (Conserved::zero(at.simd), primitive::load_in_space(setup, cells, at));
                let per_rho = 1.0 / cells.get(primitive::RHO, at);
                for term in terms {
                    let [start, end] = &term.values;
                    let value = between(start.view().get(0, at), end.view().get(0, at), share).only(geometry.fluid(at));
                    match term.source {
                        Source::Mass(phase) => rate.masses[phase] = value,
                        Source::Energy => rate.energy = value,
                        Source::SolidT | Source::SolidHeatFlux | Source::Closure(_) | Source::Scalar(_) => {}
                        Source::Momentum { axis } => rate.momentum[axis] = value,
                        Source::PhaseMomentum { phase, axis } => {
                            // The phase's new mass takes its share of the momentum.
                            let sign = [1.0, -1.0][phase];
                            let own = v[axis] + sign * matter.masses[1 - phase] * per_rho * w[axis];
                            rate.w[axis] += sign * (value - own * rate.masses[phase]) / matter.masses[phase];
                            rate.momentum[axis] += value;
                        }
                    }
                }
                if let Some(heating) = &heating {
                    rate.energy += heating.get(at).only(geometry.fluid(at));
                }
                let internal = rate.energy - v.dot(rate.momentum) + 0.5 * v.squared() * rate.density();
                let [volume, expansion] = if model.is_real() {
                    // A step finds the true volume by itself. For its limit, the fluids expand as a gas does.
                    let volumes = Vector(model.densities(thermo).map(|density| 1.0 / density));
                    let enthalpies = Vector(Pair::Energies.get(&cells, at)) + volumes * thermo.p;
                    let capacity = Vector(matter.masses).dot(Vector(Pair::SpecificHeats.get(&cells, at)));
                    let volume = Vector(rate.masses).dot(volumes);
                    [volume, volume + (internal - Vector(rate.masses).dot(enthalpies)) / (capacity * thermo.t)]
                } else {
                    model.added_volumes((matter, thermo), rate.masses, internal)
                };
                Rates::store(rates, at, dims, expansion, rate);
                let acceleration = (rate.momentum - v * rate.density()) * per_rho;
                let squared_rate = acceleration.squared() / geometry.least_width(at).squared();
                Tally { sums: [], peaks: [expansion.abs().max(volume.abs()), squared_rate] }
            },
        );
        let cfl = setup.settings.cfl;
        (expansion / cfl).max((squared_rate.sqrt() / cfl).sqrt())
    }
}
