//! The sizes of the cells and faces along each axis, in tables that kernels load packs from.

use super::{Allocator, At, GHOSTS, Grid, OutOfMemory};
use crate::simd::{Pack, Simd};

/// The most lanes of a pack.
const LANES: usize = 8;

/// Each is of cell `i` or of its low face.
#[derive(Clone, Copy)]
pub enum Size {
    Width,
    PerWidth,
    /// In the axis's unit.
    Volume,
    PerVolume,
    /// The inverse of the centre's coordinate.
    PerRadius,
    /// From centre to centre.
    PerDistance,
    /// The part of that distance which lies in the cell below.
    LowerShare,
    Area,
    /// 0 for a face without area.
    PerArea,
}
const SIZES: usize = Size::PerArea as usize + 1;

/// Each size at [`LANES`] places, and at the next ones that a pack from there may reach. So one check covers a load.
type Tile = [[f64; 2 * LANES]; SIZES];

#[derive(Debug)]
struct Table {
    tiles: Vec<Tile>,
    /// The places from one index to the next.
    stride: usize,
}

#[derive(Debug)]
pub struct Sizes([Table; 3]);

impl Sizes {
    /// For this process's cells and their ghosts.
    pub fn new(allocator: &mut Allocator, grid: &Grid) -> Result<Self, OutOfMemory> {
        let mut table = |axis: usize| {
            // Across the rows, all lanes have one value. So each is repeated, and every axis is loaded alike.
            let stride = if grid.axes[axis].is_even() { 0 } else { [1, LANES, LANES][axis] };
            let count = 1 + stride * (grid.shape.cells[axis] + 2 * GHOSTS) / LANES;
            let mut tiles: Vec<Tile> = allocator.zeroed(&[count], 0)?;
            for (tile, lane) in (0..count).flat_map(|tile| (0..2 * LANES).map(move |lane| (tile, lane))) {
                let index = (tile * LANES + lane).checked_div(stride).map_or(0, |n| n as isize - GHOSTS as isize);
                let sizes = Self::find(grid, axis, grid.block().first[axis] as isize + index);
                tiles[tile].iter_mut().zip(sizes).for_each(|(values, size)| values[lane] = size);
            }
            Ok(Table { tiles, stride })
        };
        Ok(Self([table(0)?, table(1)?, table(2)?]))
    }

    fn find(grid: &Grid, axis: usize, index: isize) -> [f64; SIZES] {
        let line = &grid.axes[axis];
        let [below, cell] = [index - 1, index].map(|index| line.image(index, grid.is_periodic(axis)));
        let (width, volume, both) = (line.width(cell), line.volume(cell), line.width(below) + line.width(cell));
        let area = line.shell.area(line.edge(index.clamp(0, line.cells as isize) as usize));
        [
            width,
            width.recip(),
            volume / line.unit(),
            volume.recip(),
            line.centre(cell).recip(),
            2.0 / both,
            line.width(below) / both,
            area,
            if area > 0.0 { area.recip() } else { 0.0 },
        ]
    }

    #[inline(always)]
    pub fn get<S: Simd>(&self, size: Size, at: At<S>, axis: usize) -> Pack<S> {
        let (Table { tiles, stride }, [i, j, k]) = (&self.0[axis], at.index);
        let index = if axis == 0 {
            i
        } else if axis == 1 {
            j
        } else {
            k
        };
        let place = (index + GHOSTS as isize) as usize * stride;
        Pack::read(at.simd, &tiles[place / LANES][size as usize][place % LANES..][..Pack::<S>::LANES])
    }
}
