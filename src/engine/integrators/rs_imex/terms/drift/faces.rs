//! The slip on the faces, by which the phases cross them.

use super::super::super::stage::Stage;
use super::{Drift, slips};
use crate::closures::eddy::{self, Eddy};
use crate::grid::{At, Field, Geometry, Read, Tally, View, Write, axes};
use crate::simd::{Pack, Simd};
use crate::state::{Purity, flow};
use crate::transport::fallen::Rung;
use crate::transport::reconstruction::Reconstruction;

/// The drag changes by no more than so many times its own size, per change of α.
const STEEPEST: f64 = 20.0;
/// A face slips at most so much faster than its cells do. Their inertia would not allow more.
const MOST_EASING: f64 = 1.5;

/// The say of the cell below a face and of the cell above in its slip. A cell with one phase alone has none.
#[inline(always)]
pub fn weights<S: Simd>(geometry: &Geometry, slips: View, face: At<S>, axis: usize) -> [Pack<S>; 2] {
    let ((below, above), [lower, upper]) = (slips.across(slips::ALPHA, face, axis), geometry.shares(face, axis));
    let [below, above] = [lower * below * (1.0 - below), upper * above * (1.0 - above)];
    let per_sum = 1.0 / (below + above);
    [below * per_sum, above * per_sum]
}

/// A drag that depends on α sends waves of α through the mixture. So a face takes the drag from the side that those come
/// from, which is Godunov's choice. This is what that does to the `mean` slip.
#[inline(always)]
fn easing<S: Simd>(
    reconstruction: &Reconstruction,
    slips: View,
    (mean, [lower, upper]): (Pack<S>, [Pack<S>; 2]),
    face: At<S>,
    axis: usize,
) -> Pack<S> {
    let ((below, above), rise) = (slips.across(slips::EASE, face, axis), slips.jump(slips::ALPHA, face, axis));
    let side = reconstruction.upwind(face, axis, (above - below) * rise * mean);
    let change = reconstruction.value(slips, slips::EASE, side) / (lower * below + upper * above) - 1.0;
    let most = STEEPEST * rise.abs();
    (1.0 + change.min(most).max(-most)).min(MOST_EASING)
}

/// The slip by which eddies spread the phases, against the drag that would part them (Burns et al. 2004).
#[inline(always)]
fn dispersed<S: Simd>(
    geometry: &Geometry,
    (eddy, schmidt): (&Eddy, f64),
    slips: View,
    face: At<S>,
    axis: usize,
) -> Pack<S> {
    let (alpha, (below, above)) =
        (geometry.mean(slips, slips::ALPHA, face, axis), eddy.cells.view().across(eddy::MOMENTUM, face, axis));
    let slope = slips.jump(slips::ALPHA, face, axis) * geometry.per_distance(face, axis);
    // The step allows for twice the lesser viscosity.
    let viscosity = (0.5 * (below + above)).min(2.0 * below.min(above));
    // Two pure cells have a surface between them, and nothing that is dispersed.
    let ((low, high), mean) = (slips.across(slips::ALPHA, face, axis), alpha * (1.0 - alpha));
    let mixed = (low * (1.0 - low)).max(high * (1.0 - high)).min(mean);
    (-viscosity * slope * mixed / (schmidt * mean.squared())).only(geometry.joining(face, axis))
}

impl Drift {
    /// Sets the slip of the `flow` from that of the cells.
    pub fn spread<S: Simd, const D: usize>(&self, stage: &Stage<S>, flow: &mut Field) {
        let (Stage { setup, geometry, reconstruction, .. }, slips) = (*stage, self.slips.view());
        let dispersion = stage.eddy.zip(setup.turbulence.map(|own| own.schmidt)).filter(|_| setup.disperses());
        let depends_on_alpha = setup.model.friction_law.needs_diameter();
        stage.sweeper.reading(&|| [slips.stream().with_neighbours()]).fitted_to(geometry).run(
            setup.grid.shape.all_faces(),
            flow.rows(),
            #[inline(always)]
            move |face: At<S>, flow| {
                axes!(D, |axis| {
                    let (weights, (below, above)) =
                        (weights(&geometry, slips, face, axis), slips.across(slips::W + axis, face, axis));
                    let mut w = weights[0] * below + weights[1] * above;
                    if depends_on_alpha {
                        w = w * easing(&reconstruction, slips, (w, weights), face, axis);
                    }
                    if let Some((eddy, schmidt)) = &dispersion {
                        w += dispersed(&geometry, (eddy, *schmidt), slips, face, axis);
                    }
                    let is_free =
                        geometry.passable(face, axis) & !reconstruction.fallen.touches(Rung::Locked, face, axis);
                    flow.set(flow::drift(D) + axis, face, (w * geometry.area(face, axis)).only(is_free));
                });
            },
        );
    }

    /// This process's largest speed of a phase in the `flow`, over the cell size.
    pub fn rate<S: Simd, const D: usize>(&self, stage: &Stage<S>, flow: &Field) -> f64 {
        let (Stage { setup, geometry, clock, .. }, slips) = (*stage, self.slips.view());
        let (earlier, flow, purity) = (stage.earlier.flow.view(), flow.view(), Purity::new(&setup.settings));
        let (old_share, new_share) = (clock.past / clock.span(), clock.delta / clock.span());
        let reads = || [earlier.stream(), flow.stream(), slips.stream().only(slips::ALPHA..slips::EASE)];
        let tally = stage.sweeper.local().reading(&reads).reduce(
            setup.grid.shape.all_faces(),
            (),
            #[inline(always)]
            move |face: At<S>, _| {
                let mut rate = face.zero();
                axes!(D, |axis| {
                    let (u, w) = (flow::U + axis, flow::drift(D) + axis);
                    let u = old_share * earlier.get(u, face) + new_share * flow.get(u, face);
                    let w = old_share * earlier.get(w, face) + new_share * flow.get(w, face);
                    let (below, above) = slips.across(slips::ALPHA, face, axis);
                    let donors = [w.gt(0.0).select(below, above), 1.0 - w.gt(0.0).select(above, below)];
                    let (w, first) =
                        (w * purity.presence(donors[0].min(donors[1])), donors[0] / (donors[0] + donors[1]));
                    let speed = (u + (1.0 - first) * w).abs().max((u - first * w).abs());
                    let per_volume =
                        geometry.per_crossing(face.shift(axis, -1), axis).max(geometry.per_crossing(face, axis));
                    rate = rate
                        .max((speed * per_volume).only(setup.grid.has_face(face, axis) & geometry.joining(face, axis)));
                });
                Tally { sums: [], peaks: [rate] }
            },
        );
        tally.peaks[0]
    }
}
