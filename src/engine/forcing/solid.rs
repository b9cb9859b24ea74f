//! Solid cells. They keep a state at rest that nothing reads, and their faces are walls.

use crate::grid::{At, Field, Geometry, Read, Record, Sweeper, Tally};
use crate::model::Conserved;
use crate::model::real::Point;
use crate::setup::Setup;
use crate::simd::{Simd, Vector};
use crate::state::conserved;

/// Brings the solid cells of `q` to rest. Those without an admissible state get the fluid's mean.
pub fn settle<S: Simd>(sweeper: Sweeper<S>, setup: &Setup, geometry: Geometry, [q, points]: [&mut Field; 2]) {
    let (model, shape, cells, own) = (&setup.model, setup.grid.shape, q.view(), points.view());
    let Tally { sums, .. } = sweeper.reduce(
        shape.interior(),
        (),
        #[inline(always)]
        move |at: At<S>, _| {
            let matter = conserved::load_in_space(&cells, at, shape.dims).matter();
            let [p, t1, t2] = if model.is_real() { own.get_all(0, at) } else { [at.zero(); 3] };
            let mut sums =
                [at.splat(1.0), matter.alpha, matter.masses[0], matter.masses[1], matter.internal, p, t1, t2];
            for sum in &mut sums {
                *sum = sum.only(geometry.fluid(at));
            }
            Tally { sums, peaks: [] }
        },
    );
    let [_, alpha, m1, m2, energy, p, t1, t2] = sums.map(|sum| sum / sums[0]);
    sweeper.run(
        shape.interior(),
        (q.rows(), model.is_real().then(|| points.rows())),
        #[inline(always)]
        move |at: At<S>, (q, points)| {
            let (given, none) = (conserved::load_in_space(q, at, shape.dims), Vector::zero(at.simd));
            let still = Conserved { energy: given.matter().internal, momentum: none, w: none, ..given };
            let masses = [at.splat(m1), at.splat(m2)];
            let mean = Conserved { alpha: at.splat(alpha), masses, energy: at.splat(energy), ..still };
            let mut is_sound = model.thermo(still.matter()).is_admissible(still.alpha);
            if let (Some(real), Some(points)) = (&model.real, points) {
                let (own, mean) =
                    (Point::load(points, 0, at), Point { p: at.splat(p), temperatures: [at.splat(t1), at.splat(t2)] });
                is_sound = real.admits(own) & still.energy.abs().lt(f64::MAX);
                own.or(is_sound | !geometry.solid(at), mean).store(points, 0, at);
            }
            let kept = still.or(is_sound, mean);
            conserved::store_in_space(q, at, shape.dims, kept.or(geometry.solid(at), given));
        },
    );
}
