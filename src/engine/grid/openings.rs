//! What bodies leave open of the cells and faces.

use super::{Allocator, Field, OutOfMemory, Shape, Zone};

/// The times within a step at which capacities are known.
#[derive(Clone, Copy)]
pub enum Moment {
    Start,
    FirstStage,
    End,
}

pub struct Openings {
    /// 1 in the cells that a mask or a body closes, and 0 elsewhere, ghosts included.
    pub solid: Field,
    /// The share of each face that bodies leave open.
    pub apertures: Field,
    /// The volume of fluid that each cell holds, over its own. A closed cell has none, unless some was trapped in it.
    pub held: Field,
    /// The same at each [`Moment`], with one layer of ghosts, and 1 in solid cells.
    pub capacities: [Field; 3],
    /// Around all cells that are solid or not whole.
    pub zone: Zone,
}

impl Openings {
    pub fn new(allocator: &mut Allocator, shape: Shape) -> Result<Self, OutOfMemory> {
        let mut field = |components| Field::new(allocator, shape, components);
        Ok(Self {
            solid: field(1)?,
            apertures: field(shape.dims)?,
            held: field(1)?,
            capacities: [field(1)?, field(1)?, field(1)?],
            zone: Zone::EMPTY,
        })
    }

    /// Copies what outlives a step.
    pub fn copy_from(&mut self, other: &Self) {
        self.solid.copy_from(&other.solid);
        self.apertures.copy_from(&other.apertures);
        self.held.copy_from(&other.held);
        self.capacities[Moment::Start as usize].copy_from(&other.capacities[Moment::Start as usize]);
        self.zone = other.zone;
    }
}
