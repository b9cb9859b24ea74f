//! Data on the sides: what a host gives, and what it reads.

use super::fields::{self, Content};
use super::forcing::{When, check, identify};
use super::layout::{Layout, Placement};
use super::{Input, Solver, needs_default_method};
use crate::Error;
use crate::bodies::loads;
use crate::error::agree_on;
use crate::forcing::{Border, Condition, Lack};
use crate::grid::{AXIS_NAMES, Column, Grid, Shape, Side};
use crate::setup::{Kind, value};
use crate::state::ledger::entry;

/// What a face of a side is. docs/coupling.md describes each kind and its values.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum BoundaryKind {
    /// Free slip, at rest unless `wall_velocity` is given.
    Wall,
    /// Sound leaves into the fluid that was there at the start.
    Open,
    /// Given velocity, α and T.
    Inflow,
    /// Given pressure.
    Outlet,
    /// A wall that a viscous fluid sticks to.
    NoSlip,
    /// A wall for the continuous phase, and an outlet for the dispersed one.
    Degassing,
}

/// A side has one of these, so giving one removes the other.
const HEAT: [usize; 2] = [value::WALL_T, value::WALL_HEAT_FLUX];
const FORCES: [&str; 3] = ["force_x", "force_y", "force_z"];
const END_FORCES: [&str; 3] = ["end_force_x", "end_force_y", "end_force_z"];

/// Giving one of these removes a mass flux.
fn is_normal_velocity(side: Side, entry: usize) -> bool {
    (value::v(side.axis)..value::wall_v(side.axis)).contains(&entry)
}

/// Where a face is, for messages.
fn describe(grid: &Grid, column: Column) -> String {
    format!("on the face of {} at cell {:?}", column.side.name(), grid.global(column.first.map(|index| index as usize)))
}

impl Solver {
    fn side(&self, name: &str) -> Result<Side, Error> {
        let dims = self.geometry().dims;
        match Side::all(3).find(|side| side.name() == name) {
            Some(side) if side.axis < dims => Ok(side),
            Some(_) => Err(Error::argument(format!("there is no side \"{name}\" on a grid in {dims}D"))),
            None => Err(Error::unknown("side", name, Side::all(dims).map(Side::name))),
        }
    }

    /// A side that is not periodic, and its faces in this process unless there are none.
    pub(super) fn border(&self, name: &str) -> Result<(&Border, Option<Shape>), Error> {
        let side = self.side(name)?;
        let border = self.stepper.forcing().border(side).ok_or_else(|| {
            Error::argument(format!("side {name} is periodic, so it has no boundary data; set boundary.{name}"))
        })?;
        Ok((border, (border.kinds.faces() > 0).then(|| side.shape(self.stepper.setup().grid.shape))))
    }

    /// As [`Self::border`], for a side that a host may give data.
    fn border_to_change(&self, name: &str) -> Result<(&Border, Option<Shape>), Error> {
        let (found @ (border, _), setup) = (self.border(name)?, self.stepper.setup());
        needs_default_method(setup, "boundary data")?;
        if setup.grid.is_centre(border.side()) {
            return Err(Error::argument(format!("side {name} lies at radius 0, so it takes no boundary data")));
        }
        Ok(found)
    }

    /// The number of faces on a side such as `"x_low"`. Its arrays are those of a grid one cell thick.
    pub fn boundary_size(&self, side: &str) -> Result<usize, Error> {
        Ok(self.border(side)?.0.kinds.faces())
    }

    /// Sets the kind of each face of a side.
    pub fn set_boundary_kinds(&mut self, side: &str, kinds: &[BoundaryKind]) -> Result<(), Error> {
        let side = self.agree(self.border_to_change(side).and_then(|(border, _)| match border.kinds.faces() {
            _ if kinds.contains(&BoundaryKind::Degassing) && !self.stepper.setup().model.drifts() => {
                Err(Error::argument(format!("a degassing face {}", Kind::DEGASSING_NEEDS)))
            }
            faces if faces == kinds.len() || faces == 0 => Ok(border.side()),
            faces => {
                Err(Error::argument(format!("the length of kinds is {}, but {side} has {faces} faces", kinds.len())))
            }
        }))?;
        agree_on(self.team(), "the side", side)?;
        self.stepper.set_kinds(side, |n| match kinds[n] {
            BoundaryKind::Wall => Kind::Wall,
            BoundaryKind::Open => Kind::Open,
            BoundaryKind::Inflow => Kind::Inflow,
            BoundaryKind::Outlet => Kind::Outlet,
            BoundaryKind::NoSlip => Kind::NoSlip,
            BoundaryKind::Degassing => Kind::Degassing,
        });
        Ok(())
    }

    /// Sets values on each face of a side, as docs/coupling.md lists them. Those that are not named stay.
    pub fn set_boundary(&mut self, side: &str, when: When, fields: &[Input]) -> Result<(), Error> {
        self.give_boundary(side, when, fields, false)
    }

    /// The same. If it `has_gaps`, a NaN leaves its face as it is.
    pub(crate) fn give_boundary(
        &mut self,
        side: &str,
        when: When,
        fields: &[Input],
        has_gaps: bool,
    ) -> Result<(), Error> {
        let (side, given) = self.agree(self.check_boundary_inputs(side, fields, has_gaps))?;
        agree_on(self.team(), "the side and the time of its values", (side, when))?;
        let faces = side.shape(self.stepper.setup().grid.shape).interior();
        self.observers.note_given(side, given.iter().map(|(component, _)| *component));
        self.stepper.change_border(side, |border| {
            for ((component, placement), input) in given.into_iter().zip(fields) {
                let values = faces.indices().map(|face| input.data[placement.position(face)]).enumerate();
                for (n, value) in values.filter(|(_, value)| !value.is_nan()) {
                    for sheet in border.values.iter_mut().filter(|_| HEAT.contains(&component)) {
                        sheet.component_mut(HEAT[usize::from(component == HEAT[0])])[n] = f64::NAN;
                    }
                    for sheet in border.values.iter_mut().filter(|_| is_normal_velocity(side, component)) {
                        sheet.component_mut(value::MASS_FLUX)[n] = f64::NAN;
                    }
                    when.ends().for_each(|end| border.values[end].component_mut(component)[n] = value);
                }
            }
            border.is_ramping |= when == When::EndOfStep;
        });
        Ok(())
    }

    fn check_boundary_inputs(
        &self,
        name: &str,
        fields: &[Input],
        has_gaps: bool,
    ) -> Result<(Side, Vec<(usize, Placement)>), Error> {
        let ((border, shape), setup) = (self.border_to_change(name)?, self.stepper.setup());
        let (side, grid) = (border.side(), &setup.grid);
        let components =
            identify("boundary value", fields, &setup.side_values().map(|(_, name)| name).collect::<Vec<_>>())?;
        let components: Vec<_> =
            components.into_iter().filter_map(|place| Some(setup.side_values().nth(place)?.0)).collect();
        for rivals in [HEAT, [value::WALL_VELOCITY, value::wall_v(side.axis)]] {
            if rivals.iter().all(|rival| components.contains(rival)) {
                let [one, other] = rivals.map(|rival| value::NAMES[rival]);
                return Err(Error::argument(format!("{one} and {other} are both given, but a wall takes one")));
            }
        }
        let Some(shape) = shape else { return Ok((side, Vec::new())) };
        let checked = fields.iter().zip(components).map(|(input, component)| {
            let refuse = |face, given: f64| {
                let demand = setup.side_demand(component, given).filter(|_| !(has_gaps && given.is_nan()))?;
                Some(format!("{}, but must be {demand}", describe(grid, side.column(grid.shape, face))))
            };
            Ok((value::stored(component, side.axis), check(input, shape, refuse)?))
        });
        Ok((side, checked.collect::<Result<_, Error>>()?))
    }

    /// Refuses a step while a face lacks a value that its kind needs.
    pub(super) fn check_boundary_values(&self) -> Result<(), Error> {
        let Some(Lack { column, kind, value: name }) =
            self.stepper.forcing().borders.iter().find_map(|border| border.lack)
        else {
            return Ok(());
        };
        Err(Error::argument(format!(
            "the {} {} has no value for {name}; set boundary.{}.{name}, or give it with set_boundary",
            format!("{kind:?}").to_lowercase(),
            describe(&self.stepper.setup().grid, column),
            column.side.name()
        )))
    }

    /// Writes one value per face of a side: any field of the flow, a position, the area, an outflow or the force.
    pub fn get_boundary(&self, side: &str, name: &str, data: &mut [f64], layout: Option<Layout>) -> Result<(), Error> {
        let ((border, shape), setup) = (self.border(side)?, self.stepper.setup());
        let (grid, dims) = (&setup.grid, setup.grid.shape.dims);
        let entries = &entry::NAMES[..entry::MOMENTUM + dims];
        let mut fill = |value: &dyn Fn(usize, Column) -> f64| {
            let Some(shape) = shape else { return Ok(()) };
            let placement = Placement::check_packed_length(layout, shape, data.len())
                .and_then(|()| Placement::for_writing(layout, shape, data.len()))
                .map_err(|error| error.within(name))?;
            let faces = border.kinds.columns().zip(shape.interior().indices());
            faces.for_each(|((n, column), face)| data[placement.position(face)] = value(n, column));
            Ok(())
        };
        if let Some(component) = entries.iter().position(|&entry| entry == name) {
            let amounts = self.ledger_entry(border.side(), component, name)?;
            return fill(&|n, _| amounts[n]);
        }
        if let Some(number) = name.strip_prefix("outflow_").and_then(|own| fields::scalar_named(setup, own)) {
            let amounts = self.ledger_entry(border.side(), entry::SCALARS + number, name)?;
            return fill(&|n, _| amounts[n]);
        }
        if name == "y_plus" {
            let eddies =
                self.stepper()?.eddies().ok_or_else(|| Error::argument("\"y_plus\" needs a turbulence.model"))?;
            let mut heights = vec![0.0; border.kinds.faces()];
            eddies.heights(border.side()).for_each(|(n, height)| heights[n] = height);
            return fill(&|n, _| heights[n]);
        }
        if let Some(axis) = FORCES[..dims].iter().position(|&force| force == name) {
            let forces = self.face_forces(border.side(), axis)?;
            return fill(&|n, _| forces.map_or(0.0, |forces| forces[n]));
        }
        let geometry = self.stepper.geometry();
        if name == "area" {
            return fill(&|_, column| geometry.side_area(column) * geometry.outward_breadth(column).abs());
        }
        let number = grid.bounded_sides().take_while(|&side| side != border.side()).count();
        let given = |n, column| self.stepper.forcing().given(number, n, column, dims, 0.0);
        if name == value::NAMES[value::WALL_T] {
            return self.get_boundary(side, "T", data, layout);
        }
        if name == value::NAMES[value::WALL_HEAT_FLUX] {
            let interior = self.stepper()?.interior();
            return fill(&|n, column| interior.wall_heat(&given(n, column)).map_or(0.0, |[_, flux]| flux));
        }
        let normal_force = (name == "end_force").then_some(border.side().axis);
        if let Some(axis) = END_FORCES[..dims].iter().position(|&force| force == name).or(normal_force) {
            let (interior, mut p) = (self.stepper()?.interior(), vec![0.0; border.kinds.faces()]);
            self.get_boundary(side, "p", &mut p, None)?;
            return fill(&|n, column| {
                let area = geometry.side_area(column)
                    * geometry.outward_breadth(column)
                    * f64::from(!geometry.is_solid(column.first));
                if axis == column.side.axis {
                    area * p[n]
                } else {
                    area.abs() * interior.wall_shear(&given(n, column), axis)
                }
            });
        }
        if !fields::list(3)
            .map(|info| info.name)
            .chain(["T1", "T2", "contact_pressure", "T_saturation", "quality", "eddy_viscosity"])
            .chain(setup.scalars.iter().map(|scalar| scalar.name))
            .any(|known| known == name)
        {
            let known = fields::list(dims).map(|info| info.name).chain(entries.iter().copied());
            let known = known
                .chain([FORCES, END_FORCES].into_iter().flat_map(|names| names.into_iter().take(dims)))
                .chain(HEAT.map(|entry| value::NAMES[entry]))
                .chain(["area"]);
            return Err(Error::unknown("boundary field", name, known));
        }
        let Side { axis: normal, end } = border.side();
        match fields::find_in(setup, name)? {
            Content::Position { axis } if axis == normal => fill(&|_, _| grid.axes[axis].ends[end]),
            Content::Position { axis } => fill(&|_, column| grid.centre(axis, column.first[axis] as usize)),
            Content::Solid => fill(&|_, column| f64::from(self.stepper.forcing().is_solid(column.first))),
            content @ (Content::ContactPressure | Content::Scalar(_) | Content::EddyViscosity) => {
                let stepper = self.stepper().and_then(|stepper| fields::check(setup, content).map(|()| stepper))?;
                fill(&|n, column| {
                    let of_inflow = match content {
                        Content::Scalar(number) if border.kind(n) == Kind::Inflow => {
                            border.value(value::SCALARS + number, n, 0.0)
                        }
                        _ => f64::NAN,
                    };
                    let behind =
                        || fields::in_cell(stepper, content, column.first.map(|index| index as usize)).unwrap_or(0.0);
                    if of_inflow.is_nan() { behind() } else { of_inflow }
                })
            }
            _ => {
                let (quantity, stepper) = (fields::find_quantity(name, dims)?, self.stepper()?);
                fields::check(setup, Content::Of(quantity))?;
                let (state, interior) = (stepper.state(), stepper.interior());
                fill(&|n, column| {
                    let u = if state.has_stepped {
                        state.flow.at(normal, column.face()) / geometry.side_area(column).max(f64::MIN_POSITIVE)
                    } else {
                        interior.implied(column).flowing(&setup.model, normal)
                    };
                    let enters = u * column.side.outward() < 0.0;
                    let (mut face, condition) = interior.face(&given(n, column), enters);
                    if let Some([t, _]) = interior.wall_heat(&given(n, column)).filter(|_| setup.model.conducts()) {
                        face.mix.set_temperatures([t; 2]);
                        if setup.model.is_real() {
                            face.mix.set_pressure(&setup.model, face.mix.pressure(&setup.model));
                        }
                    }
                    if let Condition::Free | Condition::Opening(_) = condition {
                        face.v[normal] = u - (face.flowing(&setup.model, normal) - face.v[normal]);
                    }
                    quantity.on_face(setup, &face)
                })
            }
        }
    }

    fn ledger_entry(&self, side: Side, component: usize, name: &str) -> Result<&[f64], Error> {
        needs_default_method(self.stepper.setup(), name)?;
        let sheet = self.stepper()?.state().ledger.sides.iter().find(|sheet| sheet.side == side);
        Ok(sheet.expect("the side is not periodic").component(component))
    }

    /// None along a side that nothing rubs on.
    fn face_forces(&self, side: Side, axis: usize) -> Result<Option<&[f64]>, Error> {
        let setup = self.stepper.setup();
        let is_kept = axis == side.axis || setup.model.diffuses();
        let component = if is_kept { entry::force(side, setup.grid.shape.dims, axis) } else { entry::FORCE };
        Ok(Some(self.ledger_entry(side, component, "force")?).filter(|_| is_kept))
    }

    /// The force of the fluid on a side, or on the `"solid"`, which is the mask and all bodies, as a mean over the latest step.
    pub fn force(&self, target: &str) -> Result<[f64; 3], Error> {
        let (mut force, bodies) = ([0.0; 3], &self.stepper.forcing().bodies);
        if target == "solid" {
            if let Some(field) = fields::solid_force(self.stepper()?) {
                let (region, length) = (field.shape().interior(), field.shape().cells[0]);
                for axis in 0..field.shape().dims {
                    force[axis] = region.rows().flat_map(|row| field.line(axis, row, length)).sum();
                }
            }
            // Every process knows the loads of whole bodies, and the forces of all processes add up.
            for axis in (0..3).filter(|_| self.stepper.setup().grid.rank() == 0) {
                force[axis] += bodies.total(&self.stepper.state().ledger.bodies, loads::ABSOLUTE_FORCE + axis);
            }
        } else if !AXIS_NAMES.iter().any(|axis| target.starts_with(axis)) {
            return Err(Error::unknown("target", target, Side::NAMES.into_iter().chain(["solid"])));
        } else {
            let side = self.border(target)?.0.side();
            for axis in 0..self.geometry().dims {
                force[axis] = self.face_forces(side, axis)?.map_or(0.0, |forces| forces.iter().sum());
            }
        }
        Ok(force)
    }
}
