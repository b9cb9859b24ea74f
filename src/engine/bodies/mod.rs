//! Bodies that cut the cells. docs/method.md has the formulas.
//!
//! Every process holds all bodies. Few cells are near one, so the work on them is not vectorised.

mod body;
mod bounds;
mod capacity;
mod clip;
mod cutter;
mod lattice;
mod leap;
pub mod loads;
mod mesh;
mod path;
mod thicken;
mod trade;
mod walls;

pub use body::{Body, Outline};
pub use bounds::Bounds;
pub use cutter::{Cutter, Interval};
pub use glam::DVec3;
pub use lattice::Lattice;
pub use mesh::{Facet, Mesh, find_gap};
pub use path::Path;
pub use walls::{Cuts, Wall};

use crate::setup::Setup;

#[derive(Clone, Default)]
pub struct Bodies {
    pub list: Vec<Body>,
    /// Whether a velocity has jumped since the latest step.
    pub have_jumped: bool,
}

impl Bodies {
    /// The inverse of the step that their present speeds allow.
    pub fn present_rate(&self, setup: &Setup) -> f64 {
        self.rate(setup, |body| body.speed(Path::present_speed))
    }

    /// The same for their speeds in a call of that `length`. It is 0 if they stay.
    pub fn rate_during(&self, setup: &Setup, length: f64) -> f64 {
        self.rate(setup, |body| body.speed(|path| path.top_speed(length)) + body.deformation() / length)
    }

    fn rate(&self, setup: &Setup, speed: impl Fn(&Body) -> f64) -> f64 {
        let travel = setup.settings.cfl.min(body::MOST_TRAVEL) * setup.grid.finest_spacing();
        self.list.iter().map(speed).fold(0.0, f64::max) / travel
    }

    /// Whether that call starts with a sudden change of a velocity.
    pub fn jolt(&self, length: f64) -> bool {
        let jolts = |body: &Body| body.deformation() > 0.0 || body.paths().iter().any(|path| path.jumps(length));
        self.have_jumped || self.list.iter().any(jolts)
    }

    pub fn end_call(&mut self, length: f64) {
        self.have_jumped = self.list.iter().any(|body| body.deformation() > 0.0);
        self.list.iter_mut().for_each(|body| body.end_call(length));
    }
}
