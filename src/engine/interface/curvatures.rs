//! The curvature that surface tension acts with, in every cell that the interface touches.

use super::contact::Contacts;
use super::{Shores, Surface, Wetting};
use crate::grid::{Allocator, At, Field, GHOSTS, OutOfMemory, View};
use crate::setup::Setup;
use crate::simd::{Pack, Simd};

/// A weight, which is 0 in a cell without a curvature, and the curvature times it.
const WEIGHT: usize = 0;
const WEIGHTED: usize = 1;
/// The weight of a pure cell, which counts only where the interface lies on a face.
const LEAST_WEIGHT: f64 = 1e-12;
/// On a smaller drop, in cells, the errors of the curvature would add up to a force that drives it through the
/// fluid. So its curvature is drawn towards the mean around it, this many times.
const RESOLVED_RADIUS: f64 = 5.0;
const SMOOTHINGS: usize = 2;

pub struct Curvatures {
    before: Field,
    all: Field,
    /// Once there has been a body.
    contacts: Option<Contacts>,
}

impl Curvatures {
    pub fn new(allocator: &mut Allocator, setup: &Setup) -> Result<Self, OutOfMemory> {
        let mut field = || Field::new(allocator, setup.grid.shape, WEIGHTED + 1);
        Ok(Self { before: field()?, all: field()?, contacts: None })
    }

    pub fn make_room_for_bodies(&mut self, allocator: &mut Allocator, setup: &Setup) -> Result<(), OutOfMemory> {
        if self.contacts.is_none() && setup.grid.shape.dims > 1 {
            self.contacts = Some(Contacts::new(allocator, setup.grid.shape)?);
        }
        Ok(())
    }

    pub fn find(&mut self, surface: Surface, wetting: Wetting, shores: Shores) {
        let (fractions, grid) = (surface.fractions, surface.fractions.geometry.grid);
        let bends = (fractions.dims() + grid.shell().bends() - 1).max(1) as f64;
        let per_radius = |cell| fractions.geometry.least_width(fractions.geometry.at(cell)).first() / bends;
        // A cell fades out as the interface leaves it, so the force does not jump.
        let weight = |cell| LEAST_WEIGHT + (fractions.smooth_share(cell) * (1.0 - fractions.smooth_share(cell))).sqrt();
        let mut contacts = self.contacts.as_mut().filter(|_| fractions.geometry.has_bodies());
        contacts.iter_mut().for_each(|contacts| contacts.survey(surface, shores));
        let near_bodies = |cell| contacts.as_ref()?.curvature(surface, cell);
        self.before.fill(0.0);
        fractions.fill_touched(&mut self.before, |cell, entry| {
            if let Some(curvature) = near_bodies(cell).or_else(|| surface.curvature_from_heights(cell, wetting)) {
                (entry[WEIGHT], entry[WEIGHTED]) = (weight(cell), weight(cell) * curvature);
            }
        });
        grid.halo.fill(&mut self.before, 1, &[]);
        self.all.copy_from(&self.before);
        let known = self.before.view();
        fractions.fill_touched(&mut self.all, |cell, entry| {
            if entry[WEIGHT] > 0.0 {
                return;
            }
            // On a resolved surface, a gap among the heights takes their mean, which keeps a uniform curvature uniform.
            let (mut all, mut with_heights, mut weighted) = (0.0, 0.0, 0.0);
            fractions.visit_near(cell, 1, |other| {
                all += weight(other) * f64::from(!fractions.geometry.is_solid(other));
                (with_heights, weighted) =
                    (with_heights + known.at(WEIGHT, other), weighted + known.at(WEIGHTED, other));
            });
            let is_gap = 3.0 * with_heights > all && RESOLVED_RADIUS * per_radius(cell) * weighted.abs() < with_heights;
            let curvature =
                if is_gap { weighted / with_heights } else { surface.curvature_without_heights(cell, wetting) };
            (entry[WEIGHT], entry[WEIGHTED]) = (weight(cell), weight(cell) * curvature);
        });
        for _ in 0..SMOOTHINGS {
            grid.halo.fill(&mut self.all, GHOSTS, &[]);
            self.before.copy_from(&self.all);
            let before = self.before.view();
            fractions.fill_mixed(&mut self.all, |cell, entry| {
                if 2.0 * RESOLVED_RADIUS * per_radius(cell) * entry[WEIGHTED].abs() < entry[WEIGHT] {
                    return;
                }
                let (mut weight, mut weighted) = (0.0, 0.0);
                fractions.visit_near(cell, 2, |other| {
                    (weight, weighted) = (weight + before.at(WEIGHT, other), weighted + before.at(WEIGHTED, other));
                });
                let (mean, radius) = (weighted / weight, weight / (weighted.abs() * per_radius(cell)));
                let share = ((RESOLVED_RADIUS - radius) / (RESOLVED_RADIUS - 1.0)).clamp(0.0, 1.0);
                entry[WEIGHTED] += share * (entry[WEIGHT] * mean - entry[WEIGHTED]);
            });
        }
        grid.halo.fill(&mut self.all, 1, &[]);
    }

    /// The result, and its drafts.
    pub fn work_space(&mut self) -> [&mut Field; 2] {
        [&mut self.all, &mut self.before]
    }

    pub fn on_faces(&self) -> FaceCurvatures<'_> {
        FaceCurvatures(self.all.view())
    }
}

#[derive(Clone, Copy)]
pub struct FaceCurvatures<'a>(View<'a>);

impl FaceCurvatures<'_> {
    #[inline(always)]
    pub fn at<S: Simd>(&self, face: At<S>, axis: usize) -> Pack<S> {
        let weight = self.0.face_mean(WEIGHT, face, axis);
        (self.0.face_mean(WEIGHTED, face, axis) / weight).only(weight.gt(0.0))
    }
}
