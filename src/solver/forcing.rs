//! Sources and the mask, and what they share with boundary data.

use super::layout::{Layout, Placement};
use super::{Input, Solver, needs_default_method};
use crate::closures::Closure;
use crate::error::agree_on;
use crate::forcing::{Source, Term};
use crate::grid::{Allocator, Field, Shape};
use crate::setup::value;
use crate::{Error, ErrorKind};

/// The time that boundary values, sources or a duct's properties are given for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum When {
    /// They hold from now on.
    Now,
    /// The next step goes to them linearly from the present values. They hold after it.
    EndOfStep,
}

impl When {
    /// Which of the values at the start and at the end of a step it sets.
    pub(crate) fn ends(self) -> std::ops::Range<usize> {
        usize::from(self == Self::EndOfStep)..2
    }
}

/// The place of each input's name among `known`.
pub(super) fn identify(what: &str, inputs: &[Input], known: &[impl AsRef<str>]) -> Result<Vec<usize>, Error> {
    let mut places = Vec::new();
    for Input { name, .. } in inputs {
        let place = known.iter().position(|known| known.as_ref() == *name);
        let place = place.ok_or_else(|| Error::unknown(what, name, known.iter().map(AsRef::as_ref)))?;
        if places.contains(&place) {
            return Err(Error::argument(format!("{what} \"{name}\" is given twice")));
        }
        places.push(place);
    }
    Ok(places)
}

/// Checks an input's place in its array. `refuse` names what is wrong with a value, if anything is.
pub(super) fn check(
    input: &Input,
    shape: Shape,
    refuse: impl Fn([usize; 3], f64) -> Option<String>,
) -> Result<Placement, Error> {
    let placement =
        Placement::exactly(input.layout, shape, input.data.len()).map_err(|error| error.within(input.name))?;
    for (j, k) in shape.interior().rows() {
        for index in (0..shape.cells[0]).map(|i| [i, j, k]) {
            let value = input.data[placement.position(index)];
            if let Some(cause) = refuse(index, value) {
                return Err(Error::new(ErrorKind::Inadmissible, format!("{} is {value:?} {cause}", input.name)));
            }
        }
    }
    Ok(placement)
}

impl Solver {
    /// Sets sources per volume and time, as docs/coupling.md lists them. Those that are not named stay.
    pub fn set_sources(&mut self, when: When, fields: &[Input]) -> Result<(), Error> {
        self.set_terms(when, fields, false)
    }

    /// Sets a host's own closures in each cell, as docs/mixtures.md lists them. Those that are not named stay.
    pub fn set_closures(&mut self, when: When, fields: &[Input]) -> Result<(), Error> {
        self.set_terms(when, fields, true)
    }

    /// Refuses a step while a law waits for the host's values.
    pub(super) fn check_closures(&self) -> Result<(), Error> {
        let (model, given) = (&self.stepper.setup().model, self.stepper.forcing().sources.closures(0.0));
        match Closure::ALL.into_iter().find(|&closure| closure.is_needed(model) && given.get(closure).is_none()) {
            Some(closure) => Err(Error::argument(format!(
                "a law is \"host\", but the closure \"{}\" has not been given; give it with set_closures, or under [closure]",
                closure.name()
            ))),
            None => Ok(()),
        }
    }

    fn set_terms(&mut self, when: When, fields: &[Input], are_closures: bool) -> Result<(), Error> {
        let prepared = self.prepare_terms(fields, are_closures);
        let (given, new) = self.agree(prepared)?;
        let mut names: Vec<_> = given.iter().map(|(source, _)| *source).collect();
        names.sort();
        agree_on(self.team(), "the names of the sources and their time", (names, when))?;
        let shape = self.stepper.setup().grid.shape;
        let added: Vec<_> = new.iter().map(|term| term.source).collect();
        let is_new = |source| added.contains(&source);
        self.stepper.change_forcing(|forcing| {
            new.into_iter().for_each(|term| forcing.sources.insert(term));
            for (input, (source, placement)) in fields.iter().zip(given) {
                let term = forcing.sources.term_mut(source).expect("every source has a term by now");
                // A temperature or a closure has no natural zero to ramp from.
                let ends = if (source.is_of_solids() || are_closures) && is_new(source) {
                    When::Now.ends()
                } else {
                    when.ends()
                };
                for (end, (j, k)) in ends.flat_map(|end| shape.interior().rows().map(move |row| (end, row))) {
                    placement.gather(input.data, [0, j, k], term.values[end].line_mut(0, (j, k), shape.cells[0]));
                }
                term.is_ramping = when == When::EndOfStep;
            }
        });
        Ok(())
    }

    /// Checks the inputs, and allocates terms for the sources that are new.
    #[expect(clippy::type_complexity)]
    fn prepare_terms(
        &mut self,
        fields: &[Input],
        are_closures: bool,
    ) -> Result<(Vec<(Source, Placement)>, Vec<Term>), Error> {
        let what = if are_closures { "closure" } else { "source" };
        needs_default_method(self.stepper.setup(), &format!("a {what}"))?;
        let (grid, allocator) = (&self.stepper.setup().grid, &mut Allocator::new());
        let model = &self.stepper.setup().model;
        let known: Vec<_> =
            Source::all(self.stepper.setup()).filter(|source| source.is_closure() == are_closures).collect();
        let names: Vec<_> = known.iter().map(|source| source.name(self.stepper.setup())).collect();
        let (mut given, mut new) = (Vec::new(), Vec::new());
        for (input, place) in fields.iter().zip(identify(what, fields, &names)?) {
            if let Source::Closure(closure) = known[place]
                && let Some(setting) = closure.lack(model)
            {
                return Err(Error::argument(format!("closure \"{}\" needs {setting}", input.name)));
            }
            let refuse = |cell, value: f64| {
                let demand = match known[place] {
                    Source::SolidT => value::demand(model, value::WALL_T, value),
                    Source::SolidHeatFlux => value::demand(model, value::WALL_HEAT_FLUX, value),
                    Source::Closure(closure) => closure.demand(value),
                    _ => (!value.is_finite()).then_some("finite"),
                };
                demand.map(|demand| format!("in cell {:?}, but a {what} must be {demand}", grid.global(cell)))
            };
            given.push((known[place], check(input, grid.shape, refuse)?));
            if !self.stepper.forcing().sources.names().any(|source| source == known[place]) {
                new.push(Term::new(allocator, grid.shape, known[place])?);
            }
        }
        if given.iter().filter(|(source, _)| source.is_of_solids()).count() > 1 {
            return Err(Error::argument("solid_T and solid_heat_flux are both given, but solids take one"));
        }
        self.stepper.make_room(false, given.iter().any(|(source, _)| source.acts_on_flow()))?;
        Ok((given, new))
    }

    /// Removes all sources.
    pub fn clear_sources(&mut self) {
        self.stepper.change_forcing(|forcing| forcing.sources.clear());
    }

    /// Makes the cells solid where `mask` is not 0, and all others fluid.
    pub fn set_solid(&mut self, mask: &[i32], layout: Option<Layout>) -> Result<(), Error> {
        let prepared = self.prepare_mask(mask, layout).map_err(|error| error.within("mask"));
        let (mask, grid) = (self.agree(prepared)?, &self.stepper.setup().grid);
        let any = |test: &dyn Fn([usize; 3]) -> bool| grid.anywhere(grid.shape.interior().indices().any(test));
        if !any(&|cell| mask.value(0, cell) == 0.0) {
            return Err(Error::argument("the mask leaves no fluid cell"));
        }
        let present = self.stepper.forcing().solid.as_ref();
        // A new mask drops what steps hand on, which a host that repeats its mask would not expect.
        if !any(&|cell| (mask.value(0, cell) > 0.0) != present.is_some_and(|mask| mask.value(0, cell) > 0.0)) {
            return Ok(());
        }
        let mask = any(&|cell| mask.value(0, cell) > 0.0).then_some(mask);
        self.stepper.set_solid(mask).map_err(|failure| {
            Error::new(ErrorKind::Inadmissible, format!("the state is not admissible with this mask: {failure}"))
        })
    }

    fn prepare_mask(&mut self, mask: &[i32], layout: Option<Layout>) -> Result<Field, Error> {
        needs_default_method(self.stepper.setup(), "a solid")?;
        let shape = self.stepper.setup().grid.shape;
        let (placement, mut field) =
            (Placement::exactly(layout, shape, mask.len())?, Field::new(&mut Allocator::new(), shape, 1)?);
        shape
            .interior()
            .indices()
            .for_each(|cell| *field.value_mut(0, cell) = f64::from(mask[placement.position(cell)] != 0));
        self.stepper.make_room(true, false)?;
        Ok(field)
    }
}
