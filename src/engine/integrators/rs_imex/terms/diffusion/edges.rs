//! The conditions on the sides, as rules for the ghost cells.

use super::cell;
use super::rubbing::Rubbing;
use crate::closures::eddy::{self, Eddy};
use crate::forcing::Interior;
use crate::grid::{Allocator, Column, Field, OutOfMemory};
use crate::setup::{Kind, Setup, value};
use crate::simd::scalar;
use crate::state::{Purity, primitive};

/// A ghost is `offset` plus its cell's value, or less that value if the face `is_fixed`.
#[derive(Clone, Copy)]
struct Rule {
    is_fixed: bool,
    offset: f64,
}

impl Rule {
    const NO_GRADIENT: Self = Self { is_fixed: false, offset: 0.0 };

    fn fixed(value: f64) -> Self {
        Self { is_fixed: true, offset: 2.0 * value }
    }
}

struct Edge {
    column: Column,
    is_wall: bool,
    t: Rule,
    v: [Rule; 3],
}

impl Edge {
    fn rule(&self, component: usize) -> Rule {
        if component == cell::T { self.t } else { self.v[component - cell::V] }
    }
}

/// One for each boundary face of this process.
pub struct Edges(Vec<Edge>);

impl Edges {
    pub fn new(allocator: &mut Allocator, setup: &Setup) -> Result<Self, OutOfMemory> {
        allocator.reserved(setup.grid.boundary_faces()).map(Self)
    }

    /// Takes the values after `share` of the call.
    pub fn find(&mut self, interior: Interior, share: f64, cells: &Field, rubbing: Option<Rubbing>) {
        let (grid, forcing) = (&interior.setup.grid, interior.forcing);
        self.0.clear();
        self.0.extend(forcing.faces(grid.shape.dims, share).map(|given| {
            let (column, values, normal) = (given.column, &given.values, given.column.side.axis);
            let mut edge =
                Edge { column, is_wall: given.kind.is_wall(), t: Rule::NO_GRADIENT, v: [Rule::NO_GRADIENT; 3] };
            let grains = rubbing.filter(|rubbing| rubbing.acts(interior.geometry().at(column.first)).in_first_lane());
            let grains = grains.map(|rubbing| rubbing.packing.phase);
            if given.kind == Kind::NoSlip {
                let first = grains
                    .map_or(primitive::flowing(interior.setup), |phase| primitive::phase_v(grid.shape.dims, phase));
                for axis in 0..grid.shape.dims {
                    edge.v[axis] = Rule::fixed(interior.on_wall(first + axis, column, values[value::wall_v(axis)]));
                }
            }
            if given.kind == Kind::Inflow {
                let ((face, _), model) = (interior.face(&given, true), &interior.setup.model);
                edge.t = Rule::fixed(face.mix.primitives(model).1);
                // Grains stand on a side that lets only the fluid in.
                let presence = |phase: usize| {
                    Purity::new(&interior.setup.settings).presence(scalar(face.mix.volumes()[phase])).first()
                };
                let of_grains = |phase: usize, axis| presence(phase) * face.phase_velocities(axis)[phase];
                edge.v = [0, 1, 2]
                    .map(|axis| Rule::fixed(grains.map_or(face.flowing(model, axis), |phase| of_grains(phase, axis))));
            } else if edge.is_wall && !forcing.is_solid(column.first) {
                edge.v[normal] = Rule::fixed(values[value::WALL_VELOCITY]);
                let (t, flux) = (values[value::WALL_T], values[value::WALL_HEAT_FLUX]);
                if !t.is_nan() {
                    edge.t = Rule::fixed(interior.on_wall(primitive::T, column, t));
                } else if !flux.is_nan() {
                    let factor = Eddy::factor(interior.eddy, eddy::HEAT, normal, column.first);
                    edge.t.offset = flux * interior.geometry().side_width(column, 0)
                        / (factor * cells.at(cell::CONDUCTIVITY, column.first));
                }
            }
            edge
        }));
    }

    pub fn fill_cells(&self, setup: &Setup, cells: &mut Field) {
        setup.grid.halo.fill(cells, 1, &[]);
        for edge in &self.0 {
            for component in [cell::T].into_iter().chain(cell::V..cell::V + setup.grid.shape.dims) {
                let (Rule { is_fixed, offset }, own) = (edge.rule(component), cells.at(component, edge.column.first));
                *cells.at_mut(component, edge.column.cell(-1)) = offset + if is_fixed { -own } else { own };
            }
        }
    }

    /// The normal velocity does not change along a wall.
    pub fn fill_gradients(&self, setup: &Setup, gradients: &mut Field) {
        setup.grid.halo.fill(gradients, 1, &[]);
        let dims = setup.grid.shape.dims;
        for Edge { column, .. } in self.0.iter().filter(|edge| edge.is_wall) {
            for component in (0..dims).map(|axis| column.side.axis * dims + axis) {
                *gradients.at_mut(component, column.cell(-1)) = -gradients.at(component, column.first);
            }
        }
    }

    /// The faces on which a component of the cells is given.
    pub fn fixing(&self, component: usize) -> impl Iterator<Item = Column> {
        self.0.iter().filter(move |edge| edge.rule(component).is_fixed).map(|edge| edge.column)
    }
}
