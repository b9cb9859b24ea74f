//! The paper's comparison scheme: forward Euler or SSP-RK2, with backward Euler for the relaxations.

use super::Attempt;
use super::clock::Rule;
use crate::closures::drag;
use crate::grid::{At, Field, Read, Sweeper};
use crate::model::Conserved;
use crate::setup::Setup;
use crate::simd::Simd;
use crate::state::{conserved, primitive};
use crate::transport::fallen::Rung;
use crate::transport::reconstruction::Reconstruction;
use crate::transport::rusanov::{Rate, Rusanov, Terms};

/// What a stage adds its rate to.
#[derive(Clone, Copy, PartialEq)]
enum Start {
    Old,
    /// What the new state holds so far.
    Draft,
    /// The mean of both, over half a step.
    Mean,
}

pub fn step<S: Simd, const D: usize, const SLIP: bool>(
    sweeper: Sweeper<S>,
    setup: &Setup,
    rusanov: &mut Rusanov,
    attempt: Attempt,
) {
    let Attempt { from, primitives, forcing, to, spare, fallen, mixed, dt, rule, .. } = attempt;
    let is_first_order = rule == Rule::Euler;
    let reconstruction = Reconstruction::new(&setup.settings, fallen, forcing.geometry(setup));
    let mut stage = |primitives: &Field, start: Start, q: &mut Field, new_primitives: Option<&mut Field>| {
        let rate = rusanov.rate::<S, D, SLIP>(sweeper, setup, Terms::All, reconstruction, primitives);
        let (old, span) = (from.q.view(), if start == Start::Mean { 0.5 * dt } else { dt });
        sweeper.run(
            setup.grid.shape.interior(),
            (q.rows(), new_primitives.map(Field::rows)),
            #[inline(always)]
            move |at: At<S>, (q, new_primitives)| {
                let base = match start {
                    Start::Old => conserved::load(&old, at),
                    Start::Draft => conserved::load(q, at),
                    Start::Mean => conserved::load(q, at).plus(1.0, conserved::load(&old, at)).times(0.5),
                };
                let mut new = base.plus(span, forced_rate(setup, &rate, at));
                if SLIP {
                    let [c1, c2] = new.mass_fractions();
                    let kept = 1.0 / drag::resistance(&setup.model, c1 * c2, span).divisor();
                    new.w = new.w * kept.only(!fallen.reaches(Rung::Locked, at));
                }
                new = new.holding(setup.model.relax(new.matter(), span));
                conserved::store(q, at, new);
                if let Some(new_primitives) = new_primitives {
                    primitive::store(new_primitives, at, new, setup.model.thermo(new.matter()));
                }
            },
        );
    };
    if is_first_order {
        return stage(primitives, if mixed { Start::Draft } else { Start::Old }, &mut to.q, None);
    }
    stage(primitives, Start::Old, &mut to.q, Some(spare));
    primitive::fill_ghosts(setup, spare);
    stage(spare, Start::Mean, &mut to.q, None);
}

/// The rate of the fluxes and of gravity.
#[inline(always)]
fn forced_rate<S: Simd, const D: usize, const SLIP: bool>(
    setup: &Setup,
    rate: &Rate<D, SLIP>,
    at: At<S>,
) -> Conserved<S, D, SLIP> {
    let (mut total, rho) = (rate.at(at), rate.primitives.get(primitive::RHO, at));
    for axis in 0..D {
        let weight = rho * setup.model.gravity[axis];
        total.momentum[axis] += weight;
        total.energy += weight * rate.primitives.get(primitive::V + axis, at);
    }
    total
}
