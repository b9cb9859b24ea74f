//! The diffusion of one scalar over a step, and the sources of k and ω.
//!
//! Nothing diffuses through a side or a wall. Few enough explicit steps are of second order, and otherwise one implicit step
//! is taken. Neither makes a new extreme.

use super::passage::{Passage, Swelling, Workspace};
use crate::closures::eddy;
use crate::grid::{At, Field, Geometry, Read, Sparse, Sweeper, Tally, View, Write};
use crate::linear::{PRESSURE, SOLID_SHARE, Target, coupling_sum, mass};
use crate::setup::{K, OMEGA, Phases};
use crate::simd::{Pack, Simd};
use crate::state::{Retry, State, scalars};
use crate::turbulence::Terms;

/// The components of [`Workspace::values`].
const VALUE: usize = 0;
const COEFFICIENT: usize = 1;
/// Beyond so many explicit steps, an implicit one is cheaper.
const MOST_STEPS: f64 = 8.0;
/// The error of a solve, over the largest k and over the least ω.
const TOLERANCES: [f64; 2] = [1e-6, 1e-4];
const ROUND_OFF: f64 = 1e-15;

/// The equation of each cell.
#[derive(Clone, Copy)]
struct Cells<'a, const D: usize> {
    geometry: Geometry<'a>,
    q: View<'a>,
    phases: Phases,
    swelling: Swelling<'a>,
    terms: Option<Terms<'a>>,
    dt: f64,
    /// The largest share of its content that a cell exchanges over the step.
    stiffness: f64,
}

impl<const D: usize> Cells<'_, D> {
    #[inline(always)]
    fn mass<S: Simd>(&self, at: At<S>) -> Pack<S> {
        scalars::mass(self.phases, self.q, at)
    }

    /// The mass in the units of the couplings.
    #[inline(always)]
    fn content<S: Simd>(&self, at: At<S>) -> Pack<S> {
        self.swelling.times(self.mass(at), at) * self.geometry.volume(at)
    }

    /// The gain and the share that is lost, over that `part` of the step.
    #[inline(always)]
    fn sources<S: Simd>(&self, at: At<S>, part: f64) -> [Pack<S>; 2] {
        match &self.terms {
            Some(terms) => terms.sources(at, part * self.dt, self.stiffness),
            None => [at.zero(); 2],
        }
    }

    /// What the faces bring over the step.
    #[inline(always)]
    fn inflow<S: Simd>(couplings: View, values: View, at: At<S>) -> Pack<S> {
        let mut sum = at.zero();
        for axis in 0..D {
            let above = at.shift(axis, 1);
            sum += couplings.get(axis, above) * values.jump(VALUE, above, axis)
                - couplings.get(axis, at) * values.jump(VALUE, at, axis);
        }
        sum
    }
}

pub fn spread<S: Simd, const D: usize>(
    sweeper: Sweeper<S>,
    passage: Passage,
    number: usize,
    work: &mut Workspace,
    to: &mut State,
) -> Result<(), Retry> {
    let (Passage { setup, eddies, dt, .. }, geometry) = (passage, passage.geometries()[1]);
    let (own, grid, amounts) = (setup.scalars[number], &setup.grid, to.scalars.view());
    if own.diffusivity == 0.0 && eddies.is_none() {
        return Ok(());
    }
    let terms = eddies.filter(|_| setup.has_k_omega() && number <= OMEGA).map(|eddies| eddies.terms(number));
    let stirring = eddies.zip(setup.turbulence).map(|(eddies, settings)| (eddies.eddy(), settings.schmidt.recip()));
    let cells = Cells::<D> {
        geometry,
        q: to.q.view(),
        phases: own.phases,
        swelling: passage.swelling(&to.bulge),
        terms,
        dt,
        stiffness: 0.0,
    };
    sweeper.run(
        grid.shape.interior(),
        work.values.rows().only(2),
        #[inline(always)]
        move |at: At<S>, values| {
            let diffusivity = match (&terms, &stirring) {
                (Some(terms), _) => terms.diffusivity(at),
                (_, Some((eddy, factor))) => own.diffusivity + *factor * eddy.get(eddy::MOMENTUM, at),
                _ => at.splat(own.diffusivity),
            };
            let (mass, mut amount) = (cells.mass(at), amounts.get(number, at));
            if terms.is_some() {
                amount = amount.max(0.0);
            }
            values.set_all(VALUE, at, [(amount / mass).only(geometry.fluid(at)), mass * diffusivity + 1e-150]);
        },
    );
    grid.halo.fill(work.values, 1, &[]);
    let values = work.values.view();
    sweeper.fitted_to(geometry).run(
        grid.shape.all_faces(),
        work.helmholtz.system.coupling.rows().only(D),
        #[inline(always)]
        move |face: At<S>, couplings| {
            for axis in 0..D {
                let ((below, above), [lower, upper]) =
                    (values.across(COEFFICIENT, face, axis), geometry.shares(face, axis));
                let coupling =
                    dt * geometry.conductance(face, axis) * (below * above) / (lower * above + upper * below);
                couplings.set(axis, face, coupling.only(geometry.joining(face, axis) & grid.has_face(face, axis)));
            }
        },
    );
    let couplings = work.helmholtz.system.coupling.view();
    let Tally { peaks: [stiffness, lightest, highest, lowest], sums: [] } = sweeper.fitted_to(geometry).reduce(
        grid.shape.interior(),
        (),
        #[inline(always)]
        move |at: At<S>, _| {
            let (value, share) =
                (values.get(VALUE, at), coupling_sum::<S, f64, D>(couplings, 0, at) / cells.content(at));
            let mut peaks = [share, -cells.mass(at), value, -value];
            for peak in &mut peaks {
                *peak = geometry.fluid(at).select(*peak, at.splat(f64::MIN));
            }
            Tally { sums: [], peaks }
        },
    );
    let cells = Cells { stiffness, ..cells };
    if stiffness <= MOST_STEPS {
        step_explicitly(sweeper, cells, work, number, &mut to.scalars);
        return Ok(());
    }
    let error = match number {
        K if terms.is_some() => TOLERANCES[K] * highest,
        OMEGA if terms.is_some() => TOLERANCES[OMEGA] * -lowest,
        _ => setup.settings.linear_tolerance * (highest + lowest),
    };
    let error = error.max(ROUND_OFF * highest.max(lowest));
    let iterations =
        solve(sweeper, cells, work, Target { of_x: error, per_volume: -lightest * error }, number, &mut to.scalars)?;
    to.counters.linear_solves += 1;
    to.counters.linear_iterations += u64::from(iterations);
    Ok(())
}

/// By Heun's method, or for k and ω by Euler's.
fn step_explicitly<S: Simd, const D: usize>(
    sweeper: Sweeper<S>,
    cells: Cells<D>,
    work: &mut Workspace,
    number: usize,
    amounts: &mut Field,
) {
    let (geometry, couplings) = (cells.geometry, work.helmholtz.system.coupling.view());
    // Below the limit of stability, the shortest waves are still damped.
    let (steps, stages) = ((1.25 * cells.stiffness).ceil().max(1.0), if cells.terms.is_some() { 1 } else { 2 });
    let (mut old, mut new, count) = (&mut *work.values, &mut *work.spare, stages * steps as usize);
    for stage in 1..=count {
        let (values, is_second, part) = (old.view(), stages == 2 && stage % 2 == 0, steps.recip());
        sweeper.fitted_to(geometry).run(
            geometry.grid.shape.interior(),
            (new.rows().only(1), (stage == count).then(|| Sparse(amounts.rows()))),
            #[inline(always)]
            move |at: At<S>, (new, amounts)| {
                let ([gain, loss], content) = (cells.sources(at, part), cells.content(at));
                let mut change = (part * Cells::<D>::inflow(couplings, values, at)
                    + content * (gain - loss * values.get(VALUE, at)))
                    / (content * (1.0 + loss));
                if is_second {
                    change = 0.5 * (change + (new.get(VALUE, at) - values.get(VALUE, at)));
                }
                let value = (values.get(VALUE, at) + change).only(geometry.fluid(at));
                new.set(VALUE, at, value);
                if let Some(Sparse(amounts)) = amounts {
                    amounts.set(number, at, geometry.fluid(at).select(value * cells.mass(at), amounts.get(number, at)));
                }
            },
        );
        if stage < count {
            geometry.grid.halo.fill(new, 1, &[]);
        }
        std::mem::swap(&mut old, &mut new);
    }
}

/// By backward Euler. Returns the iterations.
fn solve<S: Simd, const D: usize>(
    sweeper: Sweeper<S>,
    cells: Cells<D>,
    work: &mut Workspace,
    target: Target,
    number: usize,
    amounts: &mut Field,
) -> Result<u32, Retry> {
    let (geometry, values, system) = (cells.geometry, work.values.view(), &mut work.helmholtz.system);
    sweeper.run(
        geometry.grid.shape.interior(),
        (system.mass.rows().only(1), system.rhs.rows().only(1), work.spare.rows()),
        #[inline(always)]
        move |at: At<S>, (masses, rhs, guess)| {
            let ([gain, loss], content, fluid) = (cells.sources(at, 1.0), cells.content(at), geometry.fluid(at));
            masses.set(mass::C, at, content * fluid.select(1.0 + loss, at.splat(SOLID_SHARE)));
            rhs.set(PRESSURE, at, (content * (values.get(VALUE, at) + gain)).only(fluid));
            guess.set(VALUE, at, values.get(VALUE, at));
        },
    );
    let iterations = work.helmholtz.solve::<S, D, 1>(sweeper, geometry, work.spare, target).map_err(Retry::Stalled)?;
    let (couplings, solved) = (work.helmholtz.system.coupling.view(), work.spare.view());
    sweeper.run(
        geometry.grid.shape.interior(),
        Sparse(amounts.rows()),
        #[inline(always)]
        move |at: At<S>, Sparse(amounts)| {
            let (old, per_content) = (values.get(VALUE, at), 1.0 / cells.content(at));
            let value = if cells.terms.is_some() {
                // Neighbours that are positive leave at least this, whatever the error of the solve.
                let ([gain, loss], share) =
                    (cells.sources(at, 1.0), coupling_sum::<S, f64, D>(couplings, 0, at) * per_content);
                solved.get(VALUE, at).max((old + gain) / (1.0 + loss + share))
            } else {
                // The fluxes of the solution conserve the scalar, whatever its error.
                old + Cells::<D>::inflow(couplings, solved, at) * per_content
            };
            amounts.set(number, at, geometry.fluid(at).select(value * cells.mass(at), amounts.get(number, at)));
        },
    );
    Ok(iterations)
}
