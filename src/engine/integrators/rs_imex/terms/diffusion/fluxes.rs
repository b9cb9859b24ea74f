//! The Newtonian stress τ = η (∇v + ∇vᵀ − ⅔ div v I), its work, and Fourier's heat flux, on the faces.
//!
//! A face has the harmonic means of its cells' coefficients, which is exact for layers that meet there. Its
//! velocity and its derivatives along itself are weighted by η, so they are those of the more viscous side.

use super::super::super::stage::Stage;
use super::front::Front;
use super::{cell, gain};
use crate::closures::eddy::{self, Eddy};
use crate::forcing::SolidHeat;
use crate::grid::{At, Field, Geometry, Read, Stream, Sweeper, View, Write, axes, passes, record};
use crate::simd::{Mask, Pack, Simd, Vector};
use crate::transport::faces::Faces;

/// The factor on the derivative of a velocity along its own axis.
pub const NORMAL: f64 = 4.0 / 3.0;

/// The components of the gradients: ∂v_i/∂x_j is at i D + j. On a curved grid the rest of div v follows.
pub const fn hoop(dims: usize) -> usize {
    dims * dims
}

/// On a curved grid, the hoop stress brakes the radial velocity at this rate, over the viscosity.
#[inline(always)]
pub fn hoop_rate<S: Simd>(geometry: &Geometry, at: At<S>) -> Pack<S> {
    NORMAL * spread(geometry, at) * geometry.per_radius(at)
}

/// The growth of the area along the radius, over the area.
#[inline(always)]
fn spread<S: Simd>(geometry: &Geometry, at: At<S>) -> Pack<S> {
    let radius = geometry.grid.shape.dims - 1;
    let growth = geometry.shell(at.shift(radius, 1), radius) - geometry.shell(at, radius);
    growth * geometry.per_volume(at, radius) * geometry.open_share(at)
}

/// How long a flux acts.
///
/// A mixed cell of a sharp interface may lose nearly all its mass within a step, and the rest could not take what
/// the first stage has given to that mass. So on its faces the last stage acts over the whole step.
#[derive(Clone, Copy)]
pub struct Span {
    pub everywhere: f64,
    /// Added on the other faces.
    pub keeping_mass: f64,
}

impl Span {
    #[inline(always)]
    pub fn on<S: Simd>(self, cells: View, face: At<S>, axis: usize) -> Pack<S> {
        let (below, above) = cells.across(cell::KEEPS_MASS, face, axis);
        self.everywhere + self.keeping_mass * below.min(above)
    }
}

#[derive(Clone, Copy)]
pub struct Cell<S: Simd, const D: usize> {
    t: Pack<S>,
    pub viscosity: Pack<S>,
    conductivity: Pack<S>,
    pub v: Vector<S, D>,
}

/// The cells as a face sees them. The coefficients are those of cells as wide as their distance, and a solid
/// cell is an image of the fluid one.
#[derive(Clone, Copy)]
pub struct Cells<'a, const D: usize> {
    geometry: Geometry<'a>,
    values: View<'a>,
    /// Those of the grid's shell.
    bends: f64,
    solid_sticks: bool,
    solid_has_temperature: bool,
    front: Option<Front>,
    eddy: Option<Eddy<'a>>,
}

impl<'a, const D: usize> Cells<'a, D> {
    pub(super) fn new<S: Simd>(stage: &Stage<'a, S>, values: &'a Field) -> Self {
        Self {
            geometry: stage.geometry,
            values: values.view(),
            bends: stage.setup.grid.shell().bends() as f64,
            solid_sticks: stage.setup.solid.sticks,
            front: Front::new(stage),
            eddy: stage.eddy,
            solid_has_temperature: SolidHeat::new(stage.setup, stage.forcing).is_temperature,
        }
    }

    #[inline(always)]
    fn load<S: Simd>(&self, at: At<S>) -> Cell<S, D> {
        let [t, viscosity, conductivity] = self.values.get_all(cell::T, at);
        Cell { t, viscosity, conductivity, v: self.values.vector(cell::V, at) }
    }

    /// `own`, or where that is `solid` the image of `other`.
    #[inline(always)]
    fn or_image<S: Simd>(
        &self,
        own: Cell<S, D>,
        solid: Mask<S>,
        other: Cell<S, D>,
        (face, axis): (At<S>, usize),
    ) -> Cell<S, D> {
        let t = if self.solid_has_temperature {
            2.0 * own.t - other.t
        } else {
            other.t + own.t / (self.geometry.per_distance(face, axis) * other.conductivity)
        };
        let v = if self.solid_sticks { other.v * -1.0 } else { other.v.mirrored(axis) };
        Cell {
            t: solid.select(t, own.t),
            viscosity: solid.select(other.viscosity, own.viscosity),
            conductivity: solid.select(other.conductivity, own.conductivity),
            v: v.or(solid, own.v),
        }
    }

    #[inline(always)]
    pub fn across<S: Simd>(&self, face: At<S>, axis: usize) -> (Cell<S, D>, Cell<S, D>) {
        let (mut below, mut above) = (self.load(face.shift(axis, -1)), self.load(face));
        if let Some(front) = self.front {
            (below.conductivity, above.conductivity) = front.across(self.values, &self.geometry, face, axis);
        }
        if !face.is_plain && self.geometry.grid.axes[axis].edges.is_some() {
            let [lower, upper] = narrowness(&self.geometry, face, axis);
            (below.viscosity, below.conductivity) = (below.viscosity * lower, below.conductivity * lower);
            (above.viscosity, above.conductivity) = (above.viscosity * upper, above.conductivity * upper);
        }
        if let Some(eddy) = &self.eddy
            && (self.geometry.may_meet_solids(face) || self.geometry.may_be_on_side(face, axis))
        {
            let [momentum, heat] = [
                eddy.on_face(eddy::MOMENTUM, &self.geometry, face, axis),
                eddy.on_face(eddy::HEAT, &self.geometry, face, axis),
            ];
            (below.viscosity, below.conductivity) = (below.viscosity * momentum, below.conductivity * heat);
            (above.viscosity, above.conductivity) = (above.viscosity * momentum, above.conductivity * heat);
        }
        let solid = [self.geometry.solid(face.shift(axis, -1)), self.geometry.solid(face)];
        if self.geometry.may_meet_solids(face) && (solid[0] | solid[1]).any() {
            return (
                self.or_image(below, solid[0], above, (face, axis)),
                self.or_image(above, solid[1], below, (face, axis)),
            );
        }
        (below, above)
    }

    pub fn find_gradients<S: Simd>(self, sweeper: Sweeper<S>, gradients: &mut Field) {
        sweeper.reading(&|| [self.values.stream().with_neighbours()]).fitted_to(self.geometry).run(
            self.geometry.grid.shape.interior(),
            gradients.rows(),
            #[inline(always)]
            move |at: At<S>, gradients| {
                axes!(D, |axis| {
                    let ((below, own), (_, above)) = (self.across(at, axis), self.across(at.shift(axis, 1), axis));
                    let weighted = (own.v - below.v) * (below.viscosity * self.geometry.per_distance(at, axis))
                        + (above.v - own.v) * (above.viscosity * self.geometry.per_distance(at.shift(axis, 1), axis));
                    let slope = weighted * (1.0 / (below.viscosity + above.viscosity));
                    for component in 0..D {
                        gradients.set(component * D + axis, at, slope[component]);
                    }
                });
                if const { D < 3 } && !at.is_plain && self.bends > 0.0 {
                    let radial = self.values.get(cell::V + D - 1, at);
                    gradients.set(hoop(D), at, self.bends * radial * self.geometry.per_radius(at));
                }
            },
        );
    }
}

/// What crosses a face along its axis, per breadth.
#[derive(Clone, Copy)]
pub struct Flux<S: Simd, const D: usize> {
    pub momentum: Vector<S, D>,
    pub energy: Pack<S>,
}
record!(Flux<D> { momentum, energy });

#[derive(Clone, Copy)]
pub struct Fluxes<'a, const D: usize> {
    cells: Cells<'a, D>,
    /// None without viscosity.
    gradients: Option<View<'a>>,
    conducts: bool,
    span: Span,
}

impl<'a, const D: usize> Fluxes<'a, D> {
    pub(super) fn new<S: Simd>(stage: &Stage<'a, S>, cells: &'a Field, gradients: &'a Field, span: Span) -> Self {
        let model = &stage.setup.model;
        let gradients = model.is_viscous().then(|| gradients.view());
        Self { cells: Cells::new(stage, cells), gradients, conducts: model.conducts(), span }
    }

    #[inline(always)]
    pub fn through<S: Simd>(&self, face: At<S>, axis: usize) -> Flux<S, D> {
        let (geometry, (below, above)) = (self.cells.geometry, self.cells.across(face, axis));
        let fluid = [geometry.fluid(face.shift(axis, -1)), geometry.fluid(face)];
        let (span, per_length) = (
            self.span.on(self.cells.values, face, axis).only(fluid[0] | fluid[1]) * geometry.area(face, axis),
            geometry.per_distance(face, axis),
        );
        let mut flux = Flux { momentum: Vector::zero(face.simd), energy: face.zero() };
        if self.conducts {
            flux.energy =
                harmonic_mean(below.conductivity, above.conductivity) * (below.t - above.t) * per_length * span;
        }
        let Some(gradients) = &self.gradients else { return flux };
        let per_sum = 1.0 / (below.viscosity + above.viscosity);
        let (of_below, of_above) = (below.viscosity * per_sum, above.viscosity * per_sum);
        let mut strain = (above.v - below.v) * per_length;
        strain[axis] = NORMAL * strain[axis];
        for other in 0..D {
            if other != axis {
                let (low, high) = gradients.across(axis * D + other, face, axis);
                strain[other] += (of_below * low + of_above * high).only(fluid[0] & fluid[1]);
                let (low, high) = gradients.across(other * D + other, face, axis);
                let stretch = of_below * fluid[0].select(low, high) + of_above * fluid[1].select(high, low);
                strain[axis] -= (2.0 - NORMAL) * stretch;
            }
        }
        if const { D < 3 } && !face.is_plain && self.cells.bends > 0.0 {
            let (low, high) = gradients.across(hoop(D), face, axis);
            let stretch = of_below * fluid[0].select(low, high) + of_above * fluid[1].select(high, low);
            strain[axis] -= (2.0 - NORMAL) * stretch;
        }
        flux.momentum = strain * (-2.0 * (below.viscosity * above.viscosity) * per_sum * span);
        flux.energy += flux.momentum.dot(below.v * of_below + above.v * of_above);
        flux
    }

    /// What the stress around the axis or the centre does to the radial momentum of a cell.
    #[inline(always)]
    fn hoop_force<S: Simd>(&self, gradients: View, at: At<S>) -> Pack<S> {
        let Cells { geometry, values, bends, .. } = &self.cells;
        // The part that a stiff solve takes implicitly is that of the present velocity.
        let mut strain = NORMAL * values.get(cell::V + D - 1, at) * geometry.per_radius(at)
            + gradients.get(hoop(D), at) * ((2.0 - NORMAL) * (bends.recip() - 1.0));
        for axis in 0..D {
            strain -= (2.0 - NORMAL) * gradients.get(axis * D + axis, at);
        }
        let time = self.span.everywhere + self.span.keeping_mass * values.get(cell::KEEPS_MASS, at);
        (-values.get(cell::VISCOSITY, at) * strain * spread(geometry, at) * time).only(geometry.fluid(at))
    }

    /// Sets `gains` to what the fluxes bring per volume of `target`, and the `earlier` ones.
    pub fn add_up<S: Simd>(self, stage: &Stage<S>, target: Geometry, earlier: Option<View>, gains: &mut Field) {
        let (values, grid, faces) = (self.cells.values, self.cells.geometry.grid, Faces::<S, Flux<S, D>, D>::at(0));
        let reads =
            || [values.stream().with_neighbours(), Stream::of(self.gradients).with_neighbours(), Stream::of(earlier)];
        stage.sweeper.reading(&reads).reduce_in_passes::<_, 0, 0>(
            grid.shape.interior(),
            gains.rows(),
            stage.scratch,
            #[inline(always)]
            move |row, line, gains, _| {
                faces.fill_fitted(row, line.reborrow(), (&self, &target), #[inline(always)] |fluxes, face, axis| fluxes.through(face, axis));
                passes!(row, fitted to target, |at| {
                let (mut momentum, mut energy) = (Vector::<S, D>::zero(at.simd), at.zero());
                axes!(D, |axis| {
                    let (low, high) = faces.around(line, at, axis);
                    momentum = momentum + (low.momentum - high.momentum) * target.per_volume(at, axis);
                    energy += (low.energy - high.energy) * target.per_volume(at, axis);
                });
                if let Some(gradients) =
                    self.gradients.filter(|_| const { D < 3 } && !at.is_plain && self.cells.bends > 0.0)
                {
                    momentum[D - 1] += self.hoop_force(gradients, at);
                }
                let mut work = momentum.dot(values.vector(cell::V, at));
                let mut heat = energy - work;
                if let Some(earlier) = &earlier {
                    momentum = momentum + earlier.vector(gain::MOMENTUM, at);
                    (work, heat) = (work + earlier.get(gain::WORK, at), heat + earlier.get(gain::HEAT, at));
                }
                gains.set_all(gain::WORK, at, [work, heat]);
                gains.set_all(gain::MOMENTUM, at, momentum.0);
});
            },
        );
    }
}

/// The distance across a face, over the width of the cell below it and of the cell above.
#[inline(always)]
pub fn narrowness<S: Simd>(geometry: &Geometry, face: At<S>, axis: usize) -> [Pack<S>; 2] {
    let [below, above] = [face.shift(axis, -1), face];
    let distance = 0.5 * (geometry.width(below, axis) + geometry.width(above, axis));
    [distance * geometry.per_width(below, axis), distance * geometry.per_width(above, axis)]
}

#[inline(always)]
pub fn harmonic_mean<S: Simd>(a: Pack<S>, b: Pack<S>) -> Pack<S> {
    2.0 * (a * b) / (a + b)
}
