//! A side beyond which there is water up to a level.

use crate::grid::{Grid, Side};
use crate::waves::Train;
use std::f64::consts::TAU;

#[derive(Clone, Debug)]
pub struct Sea {
    pub side: Side,
    /// The side of the grid that is on top.
    pub top: Side,
    /// A coordinate along that axis.
    pub level: f64,
    /// They travel away from the side.
    pub train: Train,
    /// The speed of the waves that leave without an echo. An outlet has none, and holds its pressure.
    pub absorbed_speed: Option<f64>,
    /// The length in front of the side over which the flow is drawn towards the train.
    pub zone: f64,
}

impl Sea {
    /// Of the centre of a cell of this process, above the level.
    pub fn height(&self, grid: &Grid, index: usize) -> f64 {
        (grid.centre(self.top.axis, index) - self.level) * self.top.outward()
    }

    /// The same from the side.
    pub fn distance(&self, grid: &Grid, index: usize) -> f64 {
        (grid.centre(self.side.axis, index) - grid.axes[self.side.axis].ends[self.side.end]).abs()
    }

    /// The rate at which the zone draws at that distance. At the side it is twice the frequency of a deep wave as long as the zone.
    pub fn pull(&self, distance: f64) -> f64 {
        if distance >= self.zone {
            return 0.0;
        }
        2.0 * (TAU * self.train.water.gravity / self.zone).sqrt() * (1.0 - distance / self.zone).powi(2)
    }
}
