//! From a host's fields to a state: which set they form, whether their values are sound, and the conversion.

use super::fields::{self, Quantity, Quantity::*};
use super::input::Input;
use super::layout::Placement;
use super::real_state::{self, Known};
use super::scalars;
use crate::control::Stepper;
use crate::error::agree;
use crate::forcing::Forcing;
use crate::grid::{At, Field, Geometry, Read, Record, Sweeper, Tally};
use crate::model::real::{Point, RealFluids};
use crate::model::{Conserved, Model};
use crate::setup::Setup;
use crate::simd::{Mask, Pack, Simd, Vector, with_simd};
use crate::state::layout::{Extra, Extras};
use crate::state::{Failure, State, conserved};
use crate::{Error, ErrorKind};

#[derive(Clone, Copy, PartialEq)]
enum Scalars {
    Equilibrium,
    /// The same with T₁ and T₂.
    Apart,
    Primitive,
    Conserved,
}

/// A complete set of fields. Each is first copied into one component of the state, then converted.
#[derive(Clone, Copy)]
struct Set {
    scalars: Scalars,
    /// v₁ and v₂, in place of v and w.
    by_phase: bool,
}

const SETS: &str = "the sets are alpha1, p, T or alpha1, p, T1, T2 or alpha1, rho1, rho2, T (with v and w, or v1 and v2), \
                    and alpha1, m1, m2, energy (with momentum and w)";

impl Set {
    fn of(given: &[Quantity]) -> Self {
        let any = |test: fn(&Quantity) -> bool| given.iter().any(test);
        let scalars = if any(|quantity| matches!(quantity, Mass(_) | Energy)) {
            Scalars::Conserved
        } else if any(|quantity| matches!(quantity, Density(_))) {
            Scalars::Primitive
        } else if any(|quantity| matches!(quantity, PhaseTemperature(_))) {
            Scalars::Apart
        } else {
            Scalars::Equilibrium
        };
        Self { scalars, by_phase: scalars != Scalars::Conserved && any(|quantity| matches!(quantity, Velocity { .. })) }
    }

    /// v and w, from the two vectors that are given.
    #[inline(always)]
    fn motion<S: Simd>(self, [first, second]: [Vector<S, 3>; 2], [m1, m2]: [Pack<S>; 2]) -> [Vector<S, 3>; 2] {
        if self.by_phase { [second + (first - second) * (m1 / (m1 + m2)), first - second] } else { [first, second] }
    }

    /// The field that goes into `component`.
    fn member(self, component: usize, dims: usize) -> Option<Quantity> {
        let Some(index) = component.checked_sub(conserved::MOMENTUM) else {
            let phase = component.wrapping_sub(conserved::MASSES);
            return match (component, self.scalars) {
                (conserved::ALPHA, _) => Some(Alpha),
                (conserved::ENERGY, Scalars::Conserved) => Some(Energy),
                (conserved::ENERGY, Scalars::Apart) => Some(PhaseTemperature(1)),
                (_, Scalars::Apart) => Some([MixturePressure, PhaseTemperature(0)][phase]),
                (conserved::ENERGY, _) => Some(Temperature),
                (_, Scalars::Equilibrium) => (phase == 0).then_some(MixturePressure),
                (_, Scalars::Primitive) => Some(Density(phase)),
                (_, Scalars::Conserved) => Some(Mass(phase)),
            };
        };
        let (vector, axis) = (index / dims, index % dims);
        Some(match vector {
            phase if self.by_phase => Velocity { phase, axis },
            0 if self.scalars == Scalars::Conserved => Momentum { axis },
            0 => MixtureVelocity { axis },
            _ => Slip { axis },
        })
    }
}

pub fn set_state(stepper: &mut Stepper, inputs: &[Input]) -> Result<(), Error> {
    let setup = stepper.setup();
    let scalars = scalars::Given::check(setup, stepper.geometry(), inputs);
    let inputs: &Vec<_> =
        &inputs.iter().copied().filter(|input| fields::scalar_named(setup, input.name).is_none()).collect();
    let extras = needed_extras(setup, inputs);
    let room = stepper.make_room_for_components(conserved::LAYOUT.count(stepper.setup().grid.shape.dims, extras));
    let (setup, forcing, draft) = stepper.draft();
    draft.extras = extras;
    let (scalars, (set, is_final)) = agree(
        setup.grid.team(),
        room.map_err(Error::from).and_then(|()| Ok((scalars?, gather(setup, forcing, inputs, &mut draft.q)?))),
    )?;
    let inadmissible =
        |failure: Failure| Error::new(ErrorKind::Inadmissible, format!("the state is not admissible: {failure}"));
    if setup.grid.anywhere(!is_final)
        && !with_simd!(setup.instructions, simd => convert(setup.sweeper(simd), setup, set, forcing.geometry(setup), draft))
    {
        return Err(inadmissible(stepper.inadmissible_draft()));
    }
    stepper.adopt_afresh(|setup, draft, primitives| scalars.store(setup, draft, primitives)).map_err(inadmissible)?;
    stepper.take_surroundings();
    stepper.relax_wall();
    Ok(())
}

/// A host may give a slip to a model that has none. It can be read back until a step removes it.
fn needed_extras(setup: &Setup, inputs: &[Input]) -> Extras {
    let is_slip = |input: &Input| {
        matches!(fields::find_quantity(input.name, setup.grid.shape.dims), Ok(Slip { .. } | Velocity { .. }))
    };
    Extras::of(&setup.model).with(Extra::Slip, setup.grid.anywhere(inputs.iter().any(is_slip)))
}

/// Copies and checks the values. Returns their set, and whether they need no conversion.
fn gather(setup: &Setup, forcing: &Forcing, inputs: &[Input], q: &mut Field) -> Result<(Set, bool), Error> {
    let shape = setup.grid.shape;
    let given = inputs
        .iter()
        .map(|input| fields::find_in(setup, input.name).and_then(|_| fields::find_quantity(input.name, shape.dims)))
        .collect::<Result<Vec<_>, _>>()?;
    let set = Set::of(&given);
    if set.scalars == Scalars::Apart && !setup.model.has_two_temperatures() {
        return Err(Error::argument(
            "T1 and T2 need a second temperature; set relaxation.tau_temperature or relaxation.heat_law, or give T",
        ));
    }
    let members: Vec<_> = (0..q.components()).map(|component| set.member(component, shape.dims)).collect();

    let mut sources = vec![None; members.len()];
    for (input, &quantity) in inputs.iter().zip(&given) {
        let Some(component) = members.iter().position(|&member| member == Some(quantity)) else {
            return Err(Error::argument(format!("field \"{}\" does not belong with the others; {SETS}", input.name)));
        };
        let placement =
            Placement::for_reading(input.layout, shape, input.data.len()).map_err(|error| error.within(input.name))?;
        if sources[component].replace((input.data, placement, quantity)).is_some() {
            return Err(Error::argument(format!("field \"{}\" is given twice", input.name)));
        }
    }
    if let Some(absent) =
        (0..conserved::MOMENTUM).find_map(|component| members[component].filter(|_| sources[component].is_none()))
    {
        return Err(Error::argument(format!("field \"{}\" is missing; {SETS}", fields::name(absent))));
    }

    // Conserved values stand as they are, unless a cell is pure or the survey would overlook w.
    let mut is_final = set.scalars == Scalars::Conserved && !setup.model.is_real();
    for (j, k) in shape.interior().rows() {
        for (component, source) in sources.iter().enumerate() {
            let line = q.line_mut(component, (j, k), shape.cells[0]);
            let Some((data, placement, quantity)) = source else {
                line.fill(0.0);
                continue;
            };
            placement.gather(data, [0, j, k], line);
            is_final &= match quantity {
                Alpha => all(line, |alpha| (alpha > 0.0) & (alpha < 1.0)),
                Slip { .. } => setup.model.has_slip() || all(line, |w| w == 0.0),
                _ => true,
            };
            check_line(setup, forcing, q, component, (j, k), *quantity)?;
        }
    }
    Ok((set, is_final))
}

/// Checks one row of given values, after that row's α.
fn check_line(
    setup: &Setup,
    forcing: &Forcing,
    q: &Field,
    component: usize,
    (j, k): (usize, usize),
    quantity: Quantity,
) -> Result<(), Error> {
    let shape = setup.grid.shape;
    let [values, alphas] = [component, conserved::ALPHA].map(|component| q.line(component, (j, k), shape.cells[0]));
    let least_p = setup.model.least_pressure();
    let cells = Cells { values, alphas, solid: forcing.all_solid().map(|mask| mask.line(0, (j, k), shape.cells[0])) };
    let positive = |value: f64| (value > 0.0) & (value < f64::INFINITY);
    let (index, demand) = match quantity {
        Alpha => match setup.model.mixing.packing {
            Some(packing) => (
                cells.first_failure(|value, _| (0.0..=1.0).contains(&value) & !packing.is_exceeded(value)),
                ["from 0 to phase1.max_packing", "at most 1, and leave phase 2 no more than phase2.max_packing"]
                    [packing.phase],
            ),
            None => (cells.first_failure(|value, _| (0.0..=1.0).contains(&value)), "from 0 to 1"),
        },
        // What is given for an absent phase is ignored.
        Density(phase) | Mass(phase) => {
            (cells.first_failure(|value, alpha| positive(value) | (alpha == phase as f64)), "positive and finite")
        }
        Temperature | PhaseTemperature(_) => (cells.first_failure(|value, _| positive(value)), "positive and finite"),
        MixturePressure => {
            (cells.first_failure(|value, _| positive(value - least_p)), "finite and above -p_inf of both phases")
        }
        _ => (cells.first_failure(|value, _| value.is_finite()), "finite"),
    };
    let Some(i) = index else { return Ok(()) };
    let (name, cell) = (fields::name(quantity), setup.grid.global([i, j, k]));
    Err(Error::new(
        ErrorKind::Inadmissible,
        format!("{name} is {:?} in cell {cell:?}, but must be {demand}", values[i]),
    ))
}

/// Without an early exit the loop vectorises.
fn all(values: &[f64], passes: impl Fn(f64) -> bool) -> bool {
    values.iter().fold(true, |all, &value| all & passes(value))
}

/// One row of a field, with the same row of α and of the mask.
struct Cells<'a> {
    values: &'a [f64],
    alphas: &'a [f64],
    solid: Option<&'a [f64]>,
}

impl Cells<'_> {
    /// Solid cells may hold anything.
    fn first_failure(&self, passes: impl Fn(f64, f64) -> bool) -> Option<usize> {
        let results = self.values.iter().zip(self.alphas).map(|(&value, &alpha)| passes(value, alpha));
        if results.clone().fold(true, |all, result| all & result) {
            return None;
        }
        results.enumerate().position(|(i, result)| !result && self.solid.is_none_or(|solid| solid[i] == 0.0))
    }
}

/// Turns the given values into conserved ones, in place. Returns whether all are admissible.
fn convert<S: Simd>(sweeper: Sweeper<S>, setup: &Setup, set: Set, geometry: Geometry, draft: &mut State) -> bool {
    let (model, dims, trace) = (&setup.model, setup.grid.shape.dims, setup.settings.trace);
    let State { q, points, .. } = draft;
    if let Some(real) = &model.real {
        let tally = sweeper.reduce(
            setup.grid.shape.interior(),
            (q.rows(), points.rows()),
            #[inline(always)]
            move |at: At<S>, (q, points)| {
                let (state, point) = interpret_real((setup, real), set, Given::load(q, at, dims), at.inside);
                conserved::store_in_space(q, at, dims, state);
                point.store(points, 0, at);
                Tally { sums: [at.splat(1.0).only(!real.admits(point) & geometry.fluid(at))], peaks: [] }
            },
        );
        return tally.sums[0] == 0.0;
    }
    let tally = sweeper.reduce(
        setup.grid.shape.interior(),
        q.rows(),
        #[inline(always)]
        move |at: At<S>, q| {
            let mut state = conserved::load_in_space(q, at, dims);
            let mixed = state.alpha.gt(0.0) & state.alpha.lt(1.0);
            if set.scalars != Scalars::Conserved || (!mixed & at.inside).any() {
                let meant = interpret(model, set, Given::load(q, at, dims), trace);
                state = if set.scalars == Scalars::Conserved { state.or(mixed, meant) } else { meant };
                conserved::store_in_space(q, at, dims, state);
            }
            let admissible = model.thermo(state.matter()).is_admissible(state.alpha);
            Tally { sums: [at.splat(1.0).only(!admissible & geometry.fluid(at))], peaks: [] }
        },
    );
    tally.sums[0] == 0.0
}

/// The fields of a set, in the order of [`Set::member`].
#[derive(Clone, Copy)]
struct Given<S: Simd> {
    alpha: Pack<S>,
    /// p, with T₁ if that is given; the densities, or the partial masses.
    amounts: [Pack<S>; 2],
    /// T, or ρE.
    heat: Pack<S>,
    /// v or ρv, and w; or v₁ and v₂.
    motion: [Vector<S, 3>; 2],
}

impl<S: Simd> Given<S> {
    #[inline(always)]
    fn load(q: &impl Read, at: At<S>, dims: usize) -> Self {
        let Conserved { alpha, masses, energy, momentum, w } = conserved::load_in_space(q, at, dims);
        Self { alpha, amounts: masses, heat: energy, motion: [momentum, w] }
    }
}

/// The state that `given` stands for. A pure cell gets a trace of the absent
/// phase, at the pressure of the present one.
#[inline(always)]
fn interpret<S: Simd>(model: &Model, set: Set, given: Given<S>, trace: f64) -> Conserved<S, 3, true> {
    let [one, two] = &model.phases;
    let (has_one, has_two) = (given.alpha.gt(0.0), given.alpha.lt(1.0));
    let (mut t, [mut v, w]) = (given.heat, given.motion);
    let alpha = has_one.select(has_two.select(given.alpha, t.constant(1.0 - trace)), t.constant(trace));
    let mut densities: [Pack<S>; 2] = [given.amounts[0].only(has_one), given.amounts[1].only(has_two)];
    match set.scalars {
        Scalars::Equilibrium => densities = [one.density(given.amounts[0], t), two.density(given.amounts[0], t)],
        Scalars::Apart => {
            // An absent phase has the temperature of the other.
            let ([p, t1], t2) = (given.amounts, given.heat);
            let temperatures = [has_one.select(t1, t2), has_two.select(t2, t1)];
            densities = [one.density(p, temperatures[0]), two.density(p, temperatures[1])];
            let masses = [alpha * densities[0], (1.0 - alpha) * densities[1]];
            t = model.mean_temperature(masses, temperatures);
        }
        Scalars::Primitive => {}
        Scalars::Conserved => {
            let pure =
                Conserved::<S, 3, true> { alpha: given.alpha, masses: densities, energy: given.heat, momentum: v, w };
            (t, v) = (model.temperature(pure.matter()), pure.velocity());
        }
    }
    if matches!(set.scalars, Scalars::Primitive | Scalars::Conserved) {
        densities = [
            has_one.select(densities[0], one.density(two.pressure_at(densities[1], t), t)),
            has_two.select(densities[1], two.density(one.pressure_at(densities[0], t), t)),
        ];
    }
    let masses = [alpha * densities[0], (1.0 - alpha) * densities[1]];
    let [v, w] = set.motion([v, w], masses);
    model.assemble(alpha, masses, t, v, w)
}

/// The same for real fluids in those `lanes`, with their point.
#[inline(always)]
fn interpret_real<S: Simd>(
    (setup, real): (&Setup, &RealFluids),
    set: Set,
    given: Given<S>,
    lanes: Mask<S>,
) -> (Conserved<S, 3, true>, Point<S>) {
    let Given { alpha, amounts, heat, motion: [mut v, w] } = given;
    let (present, mixed) =
        ([amounts[0].only(alpha.gt(0.0)), amounts[1].only(alpha.lt(1.0))], alpha.gt(0.0) & alpha.lt(1.0));
    let as_given = Conserved { alpha, masses: present, energy: heat, momentum: v, w };
    let known = match set.scalars {
        Scalars::Equilibrium => Known::Point(Point { p: amounts[0], temperatures: [heat; 2] }),
        Scalars::Apart => Known::Point(Point { p: amounts[0], temperatures: [amounts[1], heat] }),
        Scalars::Primitive => Known::Temperature { masses: [alpha * present[0], (1.0 - alpha) * present[1]], t: heat },
        Scalars::Conserved => {
            v = as_given.velocity();
            Known::Energy(as_given.matter())
        }
    };
    let (matter, point) = real_state::complete((setup, real), alpha, known, lanes);
    let [v, w] = set.motion([v, w], matter.masses);
    let state =
        setup.model.assemble(matter.alpha, matter.masses, point.temperatures[0], v, w).with_internal(matter.internal);
    (
        if set.scalars == Scalars::Conserved {
            Conserved { alpha: matter.alpha, ..as_given }.or(mixed, state)
        } else {
            state
        },
        point,
    )
}
