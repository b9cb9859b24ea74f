//! What the latest call exchanged with its surroundings. With the sources, that closes every balance.

use super::{Gravity, primitive};
use crate::grid::{Allocator, At, Column, Component, Field, Geometry, OutOfMemory, Read, Sheet, Sweeper, Write};
use crate::setup::Setup;
use crate::simd::Simd;

/// The components of [`Ledger::sides`]. All but the force are amounts that have left through a face.
pub mod entry {
    pub const MASSES: usize = 0;
    pub const ENERGY: usize = 2;
    /// On a face, along the side's axis, as a mean over the call.
    pub const FORCE: usize = 3;
    pub const MOMENTUM: usize = 4;

    pub const NAMES: [&str; 7] = [
        "outflow_m1",
        "outflow_m2",
        "outflow_energy",
        "force",
        "outflow_momentum_x",
        "outflow_momentum_y",
        "outflow_momentum_z",
    ];

    /// The force along any axis. The parts along the side are kept only where something diffuses.
    pub const fn force(side: crate::grid::Side, dims: usize, axis: usize) -> usize {
        if axis == side.axis { FORCE } else { MOMENTUM + dims + axis - (axis > side.axis) as usize }
    }
}

/// The component of [`Ledger::solid_force`] that holds the mean power of the heat, where something diffuses.
pub const fn solid_heat(dims: usize) -> usize {
    dims
}

pub struct Ledger {
    /// One for each of `Grid::bounded_sides`.
    pub sides: Vec<Sheet>,
    /// The mean force on each solid cell, once there is a mask.
    pub solid_force: Option<Field>,
    /// The energy and the momentum that gravity has added to the whole grid.
    pub gravity: [f64; 4],
    /// The same for surface tension.
    pub tension: [f64; 4],
    /// The same for the walls of a duct, by their pressure and friction.
    pub duct: [f64; 4],
}

/// Where the pressure and the density of the cells are found.
#[derive(Clone, Copy)]
pub struct Load<'a> {
    pub pressure: Component<'a>,
    /// What must be added to the pressure.
    pub level: f64,
    pub density: Component<'a>,
    /// The force per volume that sources add.
    pub force: Option<Component<'a>>,
    pub gravity: Gravity<'a>,
}

impl Load<'_> {
    /// The pressure on a wall at rest, which also bears the body force on half a cell.
    pub fn on_wall(&self, geometry: Geometry, column: Column) -> f64 {
        let [p, rho] = [self.pressure, self.density].map(|Component { field, index }| field.at(index, column.first));
        let axis = column.side.axis;
        let source = self.force.map_or(0.0, |force| force.field.at(force.index + axis, column.first));
        let outward = rho * self.gravity.outward(geometry, column, 0) + source * column.side.outward();
        self.level + p + outward * 0.5 * geometry.side_width(column, 0)
    }
}

impl Ledger {
    pub const GRAVITY_NAMES: [&str; 4] =
        ["gravity_energy", "gravity_momentum_x", "gravity_momentum_y", "gravity_momentum_z"];
    pub const TENSION_NAMES: [&str; 4] =
        ["tension_energy", "tension_momentum_x", "tension_momentum_y", "tension_momentum_z"];
    pub const DUCT_NAMES: [&str; 4] = ["duct_energy", "duct_momentum_x", "duct_momentum_y", "duct_momentum_z"];

    pub fn new(allocator: &mut Allocator, setup: &Setup) -> Result<Self, OutOfMemory> {
        let (grid, dims) = (&setup.grid, setup.grid.shape.dims);
        let entries = entry::MOMENTUM + dims + if setup.model.diffuses() { dims - 1 } else { 0 };
        let sides = grid.bounded_sides().map(|side| Sheet::new(allocator, grid, side, entries));
        let sides = sides.collect::<Result<_, _>>()?;
        Ok(Self { sides, solid_force: None, gravity: [0.0; 4], tension: [0.0; 4], duct: [0.0; 4] })
    }

    pub fn make_room_for_solids(&mut self, allocator: &mut Allocator, setup: &Setup) -> Result<(), OutOfMemory> {
        if self.solid_force.is_none() {
            let components = setup.grid.shape.dims + usize::from(setup.model.diffuses());
            self.solid_force = Some(Field::new(allocator, setup.grid.shape, components)?);
        }
        Ok(())
    }

    pub fn clear(&mut self) {
        self.sides.iter_mut().for_each(Sheet::clear);
        self.solid_force.iter_mut().for_each(|field| field.fill(0.0));
        [self.gravity, self.tension, self.duct] = [[0.0; 4]; 3];
    }

    pub fn copy_from(&mut self, other: &Self) {
        self.sides.iter_mut().zip(&other.sides).for_each(|(own, other)| own.copy_from(other));
        self.solid_force.iter_mut().zip(&other.solid_force).for_each(|(own, other)| own.copy_from(other));
        (self.gravity, self.tension, self.duct) = (other.gravity, other.tension, other.duct);
    }

    /// The ledger of a state that no step has produced: nothing has crossed, and the forces are the present ones.
    pub fn open<S: Simd>(&mut self, sweeper: Sweeper<S>, geometry: Geometry, gravity: Gravity, primitives: &Field) {
        self.clear();
        let load = Load {
            pressure: Component { field: primitives, index: primitive::P },
            level: 0.0,
            density: Component { field: primitives, index: primitive::RHO },
            force: None,
            gravity,
        };
        for sheet in &mut self.sides {
            for (n, column) in sheet.columns().filter(|(_, column)| !geometry.is_solid(column.first)) {
                let area = geometry.side_area(column) * geometry.outward_breadth(column);
                sheet.component_mut(entry::FORCE)[n] = area * load.on_wall(geometry, column);
            }
        }
        self.add_solid_force(sweeper, geometry, load, 1.0);
    }

    /// Adds `weight` times the force that the fluid's pressure puts on each solid cell.
    pub fn add_solid_force<S: Simd>(&mut self, sweeper: Sweeper<S>, geometry: Geometry, load: Load, weight: f64) {
        let Some(force) = self.solid_force.as_mut().filter(|_| geometry.has_solids()) else { return };
        let (grid, sources) = (geometry.grid, load.force.map(|force| (force.field.view(), force.index)));
        let (pressure, density) = (load.pressure.field.view(), load.density.field.view());
        sweeper.run(
            grid.shape.interior(),
            force.rows(),
            #[inline(always)]
            move |at: At<S>, force| {
                if !geometry.solid(at).any() {
                    return;
                }
                for axis in 0..grid.shape.dims {
                    let mut push = at.zero();
                    for (end, sign) in [(0, 1.0), (1, -1.0)] {
                        let (face, fluid) = (at.shift(axis, end), at.shift(axis, 2 * end - 1));
                        let p = load.level + pressure.get(load.pressure.index, fluid);
                        let mut body = density.get(load.density.index, fluid) * load.gravity.in_cell(fluid, axis);
                        if let Some((rates, first)) = sources {
                            body += rates.get(first + axis, fluid);
                        }
                        let on_face = sign * p + 0.5 * geometry.width(fluid, axis) * body;
                        push += (on_face * geometry.area(face, axis)).only(geometry.fluid(fluid));
                    }
                    let added =
                        (push * geometry.breadth(at, axis) * (weight * grid.unit_volume())).only(geometry.solid(at));
                    force.set(axis, at, force.get(axis, at) + added);
                }
            },
        );
    }
}
