//! The reference solution of a stage: transported and relaxed, but not compressed.

use super::Stage;
use super::damping::Damping;
use super::transport::{Crossing, Transport};
use crate::grid::{At, Field, GHOSTS, Read, Tally};
use crate::linear::{System, mass};
use crate::model::{Matter, Primitive};
use crate::scheme::conserved;
use crate::scheme::reconstruction::primitive;
use crate::simd::Simd;

pub const RHO: usize = 0;
pub const V: usize = 1;

/// The components that only slip needs.
pub struct Slip<const D: usize>;

impl<const D: usize> Slip<D> {
    pub const W: usize = V + D;
    pub const ALPHA: usize = Self::W + D;
    pub const MASSES: usize = Self::ALPHA + 1;
    /// 1/θ.
    pub const FRICTION: usize = Self::MASSES + 2;
    /// p* and μ*, less their levels.
    pub const POTENTIALS: usize = Self::FRICTION + 1;
    pub const A22: usize = Self::POTENTIALS + 2;
}

pub const fn components(dims: usize, slip: bool) -> usize {
    if slip { Slip::<0>::A22 + 1 + 2 * dims } else { V + dims }
}

/// Fills `reference`, and the parts of `system` that belong to single cells: c, β, 1/σ in the
/// place of σ, and the start of f. Returns the largest ρa².
pub fn predict<S: Simd, const D: usize, const SLIP: bool>(
    stage: &Stage<S>,
    base: &Field,
    reference: &mut Field,
    system: &mut System,
) -> f64 {
    let Stage { setup, past, delta, dt, .. } = *stage;
    let (model, grid, levels, span) = (&setup.model, &setup.grid, stage.survey.levels, past + delta);
    let (base, carried, flow, solved) =
        (base.view(), stage.carried.view(), stage.earlier_flow.view(), stage.earlier_solved.view());
    let transport = Transport::<D, SLIP>::new(stage);
    let crossing = Crossing { flows: [flow], volume_times: [span], slip_times: [past] };
    let damping = Damping { grid, primitives: stage.memory.primitives, dt, k: super::damping::knobs() };
    let tally = stage.sweeper.reduce(
        grid.shape.interior(),
        (reference.rows(), system.mass.rows(), system.rhs.rows()),
        #[inline(always)]
        move |at: At<S>, (reference, masses, rhs)| {
            let mut q = conserved::load::<S, D, SLIP>(&base, at).plus(1.0, transport.change(at, &crossing));
            if SLIP {
                q.w = q.w + transport.slip_rate(at) * span;
            }

            // Undo the compression and its work. The slip flux has moved volume too, β per mass.
            let expansion = flow.divergence::<S, D>(0, at, &grid.inverse_spacing);
            let mut slipped = at.zero();
            if SLIP && past > 0.0 {
                slipped = past * masses.get(mass::BETA, at) * flow.divergence::<S, D>(D, at, &grid.inverse_spacing);
            }
            let (past_volume, restore) = (past * expansion + slipped, 1.0 / (1.0 - span * expansion - slipped));
            let internal = (q.matter().internal + (levels[0] + solved.get(0, at)) * past_volume) * restore;
            let mut matter =
                Matter { alpha: q.alpha, masses: [q.masses[0] * restore, q.masses[1] * restore], internal };
            matter.alpha = model.relaxed_alpha(matter, delta);
            let mut thermo = model.thermo(matter);

            // The reference is only a point to linearise about, so any admissible state may stand in.
            let usable = thermo.is_admissible(matter.alpha) & restore.gt(0.0);
            if (!usable & at.inside).any() {
                let [alpha, rho1_t, rho2_t, t] = carried.get_all(primitive::ALPHA, at);
                let (v, w) = (carried.vector(primitive::V, at), q.w);
                let stand_in = model.conserved(Primitive::<S, D, SLIP> { alpha, rho_t: [rho1_t, rho2_t], t, v, w });
                q = q.or(q.density().gt(0.0), stand_in);
                matter = matter.or(usable, stand_in.matter());
                thermo = model.thermo(matter);
            }
            reference.set(RHO, at, q.density());
            reference.set_all(V, at, q.velocity().0);

            let entropies = if SLIP { model.entropies(thermo) } else { [at.zero(); 2] };
            let response = model.response(matter, thermo, SLIP.then_some(entropies[0] - entropies[1]), delta);
            let rho = matter.masses[0] + matter.masses[1];
            let lengthening =
                1.0 + damping.time::<S, D>(at, response.stiffness, rho, expansion) * delta.recip().min(1e100);
            let (c, p) = (1.0 / (lengthening * response.stiffness), thermo.p - levels[0]);
            masses.set(mass::C, at, c);
            rhs.set(0, at, c * (p - response.stiffness * past_volume));
            if SLIP {
                let [m1, m2] = matter.masses;
                let friction = model.friction_divisor(m1 * m2 / (rho * rho), delta);
                let mu = model.potential(thermo.t, entropies) - levels[1];
                let a22 = lengthening * (response.schur + response.beta.squared() * response.stiffness);
                masses.set_all(mass::BETA, at, [response.beta, lengthening * response.schur]);
                reference.set_all(Slip::<D>::W, at, q.w.0);
                reference.set_all(Slip::<D>::ALPHA, at, [matter.alpha, m1, m2, friction, p, mu, a22]);
            }
            Tally { sums: [], peaks: [response.stiffness] }
        },
    );
    if SLIP {
        grid.halo.fill(reference, GHOSTS, &[V, Slip::<D>::W]);
    } else {
        grid.halo.fill(reference, 1, &[V]);
    }
    tally.peaks[0]
}
