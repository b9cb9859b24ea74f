//! What a mixed cell gives to the faces that the flow leaves it through, with a sharp interface.

use super::crossings::Crossings;
use super::fallen::{Fallen, Rung};
use super::reconstruction::Side;
use crate::grid::{Allocator, At, Entry, Field, Geometry, OutOfMemory, Read, Rows, Stream, View};
use crate::interface::{Fractions, Interface, shifted};
use crate::model::{Model, Primitive};
use crate::setup::Setup;
use crate::simd::{Mask, Pack, Simd, Vector, scalar};
use crate::state::{Purity, conserved, flow, primitive};

/// The velocity that leaves is the [`trust`] times the reconstructed one, plus the vector from here on.
const OWN_VELOCITY: usize = 0;

/// The slope of the velocity in a mixed cell is that of the light phase. If the heavy one left with it, the rest of the
/// cell would take the difference.
#[inline(always)]
fn trust<S: Simd>([one, two]: [Pack<S>; 2]) -> Pack<S> {
    one.min(two) / one.max(two)
}

/// The α of what leaves through one end.
const fn alpha(dims: usize, axis: usize, end: usize) -> usize {
    OWN_VELOCITY + dims + 2 * axis + end
}

/// The state at the start of a step, with its planes. Both stages transport that.
#[derive(Clone, Copy)]
pub struct Cut<'a> {
    pub interface: &'a Interface,
    pub fractions: Fractions<'a>,
}

/// The storage of an [`Outflow`]. Only the entries of mixed cells are valid.
pub struct Outflows(Field);

#[derive(Clone, Copy)]
pub struct Outflow<'a> {
    entries: View<'a>,
    start: View<'a>,
    purity: Purity,
}

impl Outflows {
    /// Where [`Self::kicks`] start.
    pub const KICK: usize = OWN_VELOCITY;

    pub fn new(allocator: &mut Allocator, setup: &Setup) -> Result<Self, OutOfMemory> {
        let shape = setup.grid.shape;
        let components = if setup.settings.is_sharp { alpha(shape.dims, shape.dims, 0) } else { 0 };
        Field::new(allocator, shape, components).map(Self)
    }

    pub fn work_space(&mut self) -> &mut Field {
        &mut self.0
    }

    /// Room for what the velocity that leaves a mixed cell has beyond the cell's.
    pub fn kicks(&mut self) -> Rows<'_> {
        self.0.rows()
    }

    /// Finds what the `crossings` take from each mixed cell of `base`. Where liquid evaporates, they leave enough of it for that, as far as the
    /// α that is `expected` holds it.
    pub fn find<const D: usize>(
        &mut self,
        cut: Cut,
        crossings: Crossings,
        (base, expected): (&Field, Option<View>),
        fallen: Fallen,
        has_kicks: bool,
    ) {
        let donors = Donors::<D> { cut, crossings, base: base.view(), expected, fallen, has_kicks };
        cut.fractions.fill_mixed(&mut self.0, |cell, entry| donors.give(cell, entry));
        cut.fractions.geometry.grid.halo.wrap(&mut self.0, 1);
    }

    pub fn of<'a>(&'a self, cut: Cut<'a>) -> Outflow<'a> {
        Outflow { entries: self.0.view(), start: cut.fractions.primitives, purity: cut.fractions.purity }
    }
}

struct Donors<'a, const D: usize> {
    cut: Cut<'a>,
    crossings: Crossings<'a>,
    base: View<'a>,
    expected: Option<View<'a>>,
    fallen: Fallen<'a>,
    has_kicks: bool,
}

impl<const D: usize> Donors<'_, D> {
    #[inline]
    fn give(&self, cell: [isize; 3], entry: &mut Entry) {
        let Fractions { primitives, purity, geometry, setup } = self.cut.fractions;
        let own = primitives.at(primitive::ALPHA, cell);
        let (mut travels, mut drift) = ([[0.0; 2]; D], [0.0; 3]);
        for axis in 0..D {
            let per_volume = geometry.per_volume(geometry.at(cell), axis).first();
            for end in 0..2 {
                let face = shifted(cell, axis, end as isize);
                travels[axis][end] = self.crossings.at(flow::U + axis, face) * per_volume;
            }
            drift[axis] = 0.5 * (travels[axis][0] + travels[axis][1]);
        }

        // By how much the α of what each face sweeps exceeds the cell's.
        let plane = self.cut.interface.plane(cell).filter(|_| !self.fallen.has_reached(Rung::FirstOrder, cell));
        let (mut extras, mut excess, mut leaving) = ([[0.0; 2]; D], 0.0, 0.0);
        for axis in 0..D {
            let out = [(-travels[axis][0]).max(0.0), travels[axis][1].max(0.0)];
            for end in 0..2 {
                if let Some((plane, sharpness)) = plane.filter(|_| out[end] > 0.0) {
                    let mut travel = drift;
                    travel[axis] = travels[axis][end];
                    extras[axis][end] = sharpness * (purity.alpha(plane.swept_share(axis, end, travel)) - own);
                }
            }
            excess += out[0] * extras[axis][0] + out[1] * extras[axis][1];
            leaving += out[0] + out[1];
        }

        // No cell gives more of a phase than it holds.
        let value = |component: usize| scalar(primitives.at(component, cell));
        let rho_t = [value(primitive::RHO_T), value(primitive::RHO_T + 1)];
        let densities = setup.model.densities_of(rho_t, value(primitive::T)).map(Pack::first);
        let masses = [self.base.at(conserved::MASSES, cell), self.base.at(conserved::MASSES + 1, cell)];
        let (phase, volume) = if excess > 0.0 { (0, own) } else { (1, 1.0 - own) };
        let mut spare = masses[phase] / densities[phase] - leaving * volume - (1.0 - leaving) * purity.trace;
        if let Some(expected) = self.expected.filter(|_| phase == 1) {
            // The heat that a stage has conducted makes at most a cell of vapour.
            spare -= (1.0 - expected.at(primitive::ALPHA, cell)).min(densities[0] / densities[1]);
        }
        let scale = if excess.abs() > spare.max(0.0) { spare.max(0.0) / excess.abs() } else { 1.0 };
        for axis in 0..D {
            (0..2).for_each(|end| entry[alpha(D, axis, end)] = own + scale * extras[axis][end]);
        }

        let (rho, trust) = (masses[0] + masses[1], trust(densities.map(scalar)).first());
        for axis in 0..D {
            let kick = if self.has_kicks { entry[OWN_VELOCITY + axis] * rho } else { 0.0 };
            entry[OWN_VELOCITY + axis] =
                (self.base.at(conserved::MOMENTUM + axis, cell) + kick) * ((1.0 - trust) / rho);
        }
    }
}

impl Outflow<'_> {
    pub fn stream(&self) -> Stream {
        self.start.stream().only(primitive::ALPHA..primitive::RHO_T).with_neighbours()
    }

    #[inline(always)]
    pub fn mixed<S: Simd>(&self, at: At<S>) -> Mask<S> {
        self.purity.mixed(self.start_alpha(at))
    }

    #[inline(always)]
    pub fn start_alpha<S: Simd>(&self, at: At<S>) -> Pack<S> {
        self.start.get(primitive::ALPHA, at)
    }

    /// As [`Self::leaving`], for one component of the primitive variables.
    #[inline(always)]
    pub fn value_leaving<S: Simd>(
        &self,
        geometry: Geometry,
        (component, side): (usize, Side<S>),
        reconstructed: Pack<S>,
    ) -> Pack<S> {
        let mixed = self.purity.mixed(side.cell(self.start, primitive::ALPHA)) & side.is_inside(geometry);
        mixed.select(side.cell(self.start, component), reconstructed)
    }

    /// The state that leaves `side`, in place of the `reconstructed` one.
    ///
    /// A mixed cell gives its own p and T. A pure one gives no more than its trace, whatever has come in since the
    /// start of the step. What comes through a side of the grid stays as it is.
    #[inline(always)]
    pub fn leaving<S: Simd, const D: usize, const SLIP: bool>(
        &self,
        (model, geometry): (&Model, Geometry),
        side: Side<S>,
        reconstructed: Primitive<S, D, SLIP>,
    ) -> Primitive<S, D, SLIP> {
        let (own, mut state) = (side.cell(self.start, primitive::ALPHA), reconstructed);
        state.alpha = own.lt(0.5).select(own.min(state.alpha), own.max(state.alpha));
        let mut mixed = self.purity.mixed(own);
        if geometry.may_be_on_side(side.face, side.axis) {
            let is_inside = side.is_inside(geometry);
            (state.alpha, mixed) = (is_inside.select(state.alpha, reconstructed.alpha), mixed & is_inside);
        }
        if geometry.may_meet_solids(side.face) {
            mixed = mixed & side.is_fluid(&geometry);
        }
        if mixed.any() {
            let swept = side.end_of_cell(self.entries, alpha(D, side.axis, 0));
            state.t = mixed.select(side.cell(self.start, primitive::T), state.t);
            for phase in 0..2 {
                state.rho_t[phase] = mixed.select(side.cell(self.start, primitive::RHO_T + phase), state.rho_t[phase]);
            }
            let (trust, mut v) = (trust(model.density_ratio(state.rho_t, state.t)), Vector::zero(side.face.simd));
            for axis in 0..D {
                v[axis] = side.cell(self.entries, OWN_VELOCITY + axis) + trust * state.v[axis];
            }
            (state.alpha, state.v) = (mixed.select(swept, state.alpha), v.or(mixed, state.v));
        }
        state
    }
}
