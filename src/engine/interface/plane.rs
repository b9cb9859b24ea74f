//! A plane in the unit cube around the origin: the volume behind it, and its area (Scardovelli and Zaleski 2000).

/// Newton's method squares an error, and starts within a few percent.
const NEWTON_STEPS: usize = 4;

/// Phase 1 is where `normal`·x < `offset`. Lengths are in cells, and the normal need not be a unit vector.
#[derive(Clone, Copy, Debug)]
pub struct Plane {
    pub normal: [f64; 3],
    pub offset: f64,
}

/// The normal's magnitudes, rising. Depths count from the corner that the plane meets first.
struct Corner([f64; 3]);

impl Plane {
    /// The plane that has `share` of the cube behind it.
    #[inline]
    pub fn holding(normal: [f64; 3], share: f64) -> Self {
        let corner = Corner::new(normal);
        let distance = corner.centre() - corner.depth(share.min(1.0 - share));
        Self { normal, offset: if share < 0.5 { -distance } else { distance } }
    }

    /// The share of the cube behind it.
    #[inline]
    pub fn share(&self) -> f64 {
        let corner = Corner::new(self.normal);
        let part = corner.volume(corner.centre() - self.offset.abs());
        if self.offset < 0.0 { part } else { 1.0 - part }
    }

    /// How fast that share grows with the offset.
    #[inline]
    pub fn growth(&self) -> f64 {
        let corner = Corner::new(self.normal);
        corner.slope(corner.centre() - self.offset.abs())
    }

    /// The share of phase 1 in what crosses one `end` of the cube, while the fluid there moves by `travel`.
    ///
    /// That is a parallelepiped, so it is a cube with another plane.
    #[inline]
    pub fn swept_share(&self, axis: usize, end: usize, travel: [f64; 3]) -> f64 {
        let mut normal = self.normal;
        normal[axis] = self.normal[0] * travel[0] + self.normal[1] * travel[1] + self.normal[2] * travel[2];
        Self { normal, offset: self.offset + 0.5 * normal[axis] - (end as f64 - 0.5) * self.normal[axis] }.share()
    }
}

impl Corner {
    #[inline]
    fn new(normal: [f64; 3]) -> Self {
        let (x, y, z) = (normal[0].abs(), normal[1].abs(), normal[2].abs());
        // Comparisons in this form become instructions without a branch.
        let (least, most) = (|a: f64, b: f64| if a < b { a } else { b }, |a: f64, b: f64| if a > b { a } else { b });
        let (low, high) = (least(x, y), most(x, y));
        Self([least(low, z), most(low, least(high, z)), most(high, z)])
    }

    /// The depth of the cube's centre.
    #[inline]
    fn centre(&self) -> f64 {
        0.5 * (self.0[0] + self.0[1] + self.0[2])
    }

    #[inline]
    fn volume(&self, depth: f64) -> f64 {
        let [a, b, c] = self.0;
        match depth {
            ..=0.0 => 0.0,
            _ if depth >= a + b => (depth - 0.5 * (a + b)) / c,
            _ if depth < a => depth.powi(3) / (6.0 * a * b * c),
            _ => (3.0 * depth * (depth - a) + a * a - self.overhang(depth, 3)) / (6.0 * b * c),
        }
    }

    #[inline]
    fn slope(&self, depth: f64) -> f64 {
        let [a, b, c] = self.0;
        match depth {
            ..=0.0 => 0.0,
            _ if depth >= a + b => 1.0 / c,
            _ if depth < a => depth * depth / (2.0 * a * b * c),
            _ => (2.0 * depth - a - self.overhang(depth, 2)) / (2.0 * b * c),
        }
    }

    /// For the tips that reach beyond the second and third edge.
    #[inline]
    fn overhang(&self, depth: f64, power: i32) -> f64 {
        let [a, b, c] = self.0;
        if depth > b { ((depth - b).powi(power) + (depth - c).max(0.0).powi(power)) / a } else { 0.0 }
    }

    /// The inverse of [`Self::volume`], up to a half.
    #[inline]
    fn depth(&self, volume: f64) -> f64 {
        let [a, b, c] = self.0;
        if volume * c >= 0.5 * (a + b) {
            return volume * c + 0.5 * (a + b);
        }
        let scaled = 6.0 * b * c * volume;
        if scaled < a * a {
            return (scaled * a).cbrt();
        }
        let first = 0.5 * a + (scaled / 3.0 - a * a / 12.0).sqrt();
        let steps = if first > b { NEWTON_STEPS } else { 0 };
        (0..steps).fold(first, |depth, _| depth + (volume - self.volume(depth)) / self.slope(depth))
    }
}
