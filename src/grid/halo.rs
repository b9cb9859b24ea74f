//! Ghost cells. All data that crosses the edge of the grid passes through [`Halo::fill`].

use super::{At, Field, Shape};
use crate::simd::{Mask, Precision, Simd};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Boundary {
    Periodic,
    /// A free-slip wall: the ghosts mirror the interior.
    Wall,
    /// Zero gradient: the ghosts repeat the last cell.
    Open,
}

/// The low and the high boundary of each axis.
#[derive(Clone, Copy, Debug)]
pub struct Halo {
    pub sides: [[Boundary; 2]; 3],
}

impl Halo {
    pub fn is_periodic(&self, axis: usize) -> bool {
        self.sides[axis][0] == Boundary::Periodic
    }

    /// Fills `depth` layers of ghosts, corners included. `vectors` holds the first component of
    /// each vector, whose normal part changes sign at a wall.
    pub fn fill<T: Precision>(&self, field: &mut Field<T>, depth: usize, vectors: &[usize]) {
        for axis in 0..field.shape.dims {
            self.fill_axis(field, axis, depth, vectors);
        }
    }

    /// Fills one layer on the periodic axes, for operators that couple nothing across the others.
    pub fn wrap<T: Precision>(&self, field: &mut Field<T>) {
        for axis in (0..field.shape.dims).filter(|&axis| self.is_periodic(axis)) {
            self.fill_axis(field, axis, 1, &[]);
        }
    }

    fn fill_axis<T: Precision>(&self, field: &mut Field<T>, axis: usize, depth: usize, vectors: &[usize]) {
        let n = field.shape.cells[axis] as isize;
        for layer in 0..depth as isize {
            let layers = [0, 1].map(|side| {
                let boundary = self.sides[axis][side];
                let inward = match boundary {
                    Boundary::Periodic => n - 1 - layer % n,
                    Boundary::Wall => layer.min(n - 1),
                    Boundary::Open => 0,
                };
                let (ghost, source) = if side == 0 { (-1 - layer, inward) } else { (n + layer, n - 1 - inward) };
                Layer { ghost, source, flipped: if boundary == Boundary::Wall { vectors } else { &[] } }
            });
            if axis == 0 {
                copy_columns(field, &layers);
            } else {
                layers.iter().for_each(|layer| copy_rows(field, axis, layer, depth as isize));
            }
        }
    }

    /// The faces `at`, normal to `axis`, that fluid can cross.
    #[inline(always)]
    pub fn passable<S: Simd>(&self, shape: &Shape, at: At<S>, axis: usize) -> Mask<S> {
        let [low, high] = self.sides[axis];
        let end = shape.cells[axis] as isize + isize::from(high != Boundary::Wall);
        !at.below(axis, isize::from(low == Boundary::Wall)) & at.below(axis, end)
    }

    /// The faces `at`, normal to `axis`, that join two different cells.
    #[inline(always)]
    pub fn joining<S: Simd>(&self, shape: &Shape, at: At<S>, axis: usize) -> Mask<S> {
        let wraps = isize::from(self.is_periodic(axis) && shape.cells[axis] > 1);
        !at.below(axis, 1 - wraps) & at.below(axis, shape.cells[axis] as isize + wraps)
    }
}

/// One layer of ghosts and the layer of cells that it copies.
struct Layer<'a> {
    ghost: isize,
    source: isize,
    flipped: &'a [usize],
}

fn copy_columns<T: Precision>(field: &mut Field<T>, layers: &[Layer; 2]) {
    let (shape, strides, data) = (field.shape, field.strides, &mut field.data[..]);
    for k in 0..shape.cells[2] as isize {
        let plane = shape.row(0, k);
        for line in 0..shape.cells[1] * field.components {
            for layer in layers {
                data[strides.position(line, layer.ghost, plane)] = data[strides.position(line, layer.source, plane)];
            }
        }
        for layer in layers {
            for &normal in layer.flipped {
                for row in plane..plane + shape.cells[1] as isize {
                    let value = &mut data[strides.position(normal, layer.ghost, row)];
                    *value = -*value;
                }
            }
        }
    }
}

fn copy_rows<T: Precision>(field: &mut Field<T>, axis: usize, layer: &Layer, depth: isize) {
    let (shape, strides) = (field.shape, field.strides);
    let others = if axis == 1 { 0..shape.cells[2] as isize } else { -depth..shape.cells[1] as isize + depth };
    for other in others {
        let row = |index| if axis == 1 { shape.row(index, other) } else { shape.row(other, index) };
        let source = strides.position(0, -depth, row(layer.source));
        field.data.copy_within(source..source + strides.row as usize, strides.position(0, -depth, row(layer.ghost)));
        for vector in layer.flipped {
            let start = strides.position(vector + axis, -depth, row(layer.ghost));
            field.data[start..][..strides.component as usize].iter_mut().for_each(|value| *value = -*value);
        }
    }
}
