//! The move from a level that the processes share to one that each of them holds whole.

use super::level::Level;
use super::mass;
use crate::grid::{Block, Field, Shape};

pub struct Gather {
    /// This process's part of the first level that is held whole.
    pub part: Level,
    /// The parts of all processes.
    pub blocks: Vec<Block>,
}

impl Gather {
    /// Copies the first `components` of the field that `pick` chooses, from every part into `whole`.
    pub fn collect(&mut self, whole: &mut Level, pick: fn(&mut Level) -> &mut Field<f32>, components: usize) {
        let (team, dims) = (self.part.halo.team.clone().expect("only a team has parts"), self.part.shape.dims);
        let (own, whole) = (&*pick(&mut self.part), pick(whole));
        let lines = move |cells| {
            Shape { dims, cells }.interior().rows().flat_map(move |row| (0..components).map(move |n| (n, row)))
        };
        let pack = |bytes: &mut Vec<u8>| {
            let cells = own.shape().cells;
            lines(cells).for_each(|(n, row)| bytes.extend(bytemuck::cast_slice(own.line(n, row, cells[0]))));
        };
        let unpack = |mut bytes: &[u8]| {
            for &block @ Block { first, cells } in &self.blocks {
                for (n, (j, k)) in lines(cells) {
                    let line = &mut whole.line_mut(n, (first[1] + j, first[2] + k), block.end(0))[first[0]..];
                    let source = bytes.split_off(..size_of_val(line)).expect("the lengths add up");
                    bytemuck::cast_slice_mut(line).copy_from_slice(source);
                }
            }
        };
        let bytes = |block: &Block| block.cells.iter().product::<usize>() * components * size_of::<f32>();
        team.gather(self.blocks.iter().map(bytes), pack, unpack);
    }

    pub fn collect_coefficients(&mut self, whole: &mut Level, unknowns: usize) {
        self.collect(whole, |level| &mut level.mass, mass::components(unknowns));
        self.collect(whole, |level| &mut level.coupling, unknowns * self.part.shape.dims);
    }

    /// Copies this process's cells of the solution from `whole` into its part.
    pub fn take_solution(&mut self, whole: &Level, unknowns: usize) {
        let Level { shape, first, x, .. } = &mut self.part;
        for (n, (j, k)) in shape.interior().rows().flat_map(|row| (0..unknowns).map(move |n| (n, row))) {
            let line = whole.x.line(n, (first[1] + j, first[2] + k), first[0] + shape.cells[0]);
            x.line_mut(n, (j, k), shape.cells[0]).copy_from_slice(&line[first[0]..]);
        }
    }
}
