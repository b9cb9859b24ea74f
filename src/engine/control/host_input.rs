//! What a host changes between steps: the state, the forcing and the mask.
//!
//! Each change comes in two parts. The first allocates and may fail, and the second cannot. In between,
//! the processes that share a grid can agree on going ahead.

use super::Stepper;
use super::course::Present;
use crate::forcing::{Border, Duct, Forcing, Property, Rates, solid, take_surroundings};
use crate::grid::{Allocator, Boundary, Field, GHOSTS, OutOfMemory, Side};
use crate::setup::{Kind, Setup};
use crate::simd::with_simd;
use crate::state::{Failure, State, primitive};

impl Stepper {
    /// Where a new state is put together, until [`Self::adopt`] takes it.
    pub fn draft(&mut self) -> (&Setup, &Forcing, &mut State) {
        (&self.setup, &self.forcing, &mut self.next)
    }

    /// Makes the draft the current state as it stands, if it is admissible.
    pub fn adopt(&mut self) -> Result<(), Failure> {
        self.adopt_with(|_, _, _| {})
    }

    /// `complete` gets the draft and its primitive variables, once they are known to be admissible.
    fn adopt_with(&mut self, complete: impl FnOnce(&Setup, &mut State, &Field)) -> Result<(), Failure> {
        let survey = self.survey_draft();
        if survey.inadmissible_cells > 0 {
            return Err(self.inadmissible_draft());
        }
        complete(&self.setup, &mut self.next, &self.spare);
        self.has_new_walls = true;
        self.accept(survey);
        Ok(())
    }

    /// As [`Self::adopt`], for a draft that has nothing but its conserved variables.
    /// Then `complete` gives it its scalars.
    pub fn adopt_afresh(&mut self, complete: impl FnOnce(&Setup, &mut State, &Field)) -> Result<(), Failure> {
        if self.forcing.all_solid().is_some() {
            with_simd!(self.setup.instructions, simd => {
                solid::settle(self.setup.sweeper(simd), &self.setup, self.forcing.geometry(&self.setup), [&mut self.next.q, &mut self.next.points])
            });
        }
        self.next.forget_steps();
        self.next.counters = self.current.counters;
        self.next.copy_surroundings(&self.current);
        self.adopt_with(complete).map(|()| self.open_ledger())
    }

    /// Takes the present fluid behind each face for what lies beyond it.
    pub fn take_surroundings(&mut self) {
        for sheet in &mut self.current.surroundings {
            sheet.columns().for_each(|(n, column)| {
                take_surroundings(&self.setup, &self.forcing, &self.primitives, sheet, n, column)
            });
        }
        self.take_scalars_beyond(|_, _| true);
        self.follow_course();
        self.limit_by_borders();
    }

    /// Sets the kind of each face of a side. One that changes takes its surroundings anew.
    pub fn set_kinds(&mut self, side: Side, kind: impl Fn(usize) -> Kind) {
        let before = self.forcing.border(side).expect("the side is not periodic");
        for sheet in self.current.surroundings.iter_mut().filter(|sheet| self.has_state && sheet.side == side) {
            for (n, column) in sheet.columns().filter(|&(n, _)| before.kind(n) != kind(n)) {
                take_surroundings(&self.setup, &self.forcing, &self.primitives, sheet, n, column);
            }
        }
        let has_changed: Vec<_> =
            (0..before.kinds.faces()).map(|n| self.has_state && before.kind(n) != kind(n)).collect();
        self.take_scalars_beyond(|own, n| own == side && has_changed[n]);
        self.has_new_walls = true;
        self.change_border(side, |border| {
            border.kinds.component_mut(0).iter_mut().enumerate().for_each(|(n, number)| *number = kind(n).number());
        });
    }

    pub fn open_ledger(&mut self) {
        let (geometry, gravity) = (self.forcing.geometry(&self.setup), self.forcing.gravity(&self.setup, 0.0));
        with_simd!(self.setup.instructions, simd => {
            self.current.ledger.open(self.setup.sweeper(simd), geometry, gravity, &self.primitives)
        });
        self.open_loads();
    }

    /// Allocates the work space that a mask, and that sources, will need.
    pub fn make_room(&mut self, solid: bool, sources: bool) -> Result<(), OutOfMemory> {
        let allocator = &mut Allocator::new();
        if sources && self.source_rates.is_none() {
            self.source_rates = Some(Rates::allocate(allocator, &self.setup)?);
        }
        let states = [&mut self.current, &mut self.next, &mut self.backup].into_iter().filter(|_| solid);
        states.into_iter().try_for_each(|state| state.ledger.make_room_for_solids(allocator, &self.setup))
    }

    /// The same for conserved variables that the model lacks, but a host gives.
    pub fn make_room_for_components(&mut self, components: usize) -> Result<(), OutOfMemory> {
        let states = [&mut self.current, &mut self.next, &mut self.backup];
        states.into_iter().try_for_each(|state| state.widen(&mut Allocator::new(), components))
    }

    /// The same for a `property` of a duct.
    pub fn make_room_for_duct(&mut self, property: Property) -> Result<(), OutOfMemory> {
        if property == Property::Compliance {
            let states = [&mut self.current, &mut self.next, &mut self.backup];
            states.into_iter().try_for_each(|state| state.make_room_for_bulge(&mut Allocator::new()))?;
        }
        self.make_room(false, property == Property::WallHeatFlux)?;
        self.integrator.make_room_for(&mut Allocator::new(), &self.setup, property)
    }

    /// All that `forcing` will need.
    pub fn make_room_for(&mut self, forcing: &Forcing) -> Result<(), OutOfMemory> {
        self.make_room(forcing.solid.is_some(), forcing.has_rates())?;
        if forcing.cuts.is_some() {
            self.make_room_for_bodies()?;
        }
        if forcing.frame.is_some() {
            self.make_room(false, true).and_then(|()| self.make_room_for_duct(Property::Gravity))?;
        }
        forcing.duct.given().try_for_each(|property| self.make_room_for_duct(property))
    }

    /// Changes the duct. If its present sections are `replaced`, the cells keep their states.
    pub fn change_duct(&mut self, replaced: bool, change: impl FnOnce(&mut Duct)) -> Result<(), Failure> {
        let was_rigid = !self.forcing.duct.has(Property::Compliance);
        change(&mut self.forcing.duct);
        if was_rigid && self.forcing.duct.has(Property::Compliance) {
            self.relax_wall();
        }
        self.forcing.duct.review(&self.setup);
        if replaced && self.forcing.cuts.is_some() {
            // What cut cells borrow depends on the sections.
            self.recut(|_| {})?;
        } else if self.has_state && replaced {
            // The face flow belongs to the old sections.
            self.current.forget_steps();
            self.open_ledger();
        }
        self.follow_change(if self.forcing.duct.has(Property::WallHeatFlux) {
            Self::find_limit
        } else {
            Self::limit_by_borders
        });
        Ok(())
    }

    /// Lets a compliant wall have its given section at the present pressure.
    pub fn relax_wall(&mut self) {
        let (bulge, shape) = (&mut self.current.bulge, self.setup.grid.shape);
        bulge.fill(0.0);
        for row in shape.interior().rows().filter(|_| self.forcing.duct.has(Property::Compliance)) {
            bulge.line_mut(1, row, shape.cells[0]).copy_from_slice(self.primitives.line(
                primitive::P,
                row,
                shape.cells[0],
            ));
        }
    }

    /// Changes the boundary data or the sources. A mask may be set here only while there is no state.
    pub fn change_forcing(&mut self, change: impl FnOnce(&mut Forcing)) {
        change(&mut self.forcing);
        self.follow_change(Self::find_limit);
    }

    /// As [`Self::change_forcing`], at a cost in proportion to the sides alone.
    pub fn change_border(&mut self, side: Side, change: impl FnOnce(&mut Border)) {
        let border = self.forcing.border_mut(side).expect("the side is not periodic");
        change(border);
        border.is_given = true;
        border.classify();
        // The midpoint rule would carry the old flow through the side on.
        self.current.averaged_dt = 0.0;
        self.follow_change(Self::limit_by_borders);
    }

    fn follow_change(&mut self, find_limit: fn(&mut Self)) {
        if self.follow_forcing() {
            primitive::refill_ghosts(&self.setup, &mut self.primitives);
        }
        self.follow_course();
        if self.has_state {
            self.renew_eddies(1.0);
            find_limit(self);
        }
    }

    /// Lets the values that the call has ramped to, and the places that bodies have reached, hold from that `time` on.
    pub fn end_call(&mut self, length: f64, time: f64) {
        (self.is_backed_up, self.present) = (false, Present::between_calls(time));
        self.forcing.frame.iter_mut().for_each(|frame| frame.motion.end_call(length));
        if self.forcing.cuts.is_some() {
            self.add_up_loads();
            self.forcing.bodies.end_call(length);
            self.limit_by_borders();
        }
        if self.forcing.is_ramping() || self.has_course() {
            self.forcing.end_ramps(&self.setup);
            self.follow_change(Self::find_limit);
        }
    }

    /// Sets or removes the mask.
    pub fn set_solid(&mut self, mut mask: Option<Field>) -> Result<(), Failure> {
        mask.iter_mut().for_each(|mask| self.setup.grid.halo.fill(mask, GHOSTS, &[]));
        self.recut(|forcing| std::mem::swap(&mut forcing.solid, &mut mask))
    }

    /// Tells the halo how each side's ghosts are to be filled. Returns whether that has changed.
    pub(super) fn follow_forcing(&mut self) -> bool {
        let mut has_changed = false;
        for border in &self.forcing.borders {
            let side = &mut self.setup.grid.halo.sides[border.side().axis][border.side().end];
            if !matches!(side, Boundary::Linked(_)) {
                has_changed |= std::mem::replace(side, border.boundary()) != border.boundary();
            }
        }
        has_changed
    }
}
