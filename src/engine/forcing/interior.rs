//! The cells behind the boundary faces, and what they imply for those faces.

use super::{Border, Face, Forcing};
use crate::closures::eddy::Eddy;
use crate::grid::{Column, Field, Geometry, Sheet};
use crate::setup::{Kind, Setup, Values};
use crate::state::{primitive, surroundings};

#[inline]
pub fn minmod(a: f64, b: f64) -> f64 {
    a.min(b).max(0.0) + a.max(b).min(0.0)
}

#[derive(Clone, Copy)]
pub struct Interior<'a> {
    pub setup: &'a Setup,
    pub forcing: &'a Forcing,
    pub primitives: &'a Field,
    /// See [`surroundings`].
    pub surroundings: &'a [Sheet],
    /// The time since those were brought up to date.
    pub elapsed: f64,
    pub eddy: Option<Eddy<'a>>,
}

/// One boundary face, with what the host has given for it.
#[derive(Clone, Copy)]
pub struct Given {
    pub column: Column,
    /// The side's place among `Grid::bounded_sides`, and the face's on the side.
    pub side: usize,
    pub face: usize,
    pub kind: Kind,
    pub values: Values,
}

impl Forcing {
    /// One face after `share` of the call. One that is blocked is a wall.
    pub fn given(&self, side: usize, face: usize, column: Column, dims: usize, share: f64) -> Given {
        let border = &self.borders[side];
        let kind = if self.is_blocked(column) { Kind::Wall } else { border.kind(face) };
        Given { column, side, face, kind, values: border.values(face, dims, share) }
    }

    /// The faces of all sides.
    pub fn faces(&self, dims: usize, share: f64) -> impl Iterator<Item = Given> {
        self.faces_of(|_| true, dims, share)
    }

    /// The faces of all sides that are more than plain walls.
    pub fn faces_with_values(&self, dims: usize, share: f64) -> impl Iterator<Item = Given> {
        self.faces_of(Border::has_values, dims, share)
    }

    fn faces_of(&self, is_chosen: fn(&Border) -> bool, dims: usize, share: f64) -> impl Iterator<Item = Given> {
        self.borders.iter().enumerate().filter(move |(_, border)| is_chosen(border)).flat_map(move |(side, border)| {
            border.kinds.columns().map(move |(face, column)| self.given(side, face, column, dims, share))
        })
    }
}

impl<'a> Interior<'a> {
    /// At the start of the call.
    #[inline]
    pub fn geometry(&self) -> Geometry<'a> {
        self.forcing.geometry(self.setup)
    }

    /// Whether the three cells that an extrapolation takes are there.
    pub fn is_deep(&self, column: Column) -> bool {
        self.setup.grid.whole.cells[column.side.axis] > 2 && !(0..3).any(|n| self.forcing.is_solid(column.cell(n)))
    }

    /// A limited, linear extrapolation to the face.
    fn extrapolate(&self, field: &Field, component: usize, column: Column) -> f64 {
        let own = field.at(component, column.first);
        if self.setup.settings.order == 1 || !self.is_deep(column) {
            return own;
        }
        let [second, third] = [1, 2].map(|depth| field.at(component, column.cell(depth)));
        let [near, middle, far] = [0, 1, 2].map(|depth| self.geometry().side_width(column, depth));
        own - minmod((second - own) * (near / (near + middle)), (third - second) * (near / (middle + far)))
    }

    /// The normal part on a face of the velocity stored from `first` on. Upstream it is not extrapolated,
    /// unless something else `is_holding` it.
    pub fn face_velocity(&self, field: &Field, first: usize, column: Column, is_holding: bool) -> f64 {
        let (component, outward) = (first + column.side.axis, column.side.outward());
        let own = field.at(component, column.first);
        if is_holding || own * outward > 0.0 { self.extrapolate(field, component, column) } else { own }
    }

    /// The state that the cells imply for the face.
    pub fn implied(&self, column: Column) -> Face {
        let temperatures =
            self.setup.model.is_real().then(|| primitive::Pair::Temperatures.place(self.primitives.components()));
        Face::gather(self.setup, self.primitives.components(), |component| {
            let (own, value) =
                (self.primitives.at(component, column.first), self.extrapolate(self.primitives, component, column));
            match component {
                primitive::ALPHA => value.max(0.5 * own).min(0.5 + 0.5 * own).min(own.max(1.0 - f64::EPSILON)),
                primitive::RHO_T..=primitive::T => value.max(0.5 * own),
                primitive::P => value.max(0.5 * (own + self.setup.model.least_pressure())),
                _ if temperatures.is_some_and(|first| component >= first) => value.max(0.5 * own),
                _ => value,
            }
        })
    }
}

/// Takes the fluid behind face `n` of `sheet` for what lies beyond it.
pub fn take_surroundings(
    setup: &Setup,
    forcing: &Forcing,
    primitives: &Field,
    sheet: &mut Sheet,
    n: usize,
    column: Column,
) {
    let point = setup.model.is_real().then(|| surroundings::point(setup));
    let (own, dims, geometry) =
        (Face::of_cell(setup, primitives, column.first), setup.grid.shape.dims, forcing.geometry(setup));
    let weight = 0.5
        * geometry.side_width(column, 0)
        * own.mix.density()
        * forcing.gravity(setup, 0.0).outward(geometry, column, 0);
    let mut take = |first: usize, values: &[f64]| {
        (first..).zip(values).for_each(|(component, &value)| sheet.component_mut(component)[n] = value);
    };
    take(surroundings::ALPHA, &[own.mix.alpha]);
    let (rho_t, t) = own.mix.primitives(&setup.model);
    take(surroundings::RHO_T, &rho_t);
    take(surroundings::T, &[t]);
    take(surroundings::P, &[primitives.at(primitive::P, column.first) + weight]);
    take(surroundings::V, &own.v[..dims]);
    if setup.model.has_slip() {
        take(surroundings::w(dims), &own.w[..dims]);
    }
    if let Some(point) = point {
        take(point, &[own.mix.pressure(&setup.model)]);
        take(point + 1, &own.mix.temperatures());
    }
}
