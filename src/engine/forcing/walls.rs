//! What walls and solids do to heat and to an interface.

use super::{Forcing, Given, Interior, Source, between, minmod};
use crate::bodies::DVec3;
use crate::closures::eddy::{self, Eddy};
use crate::closures::{Closure, conductivity, viscosity};
use crate::grid::{At, Column, Field, Geometry, Read, Side};
use crate::interface::{Fractions, Shore, Surface, shifted};
use crate::setup::{Kind, Setup, value};
use crate::simd::{Fallback, Pack, Simd, scalar};
use crate::state::primitive::{self, Pair};

/// The temperature of the solids, or else their heat flux into the fluid.
#[derive(Clone, Copy)]
pub struct SolidHeat<'a> {
    pub is_temperature: bool,
    /// At the start and at the end of the call, if the host has given it cell by cell.
    per_cell: Option<&'a [Field; 2]>,
    constant: f64,
}

impl<'a> SolidHeat<'a> {
    pub fn new(setup: &Setup, forcing: &'a Forcing) -> Self {
        let (solid, given) = (setup.solid, forcing.sources.terms().iter().find(|term| term.source.is_of_solids()));
        Self {
            is_temperature: given.map_or(solid.t.is_some(), |term| term.source == Source::SolidT),
            per_cell: given.map(|term| &term.values),
            constant: solid.t.unwrap_or(solid.heat_flux),
        }
    }

    /// After `share` of the call.
    #[inline(always)]
    pub fn value<S: Simd>(&self, at: At<S>, share: f64) -> Pack<S> {
        match self.per_cell {
            Some([start, end]) => between(start.view().get(0, at), end.view().get(0, at), share),
            None => at.splat(self.constant),
        }
    }
}

impl Interior<'_> {
    /// The value whose difference from the first cell, over half a cell, is the gradient on a wall that holds a
    /// primitive variable at `given`. It differs by Δx²/8 times the second derivative, limited against the next one.
    #[inline]
    pub fn on_wall(&self, component: usize, column: Column, given: f64) -> f64 {
        if self.setup.settings.order == 1 || self.eddy.is_some() || !self.is_deep(column) {
            return given;
        }
        let value = |depth| self.primitives.at(component, column.cell(depth));
        let [first, second, third] = [value(0), value(1), value(2)];
        if self.setup.grid.axes[column.side.axis].edges.is_none() {
            let bends = [(second - first) - 2.0 * (first - given), (third - second) - (second - first)];
            return given + minmod(bends[0] * (1.0 / 6.0), bends[1] * 0.125);
        }
        let [near, middle, far] = [0, 1, 2].map(|depth| self.geometry().side_width(column, depth));
        let slopes = [(first - given) / near, (second - first) / (near + middle), (third - second) / (middle + far)];
        let bends =
            [(slopes[1] - slopes[0]) / (2.0 * near + middle), (slopes[2] - slopes[1]) / (near + 2.0 * middle + far)];
        given + near * near * minmod(bends[0], bends[1])
    }

    fn of_fluids(&self, pair: Pair, column: Column) -> [Pack<Fallback>; 2] {
        pair.of(&self.setup.model, self.primitives.view(), self.geometry().at(column.first))
    }

    /// What the host adds in the cell behind a face.
    fn added(&self, closure: Closure, column: Column) -> f64 {
        self.forcing.sources.closures(0.0).added(closure, self.geometry().at(column.first)).first()
    }

    /// The coefficient between a face and its cell, whose own is given, for `what` diffuses.
    fn with_eddies(&self, what: usize, column: Column, own: f64) -> f64 {
        let of_eddies = self
            .eddy
            .map_or(0.0, |eddy| eddy.cells.at(what, column.first) * self.primitives.at(primitive::RHO, column.first));
        (own + of_eddies) * Eddy::factor(self.eddy, what, column.side.axis, column.first)
    }

    /// The present viscous stress on a face along `axis`, which lies in the face.
    pub fn wall_shear(&self, given: &Given, axis: usize) -> f64 {
        let column = given.column;
        let along = primitive::flowing(self.setup) + axis;
        let [alpha, own] = [primitive::ALPHA, along].map(|n| self.primitives.at(n, column.first));
        let on_wall = self.on_wall(along, column, given.values[value::wall_v(axis)]);
        let viscosity = viscosity::of_cell(self.of_fluids(Pair::Viscosities, column), scalar(alpha)).first()
            + self.added(Closure::Viscosity, column);
        let viscosity =
            if given.kind == Kind::NoSlip { self.with_eddies(eddy::MOMENTUM, column, viscosity) } else { 0.0 };
        2.0 * viscosity * (own - on_wall) / self.geometry().side_width(column, 0)
    }

    /// The temperature of a wall's face, and the heat flux from it into the fluid. None on other faces.
    pub fn wall_heat(&self, given: &Given) -> Option<[f64; 2]> {
        let cell = given.column.first;
        let [alpha, own] = [primitive::ALPHA, primitive::T].map(|component| self.primitives.at(component, cell));
        let conductivity = conductivity::of_cell(self.of_fluids(Pair::Conductivities, given.column), scalar(alpha))
            .first()
            + self.added(Closure::Conductivity, given.column);
        let conductance = 2.0 * self.with_eddies(eddy::HEAT, given.column, conductivity)
            / self.geometry().side_width(given.column, 0);
        let (t, flux) = (given.values[value::WALL_T], given.values[value::WALL_HEAT_FLUX]);
        given.kind.is_wall().then(|| match (t.is_nan(), flux.is_nan()) {
            _ if self.forcing.is_solid(cell) => [own, 0.0],
            (false, _) => [t, conductance * (self.on_wall(primitive::T, given.column, t) - own)],
            (true, false) => [own + flux / conductance, flux],
            (true, true) => [own, 0.0],
        })
    }
}

impl Forcing {
    /// See [`crate::interface::Shores`].
    pub fn shore(&self, geometry: Geometry, cell: [isize; 3]) -> Option<Shore> {
        let wall = self.cuts.as_ref()?.wall(cell).filter(|wall| wall.area != DVec3::ZERO)?;
        let is_cut = wall
            .around(geometry.grid.shape.dims)
            .any(|(side, face, _)| geometry.aperture(geometry.at(face), side.axis).first() < 1.0);
        let cosine = (90.0 - self.bodies.list[wall.body].contact_angle).to_radians().sin();
        is_cut.then_some(Shore { normal: wall.normal, distance: wall.distance, cosine })
    }

    /// See [`crate::interface::Wetting`]. It holds after `share` of the call.
    pub fn wetting(&self, surface: Surface, cell: [isize; 3], side: Side, share: f64) -> f64 {
        let Fractions { setup, geometry, .. } = surface.fractions;
        let (shape, face) = (setup.grid.shape, shifted(cell, side.axis, side.end as isize));
        if let Some(wall) =
            self.cuts.as_ref().filter(|_| geometry.is_covered(face, side.axis)).and_then(|cuts| cuts.wall(cell))
        {
            // The face is a step of a slanted surface. So it gets its part of the normal that has the angle with that.
            let (cosine, sine) = (90.0 - self.bodies.list[wall.body].contact_angle).to_radians().sin_cos();
            let heading = DVec3::from_array(surface.heading(cell));
            let along = (heading - wall.normal * heading.dot(wall.normal)).normalize_or_zero();
            return (sine * along - cosine * wall.normal)[side.axis] * side.outward();
        }
        let degrees = match self.border(side) {
            _ if self.is_solid(shifted(cell, side.axis, side.outward() as isize)) => setup.solid.contact_angle,
            Some(border) if border.kind(side.number(shape, cell)).is_wall() => {
                border.values(side.number(shape, cell), shape.dims, share)[value::CONTACT_ANGLE]
            }
            _ => 90.0,
        };
        (90.0 - degrees).to_radians().sin()
    }
}
