//! One axis of the whole grid: where its faces lie, and how much space its cells hold.

use std::f64::consts::{PI, TAU};
use std::sync::Arc;

/// What the faces across an axis are.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Shell {
    Plane,
    Cylinder,
    Sphere,
}

impl Shell {
    /// The number of directions in which it curves.
    #[inline]
    pub fn bends(self) -> usize {
        self as usize
    }

    pub fn area(self, radius: f64) -> f64 {
        match self {
            Self::Plane => 1.0,
            Self::Cylinder => TAU * radius,
            Self::Sphere => 4.0 * PI * radius * radius,
        }
    }

    /// The radius that encloses `volume` more than `radius` does.
    pub fn beyond(self, radius: f64, volume: f64) -> f64 {
        match self {
            Self::Plane => radius + volume,
            Self::Cylinder => (radius * radius + volume / PI).max(0.0).sqrt(),
            Self::Sphere => (radius.powi(3) + 0.75 * volume / PI).max(0.0).cbrt(),
        }
    }
}

/// Its indices are those of the whole grid. An axis that a grid lacks has one cell, of width 1.
#[derive(Clone, Debug)]
pub struct Axis {
    pub cells: usize,
    pub ends: [f64; 2],
    /// The mean width.
    pub spacing: f64,
    /// None where the cells are even.
    pub edges: Option<Arc<[f64]>>,
    pub shell: Shell,
}

impl Axis {
    pub const ABSENT: Self = Self { cells: 1, ends: [0.0; 2], spacing: 1.0, edges: None, shell: Shell::Plane };

    pub fn even(cells: usize, ends: [f64; 2]) -> Self {
        Self { cells, ends, spacing: (ends[1] - ends[0]) / cells as f64, ..Self::ABSENT }
    }

    /// There must be at least two.
    pub fn with_edges(edges: &[f64]) -> Self {
        let cells = edges.len() - 1;
        Self { edges: Some(edges.into()), ..Self::even(cells, [edges[0], edges[cells]]) }
    }

    /// Whether all cells and faces are alike.
    pub fn is_even(&self) -> bool {
        self.edges.is_none() && self.shell == Shell::Plane
    }

    pub fn edge(&self, face: usize) -> f64 {
        self.edges.as_ref().map_or(self.ends[0] + face as f64 * self.spacing, |edges| edges[face])
    }

    #[inline]
    pub fn centre(&self, cell: usize) -> f64 {
        match &self.edges {
            Some(edges) => 0.5 * (edges[cell] + edges[cell + 1]),
            None => self.ends[0] + (cell as f64 + 0.5) * self.spacing,
        }
    }

    pub fn width(&self, cell: usize) -> f64 {
        self.edges.as_ref().map_or(self.spacing, |edges| edges[cell + 1] - edges[cell])
    }

    pub fn least_width(&self) -> f64 {
        let cells = if self.edges.is_some() { self.cells } else { 1 };
        (0..cells).map(|cell| self.width(cell)).fold(f64::INFINITY, f64::min)
    }

    /// The integral of the shell's area over a cell. Simpson's rule is exact for it.
    pub fn volume(&self, cell: usize) -> f64 {
        let [low, middle, high] = [self.edge(cell), self.centre(cell), self.edge(cell + 1)].map(|r| self.shell.area(r));
        self.width(cell) * ((low + high + 4.0 * middle) / 6.0)
    }

    /// A volume that is typical of its cells.
    pub fn unit(&self) -> f64 {
        self.spacing * self.shell.area(0.5 * (self.ends[0] + self.ends[1]))
    }

    /// A coordinate in cells from the low end. Beyond the ends, the outermost cells repeat.
    pub fn locate(&self, coordinate: f64) -> f64 {
        let Some(edges) = &self.edges else { return (coordinate - self.ends[0]) * self.spacing.recip() };
        let cell = edges[1..self.cells].partition_point(|&edge| edge <= coordinate);
        cell as f64 + (coordinate - edges[cell]) / self.width(cell)
    }

    /// The cell that an index stands for, which beyond the ends is a periodic or a mirror image.
    pub fn image(&self, index: isize, is_periodic: bool) -> usize {
        let count = self.cells as isize;
        let mirrored = if index < 0 { -1 - index } else { index.min(2 * count - 1 - index) };
        (if is_periodic { index.rem_euclid(count) } else { mirrored.clamp(0, count - 1) }) as usize
    }
}
