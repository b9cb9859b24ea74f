//! Surface tension, as the acceleration σκ∇α/ρ of the faces (Popinet 2009).
//!
//! It has the differences and the density of ∇P/ρ, so the two cancel exactly where κ is uniform. The interface is
//! that of the reference solution, which is predicted for the end of the stage.

use super::super::stage::Stage;
use super::super::stage::reference::{self, Reference, matter};
use crate::grid::{Allocator, At, GHOSTS, OutOfMemory, Write};
use crate::integrators::clock::Clock;
use crate::interface::{Curvatures, Fractions, Interface, Surface};
use crate::setup::Setup;
use crate::simd::Simd;

/// Work space.
pub struct Tension {
    interface: Interface,
    curvatures: Curvatures,
}

impl Tension {
    /// None without surface tension.
    pub fn new(allocator: &mut Allocator, setup: &Setup) -> Result<Option<Self>, OutOfMemory> {
        if !setup.model.has_tension() {
            return Ok(None);
        }
        let (interface, curvatures) = (Interface::new(allocator, setup)?, Curvatures::new(allocator, setup)?);
        Ok(interface.map(|interface| Self { interface, curvatures }))
    }

    /// Fills the pull of `reference`.
    pub fn pull<S: Simd>(&mut self, stage: &Stage<S>, reference: &mut Reference) {
        let Stage { setup, geometry, forcing, clock: Clock { share, .. }, .. } = *stage;
        setup.grid.halo.fill(&mut reference.matter, GHOSTS, &[]);
        let fractions = Fractions::new(setup, geometry, &reference.matter);
        self.interface.cut(fractions);
        let surface = Surface { interface: &self.interface, fractions };
        self.curvatures.find(surface, &|cell, side| forcing.wetting(surface, cell, side, share));

        let (grid, curvatures, cells) = (&setup.grid, self.curvatures.on_faces(), reference.cells.view());
        stage.sweeper.reading(&|| fractions.primitives.stream().only(matter::ALPHA..matter::ALPHA + 1)).run(
            grid.shape.all_faces(),
            reference.pull.rows(),
            #[inline(always)]
            move |face: At<S>, pull| {
                for axis in 0..grid.shape.dims {
                    let (below, above) = fractions.primitives.across(matter::ALPHA, face, axis);
                    let rise = fractions.purity.without_wisps(above) - fractions.purity.without_wisps(below);
                    let (acts, mut acceleration) = (rise.abs().gt(0.0) & geometry.joining(face, axis), face.zero());
                    if acts.any() {
                        let force = setup.model.surface_tension
                            * geometry.per_distance(face, axis)
                            * rise
                            * curvatures.at(face, axis);
                        acceleration = (force / geometry.mean(cells, reference::RHO, face, axis)).only(acts);
                    }
                    pull.set(axis, face, acceleration);
                }
            },
        );
    }
}
