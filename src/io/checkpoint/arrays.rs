//! Which arrays a checkpoint holds, and where their rows lie in memory and in the file.

use super::stored::{self, Description};
use crate::forcing::{Forcing, Property, Source};
use crate::grid::{AXIS_NAMES, Block, Grid, Shape, Side};
use crate::io::together::row_start;
use crate::setup::{Setup, value};
use crate::state::layout::{Extra, Extras};
use crate::state::ledger::{self, entry};
use crate::state::{BULGE, State, UNKNOWNS, conserved, flow, points, surroundings};

/// Pairs of values count from 0, for the start of a step. Sides count as in [`Grid::bounded_sides`].
#[derive(Clone, Copy)]
pub enum Place {
    /// One of [`State::fields`].
    State(usize),
    SolidForce,
    Evaporation,
    Ledger {
        side: usize,
    },
    Surroundings {
        side: usize,
    },
    Mask,
    Held,
    Apertures,
    Leaps,
    Source {
        source: Source,
        term: usize,
        end: usize,
    },
    Duct {
        property: Property,
        end: usize,
    },
    Kinds {
        side: usize,
    },
    Values {
        side: usize,
        end: usize,
    },
}

#[derive(Clone, Copy)]
enum Support {
    Cells,
    Faces(usize),
    Side(Side),
}

pub struct Array {
    pub name: String,
    pub place: Place,
    pub component: usize,
    support: Support,
}

/// The arrays in the order of a file of that `version`.
pub fn list(version: u64, setup: &Setup, stored: &Description) -> Vec<Array> {
    let (dims, of_model) = (setup.grid.shape.dims, Extras::of(&setup.model));
    let mut arrays = Vec::new();
    let mut add = |name: String, place, component, support| arrays.push(Array { name, place, component, support });
    let axes = || AXIS_NAMES.into_iter().enumerate().take(dims);
    if stored.progress.is_some() {
        for (component, (name, _)) in conserved::LAYOUT.components(dims, extras(setup, stored)).enumerate() {
            add(name, Place::State(0), component, Support::Cells);
        }
        for (component, (name, _)) in points::LAYOUT.components(dims, of_model).enumerate() {
            add(name, Place::State(4), component, Support::Cells);
        }
        for (component, name) in
            BULGE.into_iter().enumerate().filter(|_| properties(stored).any(|own| own == Property::Compliance))
        {
            add(format!("bulge.{name}"), Place::State(5), component, Support::Cells);
        }
        for (number, scalar) in setup.scalars.iter().enumerate() {
            add(format!("scalar.{}", scalar.name), Place::State(State::SCALARS), number, Support::Cells);
        }
        if setup.model.changes_phase() {
            add("evaporation".into(), Place::Evaporation, 0, Support::Cells);
        }
    }
    if stored.progress.as_ref().is_some_and(|progress| progress.has_stepped) {
        for (component, (name, axis)) in flow::LAYOUT.components(dims, of_model).enumerate() {
            add(name, Place::State(1), component, axis.map_or(Support::Cells, Support::Faces));
        }
        for (component, (name, _)) in UNKNOWNS.components(dims, of_model).enumerate() {
            (1..=2)
                .for_each(|stage| add(format!("{name}_{stage}"), Place::State(1 + stage), component, Support::Cells));
        }
    }
    for (axis, suffix) in axes().filter(|_| stored.averaged_dt.is_some()) {
        add(format!("mean_face_v_{suffix}"), Place::State(State::MEAN_FLOW), flow::U + axis, Support::Faces(axis));
    }
    let has_ledger = stored.progress.is_some() && stored.gravity.is_some();
    let ends = || ["start", "end"].into_iter().enumerate();
    for (number, side) in setup.grid.bounded_sides().enumerate() {
        let mut add = |name: &str, place, component| {
            add(format!("{}.{name}", side.name()), place, component, Support::Side(side))
        };
        if has_ledger {
            (0..entry::MOMENTUM + dims).for_each(|n| add(entry::NAMES[n], Place::Ledger { side: number }, n));
        }
        for (axis, suffix) in axes().filter(|&(axis, _)| has_ledger && setup.model.diffuses() && axis != side.axis) {
            add(&format!("force_{suffix}"), Place::Ledger { side: number }, entry::force(side, dims, axis));
        }
        if has_ledger && version >= 3 {
            for (n, (name, _)) in surroundings::LAYOUT.components(dims, of_model).enumerate() {
                add(&format!("beyond.{name}"), Place::Surroundings { side: number }, n);
            }
        }
        for (number_of_scalar, scalar) in setup.scalars.iter().enumerate().filter(|_| has_ledger) {
            add(&format!("outflow_{}", scalar.name), Place::Ledger { side: number }, entry::SCALARS + number_of_scalar);
            add(
                &format!("beyond.{}", scalar.name),
                Place::Surroundings { side: number },
                surroundings::scalars(setup) + number_of_scalar,
            );
        }
        if names(&stored.sides, side.name()) {
            add("kind", Place::Kinds { side: number }, 0);
            let entries = setup.side_values().filter(|&(n, _)| version >= 3 || !value::is_of_one_phase(n));
            let entries = entries.filter(|&(n, _)| {
                value::has_effect(&setup.model, n) && (n != value::MASS_FLUX || stored.mass_flux.is_some())
            });
            for ((n, name), (end, suffix)) in entries.flat_map(|n| ends().map(move |end| (n, end))) {
                add(&format!("{name}.{suffix}"), Place::Values { side: number, end }, n);
            }
        }
    }
    for (term, source) in sources(setup, stored).enumerate() {
        for (end, suffix) in ends() {
            add(
                format!("source.{}.{suffix}", source.name(setup)),
                Place::Source { source, term, end },
                0,
                Support::Cells,
            );
        }
    }
    if stored.mask.is_some() {
        add("solid".into(), Place::Mask, 0, Support::Cells);
        for (axis, suffix) in axes().filter(|_| has_ledger) {
            add(format!("solid_force_{suffix}"), Place::SolidForce, axis, Support::Cells);
        }
        if has_ledger && setup.model.diffuses() {
            add("solid_heat".into(), Place::SolidForce, ledger::solid_heat(dims), Support::Cells);
        }
    }
    for (property, (end, suffix)) in properties(stored).flat_map(|property| ends().map(move |end| (property, end))) {
        add(format!("duct.{}.{suffix}", property.name()), Place::Duct { property, end }, 0, Support::Cells);
    }
    if stored.bodies.is_some() {
        add("held".into(), Place::Held, 0, Support::Cells);
        axes()
            .for_each(|(axis, suffix)| add(format!("aperture_{suffix}"), Place::Apertures, axis, Support::Faces(axis)));
    }
    if stored.bodies.is_some() && stored.leaps.is_some() {
        add("leap".into(), Place::Leaps, 0, Support::Cells);
    }
    arrays
}

/// Whether a section, which may be absent, lists `name`.
pub fn names(section: &Option<Vec<String>>, name: &str) -> bool {
    section.iter().flatten().any(|listed| listed == name)
}

/// Those of the conserved variables.
pub fn extras(setup: &Setup, stored: &Description) -> Extras {
    Extra::ALL
        .into_iter()
        .fold(Extras::of(&setup.model), |extras, (extra, name)| extras.with(extra, names(&stored.extras, name)))
}

pub fn properties(stored: &Description) -> impl Iterator<Item = Property> {
    let listed = || stored.duct.iter().flat_map(|duct| &duct.properties);
    Property::ALL.into_iter().filter(move |property| listed().any(|name| name == property.name()))
}

pub fn sources(setup: &Setup, stored: &Description) -> impl Iterator<Item = Source> {
    Source::all(setup).filter(move |source| names(&stored.sources, &source.name(setup)))
}

pub fn bytes(arrays: &[Array], whole: Shape, covered: Block) -> u64 {
    arrays.iter().map(|array| array.bytes(whole, covered)).fold(0, u64::saturating_add)
}

impl Array {
    /// The entries of the array that belong to the cells of `block`.
    fn part(&self, whole: Shape, mut block: Block) -> Block {
        match self.support {
            Support::Cells => {}
            Support::Faces(axis) => block.cells[axis] += 1,
            Support::Side(Side { axis, end }) => {
                let touches = [block.first[axis] == 0, block.end(axis) == whole.cells[axis]][end];
                (block.first[axis], block.cells[axis]) = (0, usize::from(touches));
            }
        }
        block
    }

    pub fn bytes(&self, whole: Shape, covered: Block) -> u64 {
        self.part(whole, covered)
            .cells
            .iter()
            .fold(size_of::<f64>() as u64, |product, &n| product.saturating_mul(n as u64))
    }

    /// The entry in the directory of a file whose arrays cover the cells of `covered`.
    pub fn stored(&self, whole: Shape, covered: Block) -> stored::Array {
        stored::Array { name: self.name.clone(), extent: self.part(whole, covered).cells.map(|n| n as u64) }
    }

    /// This process's rows, each with its offset in the array. Two processes that share a face
    /// hold the same bits for it, and both write them.
    pub fn rows(&self, grid: &Grid, covered: Block) -> impl Iterator<Item = (u64, Row)> + use<> {
        let (all, mut own) = (self.part(grid.whole, covered), self.part(grid.whole, grid.block()));
        own.first = [0, 1, 2].map(|axis| own.first[axis] - all.first[axis]);
        let rows = Shape { dims: 3, cells: own.cells }.interior().rows().enumerate().filter(move |_| own.cells[0] > 0);
        rows.map(move |(number, index)| {
            (8 * row_start(all.cells, own, index), Row { index, number, length: own.cells[0] })
        })
    }

    pub fn line<'a>(&self, state: &'a State, forcing: &'a Forcing, row: Row) -> &'a [f64] {
        let on_side = |sheet: &'a crate::grid::Sheet| &sheet.component(self.component)[row.range()];
        let field = match self.place {
            Place::Ledger { side } => return on_side(&state.ledger.sides[side]),
            Place::Surroundings { side } => return on_side(&state.surroundings[side]),
            Place::Kinds { side } => return on_side(&forcing.borders[side].kinds),
            Place::Values { side, end } => return on_side(&forcing.borders[side].values[end]),
            Place::State(field) => Some(state.fields()[field]),
            Place::SolidForce => state.ledger.solid_force.as_ref(),
            Place::Evaporation => Some(&state.ledger.evaporation),
            Place::Mask => forcing.solid.as_ref(),
            Place::Held => forcing.cuts.as_ref().map(|cuts| &cuts.openings.held),
            Place::Apertures => forcing.cuts.as_ref().map(|cuts| &cuts.openings.apertures),
            Place::Leaps => forcing.cuts.as_ref().map(|cuts| &cuts.leaps),
            Place::Source { term, end, .. } => Some(&forcing.sources.terms()[term].values[end]),
            Place::Duct { property, end } => forcing.duct.values[property as usize].as_ref().map(|ends| &ends[end]),
        };
        field.expect("the array was listed").line(self.component, row.index, row.length)
    }

    pub fn line_mut<'a>(&self, state: &'a mut State, forcing: &'a mut Forcing, row: Row) -> &'a mut [f64] {
        let on_side = |sheet: &'a mut crate::grid::Sheet| &mut sheet.component_mut(self.component)[row.range()];
        let field = match self.place {
            Place::Ledger { side } => return on_side(&mut state.ledger.sides[side]),
            Place::Surroundings { side } => return on_side(&mut state.surroundings[side]),
            Place::Kinds { side } => return on_side(&mut forcing.borders[side].kinds),
            Place::Values { side, end } => return on_side(&mut forcing.borders[side].values[end]),
            Place::State(field) => state.fields_mut().into_iter().nth(field),
            Place::SolidForce => state.ledger.solid_force.as_mut(),
            Place::Evaporation => Some(&mut state.ledger.evaporation),
            Place::Mask => forcing.solid.as_mut(),
            Place::Held => forcing.cuts.as_mut().map(|cuts| &mut cuts.openings.held),
            Place::Apertures => forcing.cuts.as_mut().map(|cuts| &mut cuts.openings.apertures),
            Place::Leaps => forcing.cuts.as_mut().map(|cuts| &mut cuts.leaps),
            Place::Source { term, end, .. } => Some(&mut forcing.sources.terms_mut()[term].values[end]),
            Place::Duct { property, end } => forcing.duct.values[property as usize].as_mut().map(|ends| &mut ends[end]),
        };
        field.expect("the array was listed").line_mut(self.component, row.index, row.length)
    }
}

#[derive(Clone, Copy)]
pub struct Row {
    index: (usize, usize),
    number: usize,
    length: usize,
}

impl Row {
    fn range(self) -> std::ops::Range<usize> {
        self.number * self.length..(self.number + 1) * self.length
    }
}
