//! The move from a level that the processes share to one that each of them holds whole.

use super::level::Level;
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
}
