//! The duct: a host's sections, friction and gravity in each cell.

use super::forcing::{When, check, identify};
use super::layout::Placement;
use super::{Input, Solver, needs_default_method};
use crate::error::agree_on;
use crate::forcing::{Duct, Property};
use crate::grid::{Allocator, Field};
use crate::{Error, ErrorKind};

/// The factor follows from the roughness, so giving one removes the other.
const RIVALS: [Property; 2] = [Property::FrictionFactor, Property::Roughness];

/// An input that has passed its checks.
struct Checked {
    property: Property,
    placement: Placement,
    /// Storage, if the property is new.
    room: Option<[Field; 2]>,
}

impl Solver {
    /// Describes a pipe or a porous body in each cell, as docs/coupling.md lists it. What is not named stays.
    pub fn set_duct(&mut self, when: When, fields: &[Input]) -> Result<(), Error> {
        let prepared = self.prepare_duct(fields);
        let checked = self.agree(prepared)?;
        let mut properties: Vec<_> = checked.iter().map(|checked| checked.property).collect();
        properties.sort();
        agree_on(self.team(), "the duct's properties and their time", (&properties, when))?;
        let setup = self.stepper.setup();
        let (shape, defaults) = (setup.grid.shape, Property::ALL.map(|property| property.default(setup)));
        // New sections drop what steps hand on, which a host that repeats the present ones would not expect.
        let geometry = self.stepper.geometry();
        let differs = |(input, Checked { property, placement, .. }): (&Input, &Checked)| {
            let present = |cell: [usize; 3]| geometry.section(geometry.at(cell.map(|n| n as isize))).first();
            *property == Property::Section
                && shape.interior().indices().any(|cell| input.data[placement.position(cell)] != present(cell))
        };
        let replaces_sections = when == When::Now && setup.grid.anywhere(fields.iter().zip(&checked).any(differs));
        let changed = self.stepper.change_duct(replaces_sections, |duct| {
            for (input, Checked { property, placement, mut room }) in fields.iter().zip(checked) {
                if let Some(n) = RIVALS.iter().position(|&rival| rival == property) {
                    duct.values[RIVALS[1 - n] as usize] = None;
                }
                let mut ends = when.ends();
                match (&mut room, defaults[property as usize]) {
                    (Some([start, _]), Some(default)) => start.fill(default),
                    (Some(_), None) => ends = When::Now.ends(),
                    (None, _) => {}
                }
                let values =
                    duct.values[property as usize].get_or_insert_with(|| room.expect("a new property has room"));
                for (end, (j, k)) in ends.flat_map(|end| shape.interior().rows().map(move |row| (end, row))) {
                    placement.gather(input.data, [0, j, k], values[end].line_mut(0, (j, k), shape.cells[0]));
                }
            }
        });
        changed.map_err(|failure| Error::new(ErrorKind::Inadmissible, failure.to_string()))
    }

    fn prepare_duct(&mut self, fields: &[Input]) -> Result<Vec<Checked>, Error> {
        let (setup, allocator) = (self.stepper.setup(), &mut Allocator::new());
        needs_default_method(setup, "a duct")?;
        let properties: Vec<_> =
            identify("property of a duct", fields, &Property::NAMES)?.into_iter().map(|n| Property::ALL[n]).collect();
        if RIVALS.iter().all(|rival| properties.contains(rival)) {
            return Err(Error::argument("friction_factor and roughness are both given, but a duct takes one"));
        }
        let prepare = |(input, &property): (&Input, &Property)| {
            let refuse = |cell, value| {
                property
                    .demand(value)
                    .map(|demand| format!("in cell {:?}, but must be {demand}", setup.grid.global(cell)))
            };
            let placement = check(input, setup.grid.shape, refuse)?;
            let room = (!self.stepper.forcing().duct.has(property)).then(|| Duct::allocate(allocator, setup));
            Ok(Checked { property, placement, room: room.transpose()? })
        };
        let checked = fields.iter().zip(&properties).map(prepare).collect::<Result<_, Error>>()?;
        properties.into_iter().try_for_each(|property| self.stepper.make_room_for_duct(property))?;
        Ok(checked)
    }

    /// Refuses a step while the duct's friction lacks something.
    pub(super) fn check_duct(&self) -> Result<(), Error> {
        let (duct, is_viscous) = (&self.stepper.forcing().duct, self.stepper.setup().model.is_viscous());
        if duct.has(Property::Compliance) && self.stepper.forcing().cuts.is_some() {
            return Err(Error::argument("the duct has a compliance, which does not go together with bodies"));
        }
        if duct.has(Property::Gravity)
            && (self.stepper.forcing().frame.is_some() || !self.stepper.setup().seas.is_empty())
        {
            return Err(Error::argument(
                "the duct has a gravity_x, which does not go together with a frame or a side's level",
            ));
        }
        if let Some(given) = RIVALS
            .into_iter()
            .chain([Property::WallHeatFlux])
            .find(|&given| duct.has(given) && !duct.has(Property::Diameter))
        {
            return Err(Error::argument(format!("the duct has a {}, but no diameter", given.name())));
        }
        if duct.has(Property::Diameter) && !duct.has(Property::FrictionFactor) && !is_viscous {
            return Err(Error::argument(
                "the duct has a diameter but no friction_factor, and without a viscosity there is no Reynolds number to find one from",
            ));
        }
        Ok(())
    }
}
