//! Fetching ahead. A kernel walks more rows at once, and shorter ones, than the processor can foresee.
//!
//! So a sweep is told what its kernel reads. While the kernel works on one row, the sweep loads a later
//! row of those fields and of its outputs, a little with each pack.

use super::{Region, View};
use std::cell::Cell;
use std::ops::Range;

const ROWS_AHEAD: isize = 3;
/// The most lines that are fetched for one row. Any further ones are left to the processor.
const MOST_LINES: usize = 96;
/// A sweep over fewer bytes than this finds them in the cache.
const CACHED_BYTES: usize = 1 << 20;

/// The part of a field that a sweep walks through. It is only a hint, and never affects a result.
#[derive(Clone, Copy, Debug, Default)]
pub struct Stream {
    /// The address of the first component of cell 0, and the bytes to the next component, row and plane.
    pub(super) start: usize,
    pub(super) strides: [isize; 3],
    pub(super) components: usize,
    pub(super) planes: &'static [isize],
    pub(super) is_on_faces: bool,
    /// The field's cells per cell of the sweep.
    pub(super) factors: [usize; 3],
}

impl Stream {
    /// That of a field which may be absent.
    #[inline]
    pub fn of(view: Option<View>) -> Self {
        view.map(|view| view.stream()).unwrap_or_default()
    }

    #[inline]
    pub fn only(self, components: Range<usize>) -> Self {
        let start = self.start.wrapping_add(components.start * self.strides[0] as usize);
        Self { start, components: components.len().min(self.components), ..self }
    }

    #[inline]
    pub fn when(self, is_read: bool) -> Self {
        if is_read { self } else { Self::default() }
    }

    /// In 3D: the planes, counted from the kernel's own, that it cannot expect in the cache.
    pub fn planes(self, planes: &'static [isize]) -> Self {
        Self { planes, ..self }
    }

    /// For cells that are read with their neighbours.
    pub fn with_neighbours(self) -> Self {
        self.planes(&[1])
    }

    /// For vectors that are read on all the faces of a cell.
    pub fn on_faces(self) -> Self {
        Self { is_on_faces: true, ..self }
    }

    /// For a field with `factors` cells per cell of the sweep.
    pub fn finer(self, factors: [usize; 3]) -> Self {
        Self { factors, ..self }
    }

    /// Visits each line that the row (0, 0) needs, as long as `length` bytes.
    pub(super) fn for_each_line(&self, dims: usize, length: usize, visit: &mut dyn FnMut(FetchedLine)) {
        let ([component, row, plane], [fi, fj, fk]) = (self.strides, self.factors.map(|factor| factor as isize));
        for &own in if dims == 3 { self.planes } else { &[0] } {
            for n in 0..self.components as isize {
                let first = own + isize::from(self.is_on_faces && dims == 3 && n % 3 == 2);
                for child in 0..fi * fj * fk {
                    let (i, j, k) = (child % fi, child / fi % fj, child / (fi * fj));
                    let offset =
                        n * component + i * length as isize + (j + ROWS_AHEAD * fj) * row + (k + first) * plane;
                    visit(FetchedLine {
                        start: self.start.wrapping_add_signed(offset),
                        strides: [fj * row, fk * plane],
                    });
                }
            }
        }
    }
}

/// A stream, an array or a tuple of streams, or a closure that returns one. That runs only for a large sweep.
pub trait Streams {
    fn each(&self, visit: &mut dyn FnMut(Stream));
}

impl Streams for Stream {
    fn each(&self, visit: &mut dyn FnMut(Stream)) {
        visit(*self);
    }
}

impl<const N: usize> Streams for [Stream; N] {
    fn each(&self, visit: &mut dyn FnMut(Stream)) {
        self.iter().copied().for_each(visit);
    }
}

impl<A: Streams, B: Streams> Streams for (A, B) {
    fn each(&self, visit: &mut dyn FnMut(Stream)) {
        self.0.each(visit);
        self.1.each(visit);
    }
}

impl<F: Fn() -> R, R: Streams> Streams for F {
    fn each(&self, visit: &mut dyn FnMut(Stream)) {
        self().each(visit);
    }
}

/// A run of memory that moves on with the row of the sweep.
#[derive(Clone, Copy, Default)]
pub(super) struct FetchedLine {
    start: usize,
    strides: [isize; 2],
}

/// All that one sweep fetches.
pub(super) struct Plan {
    lines: [FetchedLine; MOST_LINES],
    count: usize,
}

type Visitor<'a> = &'a mut dyn FnMut(Stream);

impl Plan {
    /// None unless it is worth it. `streams` hands each stream to its argument. A number has `size` bytes.
    pub fn new(region: &Region, size: usize, streams: &dyn Fn(Visitor)) -> Option<Self> {
        let (length, bytes_per_line) = (region.extent[0] * size, region.shape.count() * size);
        if region.shape.dims == 1 || MOST_LINES * bytes_per_line < CACHED_BYTES {
            return None;
        }
        let mut plan = Self { lines: [FetchedLine::default(); MOST_LINES], count: 0 };
        streams(&mut |stream| {
            stream.for_each_line(region.shape.dims, length, &mut |line| {
                if let Some(place) = plan.lines.get_mut(plan.count) {
                    (*place, plan.count) = (line, plan.count + 1);
                }
            });
        });
        (plan.count * bytes_per_line >= CACHED_BYTES).then_some(plan)
    }
}

/// Deals the lines of a plan out among the passes that a kernel makes over a row.
pub(super) struct Lookahead<'a> {
    lines: &'a [FetchedLine],
    addresses: [Cell<usize>; MOST_LINES],
    /// The lines that each pass takes. It follows from the passes over the row before.
    share: Cell<usize>,
    passes: Cell<usize>,
}

impl<'a> Lookahead<'a> {
    pub fn new(plan: &'a Plan) -> Self {
        let (lines, addresses) = (&plan.lines[..plan.count], [const { Cell::new(0) }; MOST_LINES]);
        Self { lines, addresses, share: Cell::new(plan.count), passes: Cell::new(0) }
    }

    #[inline(always)]
    pub fn start_row(&self) {
        let passes = self.passes.replace(0);
        if passes > 0 {
            self.share.set(self.lines.len().div_ceil(passes));
        }
    }

    /// Where the lines start that the next pass over the row (j, k) is to fetch.
    #[inline(never)]
    pub fn deal(&self, j: usize, k: usize) -> &[Cell<usize>] {
        let first = self.passes.replace(self.passes.get() + 1) * self.share.get();
        let lines = self.lines.get(first..).unwrap_or_default();
        let addresses = &self.addresses[..lines.len().min(self.share.get())];
        for (address, FetchedLine { start, strides }) in addresses.iter().zip(lines) {
            address.set(start.wrapping_add_signed(j as isize * strides[0] + k as isize * strides[1]));
        }
        addresses
    }
}
