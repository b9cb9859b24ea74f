//! A box along the axes.

use glam::DVec3;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Bounds {
    pub low: DVec3,
    pub high: DVec3,
}

impl Bounds {
    pub fn around(points: impl Iterator<Item = DVec3>) -> Self {
        points.map(|point| Self { low: point, high: point }).reduce(Self::and).unwrap_or_default()
    }

    pub fn and(self, other: Self) -> Self {
        Self { low: self.low.min(other.low), high: self.high.max(other.high) }
    }

    pub fn middle(self) -> DVec3 {
        0.5 * (self.low + self.high)
    }

    /// 0 inside.
    pub fn squared_distance(self, point: DVec3) -> f64 {
        (self.low - point).max(point - self.high).max(DVec3::ZERO).length_squared()
    }

    /// The distance to the farthest corner.
    pub fn reach(self, point: DVec3) -> f64 {
        (self.high - point).max(point - self.low).length()
    }

    /// Whether a ray may touch the box.
    pub fn meets(self, origin: DVec3, direction: DVec3) -> bool {
        let (mut enters, mut leaves) = (0f64, f64::INFINITY);
        for axis in 0..3 {
            if direction[axis] == 0.0 {
                leaves = if (self.low[axis]..=self.high[axis]).contains(&origin[axis]) { leaves } else { -1.0 };
                continue;
            }
            let way = |end: DVec3| (end[axis] - origin[axis]) / direction[axis];
            let (low, high) = (way(self.low), way(self.high));
            (enters, leaves) = (enters.max(low.min(high)), leaves.min(low.max(high)));
        }
        enters <= leaves * (1.0 + 1e-9)
    }
}
