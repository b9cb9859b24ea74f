//! Surface tension, as the acceleration σκ∇α/ρ of the faces (Popinet 2009).
//!
//! It has the differences and the density of ∇P/ρ, so the two cancel exactly where κ is uniform. The interface is
//! that of the reference solution, which is predicted for the end of the stage.

use super::super::stage::Stage;
use super::super::stage::reference::{self, Reference, matter};
use crate::grid::{Allocator, At, Field, OutOfMemory, Write, axes};
use crate::integrators::clock::Clock;
use crate::interface::{ClosedSurfaces, Curvatures, Fractions, Interface, Surface, Tensed};
use crate::setup::Setup;
use crate::simd::Simd;

/// Work space.
pub struct Tension {
    interface: Interface,
    pub curvatures: Curvatures,
    closed: ClosedSurfaces,
}

impl Tension {
    /// None without surface tension.
    pub fn new(allocator: &mut Allocator, setup: &Setup) -> Result<Option<Self>, OutOfMemory> {
        if !setup.model.has_tension() {
            return Ok(None);
        }
        let (interface, curvatures) = (Interface::new(allocator, setup)?, Curvatures::new(allocator, setup)?);
        let closed = ClosedSurfaces::new(allocator, &setup.grid)?;
        Ok(interface.map(|interface| Self { interface, curvatures, closed }))
    }

    /// The planes, and two fields of curvatures.
    pub fn work_space(&mut self) -> [&mut Field; 3] {
        let [all, before] = self.curvatures.work_space();
        [self.interface.work_space(), all, before]
    }

    /// Fills the pull of `reference`. `spare` is work space of one component.
    pub fn pull<S: Simd>(&mut self, stage: &Stage<S>, reference: &mut Reference, spare: &mut Field) {
        let Stage { setup, geometry, forcing, clock: Clock { share, .. }, .. } = *stage;
        let fractions = Fractions::new(setup, geometry, &reference.matter);
        self.interface.cut(fractions);
        let surface = Surface { interface: &self.interface, fractions };
        let wetting = &|cell, side| forcing.wetting(surface, cell, side, share);
        let shores = &|cell| forcing.shore(geometry, cell);
        self.curvatures.find(surface, wetting, shores);

        let (grid, curvatures, cells) = (&setup.grid, self.curvatures.on_faces(), reference.cells.view());
        self.closed.balance(stage.sweeper, Tensed { fractions, curvatures, wetting, shores }, spare);
        let excesses = spare.view();
        stage.sweeper.reading(&|| fractions.primitives.stream().only(matter::ALPHA..matter::ALPHA + 1)).run(
            grid.shape.all_faces(),
            reference.pull.rows(),
            #[inline(always)]
            move |face: At<S>, pull| {
                axes!(grid.shape.dims, |axis| {
                    let rise = fractions.rise(face, axis);
                    let (acts, mut acceleration) = (rise.abs().gt(0.0), face.zero());
                    if acts.any() {
                        let force = setup.model.surface_tension
                            * geometry.per_distance(face, axis)
                            * rise
                            * (curvatures.at(face, axis) - excesses.face_mean(0, face, axis));
                        acceleration = (force / geometry.mean(cells, reference::RHO, face, axis)).only(acts);
                    }
                    pull.set(axis, face, acceleration);
                });
            },
        );
    }
}
