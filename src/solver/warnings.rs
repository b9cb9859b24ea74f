//! Set-ups that are legal, but almost surely not what was meant.

use super::{LogLevel, Solver};
use crate::bodies::{Body, Flaw};
use crate::grid::{AXIS_NAMES, Read, Side};

use crate::simd::scalar;
use crate::state::{Purity, primitive};

/// What is suspect about a solver that has a state. It needs no other process.
pub fn warnings(solver: &Solver) -> Vec<String> {
    let grid = &solver.stepper.setup().grid;
    let endless_falls = (0..grid.shape.dims).filter_map(|axis| {
        let is_periodic = solver.config.get(&format!("boundary.{}_low", AXIS_NAMES[axis])) == Some(&"periodic".into());
        (is_periodic && solver.stepper.setup().model.gravity[axis] != 0.0).then(|| {
            let name = AXIS_NAMES[axis];
            format!(
                "gravity acts along {name}, which is periodic, so everything falls without end; \
                 set boundary.{name}_low and boundary.{name}_high"
            )
        })
    });
    let is_radial = grid.shape.dims == 2 && grid.shell().bends() > 0 && solver.stepper.setup().model.gravity[1] != 0.0;
    let radial_gravity = is_radial
        .then(|| "gravity acts along y, which is the radius; in an upright cylinder it acts along the axis, x".into());
    let others = radial_gravity
        .into_iter()
        .chain(unmatched_entropies(solver))
        .chain(thermal_drift(solver))
        .chain(rigid_trace(solver));
    let threads = grid.team().and_then(|team| team.objection(solver.config.threads().unwrap_or(1)));
    let of_bodies = solver.stepper.forcing().bodies.list.iter().flat_map(|body| flaws(solver, body));
    endless_falls.chain(others).chain(of_bodies).chain(solver.misfits.clone()).chain(threads).collect()
}

fn flaws(solver: &Solver, body: &Body) -> Vec<String> {
    let (grid, name) = (&solver.stepper.setup().grid, &body.name);
    let words = |flaw| match flaw {
        Flaw::Shapeless => format!(
            "the distance of body {name:?} does not change its sign, so the body may be too small for the grid, or beyond it"
        ),
        Flaw::OffTheGrid => {
            format!("the surface of body {name:?} lies wholly outside the grid; check its units and its place")
        }
        Flaw::Thickened { own, added } => format!(
            "body {name:?} is thinner than a cell in places, so it is thickened, from a volume of about {:.2e} to {:.2e}",
            own.abs(),
            own + added
        ),
        Flaw::Lost(place) => format!(
            "the part of body {name:?} at {:.4?} lies between the corners of the cells, so it vanishes; give it as a surface, or refine the grid",
            &place.to_array()[..grid.shape.dims]
        ),
    };
    body.flaws(grid).into_iter().map(words).collect()
}

fn rigid_trace(solver: &Solver) -> Option<String> {
    let model = &solver.stepper.setup().model;
    (model.has_covolume() && model.tau_pressure == f64::INFINITY).then(|| {
        "without pressure relaxation, even a trace of a phase with a covolume stops the other from being compressed; \
         give relaxation.tau_pressure a finite value"
            .into()
    })
}

/// ∇μ holds (c_p1 − c_p2 − s₁ + s₂)∇T, so a gap beyond the heat capacities outweighs what the fluids themselves do.
fn unmatched_entropies(solver: &Solver) -> Option<String> {
    let (model, survey) = (&solver.stepper.setup().model, solver.stepper.survey());
    let (p, t) = (survey.levels.pressure, 0.5 * (survey.coldest + survey.hottest));
    let gap = model.entropy_gap(scalar(p), scalar(t)).first();
    let heat = model.phases.iter().map(|phase| phase.specific_heat()).fold(0.0, f64::max);
    (model.has_potential() && !solver.has_chosen_entropies && gap.abs() > heat).then(|| {
        format!(
            "the entropies of the phases differ by {gap:.3e}, so temperature gradients drive slip; set \
             physics.reference_p = {p:.3e} and physics.reference_T = {t:.3e}, or set phase2.s0 if that is meant"
        )
    })
}

/// The paper's slip feels the force (s₁ − s₂)∇T, which grains and bubbles in nature do not.
fn thermal_drift(solver: &Solver) -> Option<String> {
    let (setup, geometry, cells) =
        (solver.stepper.setup(), solver.stepper.geometry(), solver.stepper.interior().primitives);
    let (model, purity) = (&setup.model, Purity::new(&setup.settings));
    let gravity =
        model.gravity.iter().map(|g| g * g).sum::<f64>().sqrt().max(solver.stepper.forcing().duct.strongest_gravity());
    if !model.has_potential() || gravity == 0.0 {
        return None;
    }
    let over_buoyancy = |cell: [usize; 3]| {
        let at = geometry.at(cell.map(|index| index as isize));
        let [alpha, rho1_t, rho2_t, t, rho, p] = cells.view().get_all(primitive::ALPHA, at);
        let slope = |axis| {
            cells.view().jump(primitive::T, at, axis).only(geometry.joining(at, axis)) * geometry.per_distance(at, axis)
        };
        let steepest = (0..setup.grid.shape.dims).map(|axis| slope(axis).first().abs()).fold(0.0, f64::max);
        let [one, two] = model.densities_of([rho1_t, rho2_t], t);
        let ratio = model.entropy_gap(p, t) * steepest / (gravity * rho * (1.0 / one - 1.0 / two));
        (ratio.abs() * purity.coexistence(alpha)).first()
    };
    let ratio = setup.grid.shape.interior().indices().map(over_buoyancy).fold(0.0, f64::max);
    (ratio > 1.0).then(|| {
        format!(
            "the gradient of T drives the slip {ratio:.1e} times as hard as gravity does; for grains, drops or bubbles set \
             physics.slip = \"momentum\", which has no such force"
        )
    })
}

/// Whether any face of a side takes notice of the boundary value `name`. All processes must ask.
#[cfg(not(test))]
pub fn is_read(solver: &Solver, side: &str, name: &str) -> Result<bool, crate::Error> {
    let (side, values) = (solver.border(side)?.0.side(), solver.stepper.setup().side_values());
    let found = values.clone().find(|&(_, known)| known == name);
    let (entry, _) =
        found.ok_or_else(|| crate::Error::unknown("boundary value", name, values.map(|(_, known)| known)))?;
    Ok(solver.in_any_process([solver.values_read(side)])[0] >> crate::setup::value::stored(entry, side.axis) & 1 == 1)
}

impl Solver {
    /// A bit for each value that a face of this process takes notice of.
    fn values_read(&self, side: Side) -> u64 {
        let Some(border) = self.stepper.forcing().border(side) else { return 0 };
        let is_read = |&entry: &usize| (0..border.kinds.faces()).any(|face| border.kind(face).reads(entry));
        self.stepper.setup().side_values().map(|(entry, _)| entry).filter(is_read).map(|entry| 1 << entry).sum()
    }

    fn in_any_process<const N: usize>(&self, own: [u64; N]) -> [u64; N] {
        let all = self.team().map(|team| team.collect(own)).into_iter().flatten();
        all.fold(own, |bits, other| std::array::from_fn(|n| bits[n] | other[n]))
    }

    /// Warns, once for each, of the boundary values that the kinds of their side pass over.
    pub(super) fn warn_of_unread_values(&mut self) {
        if !std::mem::take(&mut self.observers.has_new_values) {
            return;
        }
        let given = self.in_any_process::<6>(std::array::from_fn(|n| self.observers.given[n / 2][n % 2]));
        for side @ Side { axis, end } in Side::all(3) {
            let new = given[2 * axis + end]
                & !std::mem::replace(&mut self.observers.examined[axis][end], given[2 * axis + end]);
            let unread = if new == 0 { 0 } else { new & !self.in_any_process([self.values_read(side)])[0] };
            for (_, name) in self.stepper.setup().side_values().filter(|(entry, _)| unread >> entry & 1 == 1) {
                let side = side.name();
                self.observers.log(
                    LogLevel::Warning,
                    format_args!("{name} was given on {side}, but no face there is of a kind that reads it"),
                );
            }
        }
    }

    /// Tells of a new body, if the other warnings have already been given.
    pub(super) fn warn_of_body(&mut self, number: usize) {
        if self.observers.log.is_some() && !self.observers.awaits_warnings {
            let warnings = flaws(self, &self.stepper.forcing().bodies.list[number]);
            warnings.iter().for_each(|warning| self.observers.log(LogLevel::Warning, format_args!("{warning}")));
        }
    }

    /// Tells a log callback that has not heard them yet.
    pub(super) fn warn_once(&mut self) {
        if std::mem::take(&mut self.observers.awaits_warnings) {
            self.ranges.has_left_table = [false; 2];
            self.ranges.has_misfit_wall = false;
            warnings(self).iter().for_each(|warning| self.observers.log(LogLevel::Warning, format_args!("{warning}")));
        }
    }
}
