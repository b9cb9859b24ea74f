//! The paper's RS-IMEX1 and RS-IMEX2, with the corrections that docs/method.md lists.
//!
//! A stage advances the material fluxes explicitly, solves one `equation` for ρE, and then
//! completes w, the momentum and α.

mod completion;
mod equation;

use super::Attempt;
use super::clock::GAMMA;
use super::clock::Rule;
use crate::grid::{Allocator, At, Field, OutOfMemory, Read, Sweeper, Tally};
use crate::setup::Setup;
use crate::simd::{Simd, with_simd};
use crate::state::layout::Extras;
use crate::state::{Counters, Retry, conserved, primitive};
use crate::transport::reconstruction::Reconstruction;
use crate::transport::rusanov::{Rate, Rusanov, Terms};
use completion::Completion;
use equation::Equation;

/// The weight of the first explicit rate in the last stage of ARS(2,2,2).
const FIRST_WEIGHT: f64 = 1.0 - 0.5 / GAMMA;

pub struct EnergyImex {
    rusanov: Rusanov,
    /// The state after the explicit part of a stage.
    explicit: Field,
    equation: Equation,
    completion: Completion,
}

/// The inputs of the implicit part of a stage.
#[derive(Clone, Copy)]
struct Stage<'a, S: Simd> {
    sweeper: Sweeper<'a, S>,
    setup: &'a Setup,
    explicit: &'a Field,
    reference: Reference,
    pressure_range: f64,
    delta: f64,
}

/// The constant state about which μ is linearised in ρE.
#[derive(Clone, Copy)]
struct Reference {
    /// ρ_l c_vl.
    heat_capacities: [f64; 2],
    /// ∂μ/∂T at constant densities.
    potential_slope: f64,
}

impl EnergyImex {
    pub fn new(allocator: &mut Allocator, setup: &Setup) -> Result<Self, OutOfMemory> {
        Ok(Self {
            rusanov: Rusanov::new(allocator, setup)?,
            explicit: conserved::allocate(allocator, setup)?,
            equation: Equation::new(allocator, setup)?,
            completion: Completion::new(allocator, setup)?,
        })
    }
}

pub fn step<S: Simd, const D: usize, const SLIP: bool>(
    sweeper: Sweeper<S>,
    setup: &Setup,
    work: &mut EnergyImex,
    attempt: Attempt,
) -> Result<(), Retry> {
    let Attempt { from, primitives, forcing, survey, to, spare, fallen, mixed, dt, rule, .. } = attempt;
    let is_first_order = rule == Rule::Euler;
    let EnergyImex { rusanov, explicit, equation, completion } = work;
    let reconstruction = Reconstruction::new(&setup.settings, fallen, forcing.geometry(setup));
    let reference = with_simd!(setup.instructions, simd => Reference::new(setup.sweeper(simd), setup, primitives));
    let delta = if is_first_order { dt } else { GAMMA * dt };

    // Coefficients that lag by a stage would make ARS(2,2,2) first order. So at second order the
    // stage is solved again, with the coefficients of its first result.
    let mut implicit =
        |explicit: &Field, mut lagged: Option<&Field>, q: &mut Field, latest: &mut Field, counters: &mut Counters| {
            let stage = Stage { sweeper, setup, explicit, reference, pressure_range: survey.pressure_range, delta };
            for _ in 0..if is_first_order { 1 } else { 2 } {
                let iterations =
                    equation.solve::<S, D, SLIP>(&stage, lagged.take().unwrap_or(latest)).map_err(Retry::Stalled)?;
                counters.linear_solves += 1;
                counters.linear_iterations += u64::from(iterations);
                completion.complete::<S, D, SLIP>(&stage, equation, q, latest);
            }
            Ok(())
        };

    let rate = rusanov.rate::<S, D, SLIP>(sweeper, setup, Terms::Material, reconstruction, primitives);
    advance(sweeper, setup, if mixed { &to.q } else { &from.q }, None, (delta, rate), explicit);
    implicit(explicit, Some(primitives), &mut to.q, spare, &mut to.counters)?;
    if is_first_order {
        return Ok(());
    }
    let rate = rusanov.rate::<S, D, SLIP>(sweeper, setup, Terms::Material, reconstruction, spare);
    advance(sweeper, setup, &from.q, Some(&to.q), ((1.0 - FIRST_WEIGHT) * dt, rate), explicit);
    implicit(explicit, None, &mut to.q, spare, &mut to.counters)
}

/// Writes the explicit part of a stage. For the second stage `explicit` holds that of the
/// `first_stage`, so the first stage's explicit and implicit changes can be told apart.
fn advance<S: Simd, const D: usize, const SLIP: bool>(
    sweeper: Sweeper<S>,
    setup: &Setup,
    start: &Field,
    first_stage: Option<&Field>,
    (span, rate): (f64, Rate<D, SLIP>),
    explicit: &mut Field,
) {
    let (start, first_stage) = (start.view(), first_stage.map(Field::view));
    sweeper.run(
        setup.grid.shape.interior(),
        explicit.rows(),
        #[inline(always)]
        move |at: At<S>, explicit| {
            let old = conserved::load(&start, at);
            let mut change = rate.at(at).times(span);
            if let Some(first_stage) = first_stage {
                let between = conserved::load(explicit, at);
                change = change.plus(FIRST_WEIGHT / GAMMA, between.plus(-1.0, old));
                change = change.plus((1.0 - GAMMA) / GAMMA, conserved::load(&first_stage, at).plus(-1.0, between));
            }
            conserved::store(explicit, at, old.plus(1.0, change));
        },
    );
    conserved::LAYOUT.with_vectors(D, Extras::of(&setup.model), |vectors| setup.grid.halo.fill(explicit, 1, vectors));
}

impl Reference {
    /// From the mean densities and temperature, which are the leading order at low Mach number.
    fn new<S: Simd>(sweeper: Sweeper<S>, setup: &Setup, primitives: &Field) -> Self {
        let (model, cells) = (&setup.model, primitives.view());
        let tally = sweeper.reduce(
            setup.grid.shape.interior(),
            (),
            #[inline(always)]
            move |at: At<S>, _| {
                let [rho1_t, rho2_t, t] = cells.get_all(primitive::RHO_T, at);
                Tally { sums: [rho1_t / t, rho2_t / t, t], peaks: [] }
            },
        );
        let [rho1, rho2, t] = tally.sums.map(|sum| sum / setup.grid.whole.count() as f64);
        let (heat_capacities, potential_slope) = model.ideal_heating([rho1, rho2], t);
        Self { heat_capacities, potential_slope }
    }
}
