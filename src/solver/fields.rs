//! The fields that a host can read.

use super::layout::Placement;
pub use super::quantities::Quantity;
use crate::Error;
use crate::closures::eddy;
use crate::control::Stepper;
use crate::forcing::Property;
use crate::grid::{At, Field};
use crate::interface::Surface;
use crate::setup::{K, OMEGA, Phases, Setup};
use crate::simd::{Simd, with_simd};
use crate::state::{CONTACT, conserved, ledger};

/// A field's name, its SI unit and what it is. Any other consistent units work too.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct FieldInfo {
    /// The name to pass to [`crate::Solver::get_field`].
    pub name: &'static str,
    /// "1" for a pure number.
    pub unit: &'static str,
    /// A few words.
    pub description: &'static str,
}

use Quantity::*;

#[derive(Clone, Copy, PartialEq)]
pub enum Content {
    /// A function of the cell's state.
    Of(Quantity),
    Position {
        axis: usize,
    },
    Width {
        axis: usize,
    },
    Volume,
    Section,
    Solid,
    SolidForce {
        axis: usize,
    },
    /// Only with conduction.
    SolidHeat,
    /// Only with a packing limit.
    ContactPressure,
    /// Only with phase change.
    Evaporation,
    /// Only with a sharp interface.
    OfInterface(Shape),
    /// By its place among those of the set-up.
    Scalar(usize),
    /// Only with turbulence.
    EddyViscosity,
    WallDistance,
}
use Content::*;

#[derive(Clone, Copy, PartialEq)]
pub enum Shape {
    Area,
    Curvature,
    Normal { axis: usize },
}

struct Entry {
    content: Content,
    /// The fewest dimensions in which it exists.
    dims: usize,
    /// Name, unit and description. Each ends in a NUL, so that the C API can hand out its address.
    texts: [&'static str; 3],
}

macro_rules! entries {
    (scalars: $($name:literal $quantity:expr, $unit:literal, $text:literal;)*
     vectors: $($vector:literal |$axis:ident| $component:expr, $vector_unit:literal, $vector_text:literal;)*) => {
        &[
            $(Entry { content: $quantity, dims: 1, texts: [concat!($name, "\0"), concat!($unit, "\0"), concat!($text, "\0")] },)*
            $(entries!(0 "x" $vector $axis $component, $vector_unit, $vector_text),
              entries!(1 "y" $vector $axis $component, $vector_unit, $vector_text),
              entries!(2 "z" $vector $axis $component, $vector_unit, $vector_text),)*
        ]
    };
    ($index:literal $suffix:literal $name:literal $axis:ident $component:expr, $unit:literal, $text:literal) => {
        Entry {
            content: { let $axis = $index; $component },
            dims: $index + 1,
            texts: [concat!($name, "_", $suffix, "\0"), concat!($unit, "\0"), concat!($text, " along ", $suffix, "\0")],
        }
    };
}

const ENTRIES: &[Entry] = entries! {
    scalars:
    "alpha1" Of(Alpha), "1", "volume fraction of phase 1";
    "rho1" Of(Density(0)), "kg/m^3", "density of phase 1";
    "rho2" Of(Density(1)), "kg/m^3", "density of phase 2";
    "rho" Of(MixtureDensity), "kg/m^3", "mixture density";
    "m1" Of(Mass(0)), "kg/m^3", "mass of phase 1 per volume of mixture";
    "m2" Of(Mass(1)), "kg/m^3", "mass of phase 2 per volume of mixture";
    "T" Of(Temperature), "K", "temperature";
    "p" Of(MixturePressure), "Pa", "mixture pressure";
    "p1" Of(Pressure(0)), "Pa", "pressure of phase 1";
    "p2" Of(Pressure(1)), "Pa", "pressure of phase 2";
    "mu" Of(Potential), "J/kg", "chemical potential of phase 1 less that of phase 2";
    "entropy" Of(Entropy), "J/(K m^3)", "entropy per volume";
    "energy" Of(Energy), "J/m^3", "internal and kinetic energy per volume";
    "sound_speed" Of(SoundSpeed), "m/s", "mixture sound speed";
    "mach" Of(MixtureMach), "1", "Mach number of the mixture";
    "mach1" Of(Mach(0)), "1", "Mach number of phase 1";
    "mach2" Of(Mach(1)), "1", "Mach number of phase 2";
    "solid" Solid, "1", "1 in solid cells and 0 in the fluid";
    "solid_heat" SolidHeat, "W", "heat that a solid cell took per time in the latest step";
    "interface_area" OfInterface(Shape::Area), "m^2", "area of the interface in the cell";
    "interface_curvature" OfInterface(Shape::Curvature), "1/m", "divergence of the interface's normal";
    "T1" Of(PhaseTemperature(0)), "K", "temperature of phase 1";
    "T2" Of(PhaseTemperature(1)), "K", "temperature of phase 2";
    "contact_pressure" ContactPressure, "Pa", "pressure that packed grains bear";
    "T_saturation" Of(BoilingPoint), "K", "boiling point at the cell's pressure";
    "evaporation" Evaporation, "kg/(m^3 s)", "mass that evaporated per volume and time in the latest step";
    "quality" Of(Quality), "1", "share of phase 1 in the mass";
    "eddy_viscosity" EddyViscosity, "Pa s", "dynamic viscosity that turbulence adds";
    "wall_distance" WallDistance, "m", "distance from the nearest wall that the fluid sticks to";
    "volume" Volume, "m^3", "volume that is open to the fluid";
    "section" Section, "1", "cross-section of a pipe, or open share of the cell";
    vectors:
    "v" |axis| Of(MixtureVelocity { axis }), "m/s", "mixture velocity";
    "v1" |axis| Of(Velocity { phase: 0, axis }), "m/s", "velocity of phase 1";
    "v2" |axis| Of(Velocity { phase: 1, axis }), "m/s", "velocity of phase 2";
    "w" |axis| Of(Slip { axis }), "m/s", "velocity of phase 1 less that of phase 2";
    "momentum" |axis| Of(Momentum { axis }), "kg/(m^2 s)", "momentum per volume";
    "position" |axis| Position { axis }, "m", "coordinate of the centre";
    "solid_force" |axis| SolidForce { axis }, "N", "force on a solid cell in the latest step";
    "interface_normal" |axis| OfInterface(Shape::Normal { axis }), "1", "unit normal from phase 1 into phase 2";
    "width" |axis| Width { axis }, "m", "width of the cell";
};

impl Entry {
    fn info(&self) -> FieldInfo {
        let [name, unit, description] = self.texts.map(|text| text.trim_end_matches('\0'));
        FieldInfo { name, unit, description }
    }
}

/// The fields that every solver has.
pub fn list(dims: usize) -> impl Iterator<Item = FieldInfo> {
    list_with(dims, None)
}

pub fn list_with(dims: usize, stepper: Option<&Stepper>) -> impl Iterator<Item = FieldInfo> + use<> {
    let setup = stepper.map(Stepper::setup);
    let is_uneven = setup.is_some_and(|setup| !setup.grid.is_even());
    let has_sections = stepper.is_some_and(|stepper| stepper.geometry().has_open_shares() || bulge(stepper).is_some());
    let (is_sharp, conducts) = setup.map_or((false, false), |setup| (setup.settings.is_sharp, setup.model.conducts()));
    let has_two_temperatures = setup.is_some_and(|setup| setup.model.has_two_temperatures());
    let packs = setup.is_some_and(|setup| setup.model.mixing.packing.is_some());
    let is_turbulent = setup.is_some_and(|setup| setup.turbulence.is_some());
    let scalars: Vec<_> =
        setup.into_iter().flat_map(|setup| (0..setup.scalars.len()).map(|n| scalar_info(setup, n))).collect();
    let changes_phase = setup.is_some_and(|setup| setup.model.changes_phase());
    let exists = move |entry: &&Entry| match entry.content {
        Of(BoilingPoint | Quality) | Evaporation => changes_phase,
        OfInterface(_) => is_sharp && entry.dims <= dims,
        SolidHeat => conducts,
        EddyViscosity | WallDistance => is_turbulent,
        Of(PhaseTemperature(_)) => has_two_temperatures,
        ContactPressure => packs,
        Width { .. } => is_uneven && entry.dims <= dims,
        Volume => is_uneven || has_sections,
        Section => has_sections,
        _ => entry.dims <= dims,
    };
    ENTRIES.iter().filter(exists).map(Entry::info).chain(scalars)
}

fn scalar_info(setup: &Setup, number: usize) -> FieldInfo {
    let [unit, description] = match number {
        K if setup.has_k_omega() => ["m^2/s^2\0", "kinetic energy of the turbulence per mass\0"],
        OMEGA if setup.has_k_omega() => ["1/s\0", "specific rate of dissipation of the turbulence\0"],
        _ => ["1\0", "amount per mass of the phases that carry it\0"],
    }
    .map(|text| text.trim_end_matches('\0'));
    FieldInfo { name: setup.scalars[number].name, unit, description }
}

/// Those of any solver, without its scalars.
pub fn all_names() -> impl Iterator<Item = &'static str> {
    ENTRIES.iter().map(|entry| entry.info().name)
}

pub fn scalar_named(setup: &Setup, name: &str) -> Option<usize> {
    setup.scalars.iter().position(|scalar| scalar.name == name)
}

/// As [`find`], with the scalars.
pub fn find_in(setup: &Setup, name: &str) -> Result<Content, Error> {
    match scalar_named(setup, name) {
        Some(number) => Ok(Scalar(number)),
        None if all_names().any(|known| known == name) => find(name, setup.grid.shape.dims),
        None if ["k", "omega"].contains(&name) => {
            Err(Error::argument(format!("\"{name}\" needs turbulence.model \"k-omega-sst\"")))
        }
        None => {
            let known = list(setup.grid.shape.dims).map(|info| info.name);
            Err(Error::unknown("field", name, known.chain(setup.scalars.iter().map(|scalar| scalar.name))))
        }
    }
}

/// A field that is known in this process's cells alone, and does not follow from their primitive variables.
pub fn in_cell(stepper: &Stepper, content: Content, cell: [usize; 3]) -> Option<f64> {
    let (state, eddies) = (stepper.state(), stepper.eddies());
    let masses = || [0, 1].map(|phase| state.q.value(conserved::MASSES + phase, cell));
    match content {
        ContactPressure => Some(contact_pressure(stepper, cell)),
        Evaporation => Some(evaporation(stepper, cell)),
        Scalar(number) => Some(state.scalars.value(number, cell) / stepper.setup().scalars[number].phases.of(masses())),
        EddyViscosity => {
            eddies.map(|eddies| eddies.eddy().cells.value(eddy::MOMENTUM, cell) * Phases::Both.of(masses()))
        }
        WallDistance => eddies.map(|eddies| {
            if stepper.forcing().is_solid(cell.map(|n| n as isize)) { 0.0 } else { eddies.distances().value(0, cell) }
        }),
        _ => None,
    }
}

/// The interface, for a host that asks for `name`.
pub fn surface<'a>(stepper: &'a Stepper, name: &str) -> Result<Surface<'a>, Error> {
    stepper.surface().ok_or_else(|| Error::argument(format!("\"{name}\" needs scheme.interface \"sharp\"")))
}

/// Refuses what has no meaning for these fluids.
pub fn check(setup: &Setup, content: Content) -> Result<(), Error> {
    if content == Of(BoilingPoint) && !setup.model.real.as_ref().is_some_and(|real| real.has_boiling_curve()) {
        return Err(Error::argument("\"T_saturation\" needs two phases that have a boiling curve"));
    }
    if matches!(content, EddyViscosity | WallDistance) && setup.turbulence.is_none() {
        return Err(Error::argument("\"eddy_viscosity\" and \"wall_distance\" need a turbulence.model"));
    }
    Ok(())
}

/// The growth of the sections, while the duct is compliant.
pub fn bulge(stepper: &Stepper) -> Option<&Field> {
    (stepper.has_state() && stepper.forcing().duct.has(Property::Compliance)).then(|| &stepper.state().bulge)
}

pub fn find(name: &str, dims: usize) -> Result<Content, Error> {
    match ENTRIES.iter().find(|entry| entry.info().name == name) {
        Some(entry) if entry.dims <= dims => Ok(entry.content),
        Some(_) => Err(Error::argument(format!("there is no field \"{name}\" on a grid in {dims}D"))),
        None => Err(Error::unknown("field", name, list(dims).map(|info| info.name))),
    }
}

/// As [`find`], for the fields that follow from a state.
pub fn find_quantity(name: &str, dims: usize) -> Result<Quantity, Error> {
    match find(name, dims)? {
        Of(quantity) => Ok(quantity),
        _ => Err(Error::argument(format!("field \"{name}\" is not a quantity of the flow"))),
    }
}

pub fn name(quantity: Quantity) -> &'static str {
    ENTRIES.iter().find(|entry| entry.content == Of(quantity)).map_or("", |entry| entry.info().name)
}

impl Shape {
    pub fn of(self, stepper: &Stepper, surface: Surface, cell: [usize; 3]) -> f64 {
        let (cell, forcing) = (cell.map(|index| index as isize), stepper.forcing());
        match self {
            Self::Area => surface.area(cell),
            Self::Curvature => surface.curvature(cell, &|cell, side| forcing.wetting(surface, cell, side, 0.0)),
            Self::Normal { axis } => surface.normal(cell)[axis],
        }
    }
}

/// Whether the field can be read before a state is set.
pub fn is_geometric(content: Content) -> bool {
    matches!(content, Position { .. } | Width { .. } | Volume | Section | Solid)
}

/// The force on each cell, if there is a mask. The ledger keeps its storage after a mask has gone.
pub fn solid_force(stepper: &Stepper) -> Option<&Field> {
    stepper.forcing().solid.as_ref().and(stepper.state().ledger.solid_force.as_ref())
}

/// That of the latest step.
fn contact_pressure(stepper: &Stepper, cell: [usize; 3]) -> f64 {
    let (state, packs) = (stepper.state(), stepper.setup().model.mixing.packing.is_some());
    if packs && state.has_stepped { state.solved[1].value(CONTACT, cell) } else { 0.0 }
}

fn swelling(stepper: &Stepper, cell: [usize; 3]) -> f64 {
    1.0 + bulge(stepper).map_or(0.0, |bulge| bulge.value(0, cell))
}

pub fn volume(stepper: &Stepper, cell: [usize; 3]) -> f64 {
    stepper.forcing().holding(stepper.setup()).cell_volume(cell.map(|index| index as isize)) * swelling(stepper, cell)
}

/// As a mean over the latest call.
fn evaporation(stepper: &Stepper, cell: [usize; 3]) -> f64 {
    let volume = volume(stepper, cell);
    if stepper.setup().model.changes_phase() && volume > 0.0 {
        stepper.state().ledger.evaporation.value(0, cell) / volume
    } else {
        0.0
    }
}

pub fn write(stepper: &Stepper, content: Content, data: &mut [f64], placement: Placement) {
    let (grid, mask) = (&stepper.setup().grid, stepper.forcing().all_solid());
    let (force, surface) = (solid_force(stepper), stepper.surface());
    let geometry = stepper.geometry();
    let at = |cell: [usize; 3]| geometry.at(cell.map(|index| index as isize));
    let mut fill = |value: &dyn Fn([usize; 3]) -> f64| {
        grid.shape.interior().indices().for_each(|cell| data[placement.position(cell)] = value(cell));
    };

    match content {
        ContactPressure | Evaporation | Scalar(_) | EddyViscosity | WallDistance => {
            fill(&|cell| in_cell(stepper, content, cell).unwrap_or(0.0))
        }
        Of(quantity) => write_quantity(stepper, quantity, data, placement),
        Position { axis } => fill(&|cell| grid.centre(axis, cell[axis])),
        Width { axis } => fill(&|cell| geometry.width(at(cell), axis).first()),
        Volume => fill(&|cell| volume(stepper, cell)),
        Section => fill(&|cell| {
            stepper.forcing().holding(stepper.setup()).open_share(at(cell)).first() * swelling(stepper, cell)
        }),
        Solid => fill(&|cell| mask.map_or(0.0, |mask| mask.value(0, cell))),
        SolidForce { axis } => fill(&|cell| force.map_or(0.0, |force| force.value(axis, cell))),
        SolidHeat => {
            let heat = force.filter(|_| stepper.setup().model.conducts());
            fill(&|cell| heat.map_or(0.0, |heat| heat.value(ledger::solid_heat(grid.shape.dims), cell)));
        }

        OfInterface(shape) => fill(&|cell| surface.map_or(0.0, |surface| shape.of(stepper, surface, cell))),
    }
}

fn write_quantity(stepper: &Stepper, quantity: Quantity, data: &mut [f64], placement: Placement) {
    let (setup, q) = (stepper.setup(), &stepper.state().q);
    let (region, dims, nx) = (setup.grid.shape.interior(), setup.grid.shape.dims, setup.grid.shape.cells[0]);
    if let Some(component) = quantity.stored(dims).filter(|&component| component < q.components()) {
        return region.rows().for_each(|(j, k)| placement.scatter(q.line(component, (j, k), nx), [0, j, k], data));
    }
    with_simd!(setup.instructions, simd => simd.vectorize(#[inline(always)] || {

        for (j, k) in region.rows() {
            let mut i = 0;
            while i < nx {
                let at = At::new(simd, &region, [i as isize, j as isize, k as isize]);
                let values = quantity.in_cell(setup, stepper.state(), at);
                let count = values.lanes().len().min(nx - i);
                placement.scatter(&values.lanes()[..count], [i, j, k], data);
                i += count;
            }
        }
    }));
}
