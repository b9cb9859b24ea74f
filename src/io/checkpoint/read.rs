//! Opening a checkpoint of any version, and loading it.

use super::arrays::{self, Array, Place};
use super::envelope::{self, HEADER_BYTES, Lengths};
use super::stored::{Description, Setting};
use super::{bodies, frame, legacy, malformed, refuse};
use crate::bodies::{Bodies, Cuts};
use crate::closures::Closure;
use crate::control::Stepper;
use crate::error::agree;
use crate::forcing::{Duct, Forcing, Frame, Term};
use crate::grid::{Allocator, Block, Field, GHOSTS, Shape, Side, Team};
use crate::io::io_error;
use crate::io::together::BUFFER_BYTES;

use crate::setup::{Kind, Method, Setup, value};
use crate::state::layout::Extra;
use crate::state::{Levels, State, conserved};
use crate::{Config, Error, ErrorKind, Value};
use std::io::{BufReader, Cursor, Read, Seek, SeekFrom};
use std::path::Path;

trait Source: Read + Seek {}
impl<T: Read + Seek> Source for T {}

/// A checkpoint that has passed every check short of loading its arrays.
pub struct Opened<'a> {
    pub config: Config,
    pub time: f64,
    /// The cells that it covers, unless they are the whole grid.
    pub part: Option<Block>,
    /// Without its settings, its directory and its bodies.
    stored: Description,
    /// With whether their cuts are current, and their loads.
    bodies: Option<(Bodies, bool, Vec<f64>)>,
    arrays: Vec<Array>,
    /// At the start of the arrays.
    source: Box<dyn Source + 'a>,
}

pub fn open_file(path: &Path, team: Option<&Team>) -> Result<Opened<'static>, Error> {
    let open = || {
        // Opening a pipe would wait for a writer.
        if !std::fs::metadata(path).map_err(io_error)?.is_file() {
            return Err(Error::new(ErrorKind::Io, "it is not a regular file"));
        }
        std::fs::File::open(path).map_err(io_error)
    };
    let mut file = agree(team, open())?;
    let (version, lengths) = envelope::verify(&mut file, team)?;
    agree(team, describe(Box::new(file), version, lengths))
}

pub fn open_buffer(buffer: &[u8]) -> Result<Opened<'_>, Error> {
    let mut source = Cursor::new(buffer);
    let (version, lengths) = envelope::verify(&mut source, None)?;
    describe(Box::new(source), version, lengths)
}

fn describe<'a>(mut source: Box<dyn Source + 'a>, version: u64, lengths: Lengths) -> Result<Opened<'a>, Error> {
    let mut bytes: Vec<u8> = Allocator::new().zeroed(&[lengths.description as usize], 0)?;
    source.seek(SeekFrom::Start(HEADER_BYTES as u64)).and_then(|_| source.read_exact(&mut bytes)).map_err(io_error)?;
    let mut stored = if version < 4 { legacy::migrate(version, &bytes)? } else { Description::decode(&bytes)? };
    let (Some(settings), Some(time), Some(directory)) = (stored.settings.take(), stored.time, stored.arrays.take())
    else {
        return Err(malformed("it lacks its settings, its time or its list of arrays"));
    };
    let unreadable = |what, cause| {
        refuse(format!("it holds {what} that this library cannot use, perhaps from a newer one: {cause}"))
    };
    let mut config = Config::new();
    for (key, setting) in settings {
        config.set(&key, load_value(setting)).map_err(|cause| unreadable("a setting", cause.to_string()))?;
    }
    config.tables =
        stored.tables.take().unwrap_or_default().map(|entries| (!entries.is_empty()).then(|| entries.into()));
    if let Some(unknown) = stored.extras.iter().flatten().find(|name| Extra::ALL.iter().all(|(_, known)| known != name))
    {
        return Err(unreadable("a part of the state", format!("{unknown:.80?}")));
    }
    let setup = config.with_defaults().resolve().map_err(malformed)?;
    let whole = setup.grid.whole;
    let part = stored.part.map(|part| load_block(part, whole).ok_or_else(|| malformed("its box is outside its grid")));
    let (part, arrays) = (part.transpose()?, arrays::list(version, &setup, &stored));
    let covered = part.unwrap_or(whole.block());
    if !arrays.iter().map(|array| array.stored(whole, covered)).eq(directory)
        || arrays::bytes(&arrays, whole, covered).saturating_add(stored.host_bytes.unwrap_or(0)) != lengths.arrays
    {
        return Err(malformed("its arrays do not fit its grid"));
    }
    check(&setup, &stored).map_err(malformed)?;
    let bodies = stored.bodies.take().map(|part| {
        bodies::load(&setup, &part, stored.progress.is_some()).map(|loaded| (loaded, part.are_cuts_current, part.loads))
    });
    Ok(Opened { config, time, part, bodies: bodies.transpose().map_err(malformed)?, stored, arrays, source })
}

/// Refuses what no solver could have written.
fn check(setup: &Setup, stored: &Description) -> Result<(), &'static str> {
    let (dims, progress) = (setup.grid.shape.dims, stored.progress.as_ref());
    let is_forced = stored.mask.is_some()
        || stored.sides.is_some()
        || stored.sources.is_some()
        || stored.duct.is_some()
        || stored.frame.is_some()
        || stored.bodies.is_some();
    if arrays::sources(setup, stored).filter(|source| source.is_of_solids()).count() > 1 {
        Err("its solids have both a temperature and a heat flux")
    } else if Closure::ALL
        .iter()
        .any(|own| arrays::names(&stored.sources, own.name()) && own.lack(&setup.model).is_some())
    {
        Err("it has a closure that its model does not read")
    } else if Side::all(dims).any(|side| arrays::names(&stored.sides, side.name()) && setup.grid.is_centre(side)) {
        Err("it has boundary data at radius 0")
    } else if (is_forced || progress.is_some_and(|progress| progress.has_stepped))
        && setup.settings.method != Method::RsImex
    {
        Err("its arrays do not fit its method")
    } else if !stored.time.is_some_and(f64::is_finite) || !progress.is_none_or(|progress| progress.step_cap > 0.0) {
        Err("its time or its step cap is out of range")
    } else if !stored.levels.iter().flatten().all(|level| level.is_finite()) {
        Err("its levels are not finite")
    } else if stored.averaged_dt.is_some_and(|dt| {
        !(dt > 0.0
            && dt.is_finite()
            && setup.settings.is_sharp
            && progress.is_some_and(|progress| progress.has_stepped))
    }) {
        Err("its mean flow belongs to no step with a sharp interface")
    } else {
        Ok(())
    }
}

fn load_block([first, cells]: [[u64; 3]; 2], whole: Shape) -> Option<Block> {
    let fits = |axis: usize| cells[axis] > 0 && first[axis].saturating_add(cells[axis]) <= whole.cells[axis] as u64;
    (0..3).all(fits).then(|| Block { first: first.map(|n| n as usize), cells: cells.map(|n| n as usize) })
}

/// Whether a value is one that a host could have given. The state is left to the survey.
fn is_sound(array: &Array, setup: &Setup, given: f64) -> bool {
    let model = &setup.model;
    match array.place {
        Place::State(State::SCALARS) => given.is_finite(),
        Place::State(_) | Place::Evaporation | Place::SolidForce | Place::Ledger { .. } => true,
        Place::Mask => given == 0.0 || given == 1.0,
        Place::Apertures => (0.0..=1.0).contains(&given),
        Place::Held => (0.0..=1e100).contains(&given),
        Place::Source { source: crate::forcing::Source::Closure(closure), .. } => closure.demand(given).is_none(),
        Place::Source { .. } | Place::Surroundings { .. } | Place::Leaps => given.is_finite(),
        Place::Duct { property, .. } => property.demand(given).is_none(),
        Place::Kinds { .. } => Kind::from_number(given).is_some_and(|kind| kind != Kind::Degassing || model.drifts()),
        Place::Values { .. } if given.is_nan() => value::UNSET.get(array.component).is_none_or(|unset| unset.is_nan()),
        Place::Values { .. } => setup.side_demand(array.component, given).is_none(),
    }
}

impl Opened<'_> {
    /// What must agree among processes that each open a checkpoint of their own.
    pub fn summary(&self) -> impl std::fmt::Debug {
        let Description { progress, cautious_steps, levels, averaged_dt, duct, frame, .. } = &self.stored;
        let names: Vec<_> = self.arrays.iter().map(|array| &array.name).collect();
        let bodies =
            self.bodies.iter().map(|(bodies, are_current, loads)| (bodies.have_jumped, *are_current, loads.len()));
        (
            self.time,
            progress,
            bodies.collect::<Vec<_>>(),
            cautious_steps,
            (levels, averaged_dt),
            duct.as_ref().map(|duct| duct.has_moved),
            self.part.is_some(),
            frame,
            names,
        )
    }

    /// Loads everything into a new stepper made from `self.config`, and returns the host's data.
    pub fn restore(mut self, stepper: &mut Stepper) -> Result<Vec<u8>, Error> {
        let setup = stepper.setup().clone();
        let (grid, extras) = (&setup.grid, arrays::extras(&setup, &self.stored));
        let components = conserved::LAYOUT.count(grid.shape.dims, extras);
        let room = stepper
            .make_room(self.stored.mask.is_some(), false)
            .and_then(|()| stepper.make_room_for_components(components))
            .and_then(|()| {
                arrays::properties(&self.stored).try_for_each(|property| stepper.make_room_for_duct(property))
            });
        let (mut forcing, host_data) =
            agree(grid.team(), room.map_err(Error::from).and_then(|()| self.load(&setup, stepper.draft().2)))?;
        forcing.duct.review(&setup);
        agree(grid.team(), stepper.make_room_for(&forcing).map_err(Error::from))?;
        if let Some(mask) = &mut forcing.solid {
            grid.halo.fill(mask, GHOSTS, &[]);
            if !grid.anywhere(grid.shape.interior().indices().any(|cell| mask.value(0, cell) == 0.0)) {
                return Err(malformed("its mask leaves no fluid cell"));
            }
        }
        stepper.change_forcing(|own| *own = forcing);
        stepper.resume_cuts().map_err(malformed)?;
        let stored = self.stored;
        let Some(progress) = stored.progress else { return Ok(host_data) };
        let state = stepper.draft().2;
        if progress.has_stepped {
            state.solved.iter_mut().for_each(|field| grid.halo.fill(field, 1, &[]));
        }
        (state.has_stepped, state.step_cap) = (progress.has_stepped, progress.step_cap);
        (state.extras, state.cautious_steps) = (extras, stored.cautious_steps.unwrap_or(0));
        state.averaged_dt = stored.averaged_dt.unwrap_or(0.0);
        state.solved_levels = stored.levels.map(|[pressure, potential]| Levels { pressure, potential });
        (state.ledger.gravity, state.ledger.tension) =
            (stored.gravity.unwrap_or_default(), stored.tension.unwrap_or_default());
        (state.ledger.duct, state.ledger.zone) =
            (stored.duct.unwrap_or_default().added, stored.zone.unwrap_or_default());
        for (name, counter) in state.counters.by_name() {
            // The cap leaves room to go on counting.
            *counter =
                progress.counters.iter().find(|(stored, _)| stored == name).map_or(0, |(_, count)| *count).min(1 << 62);
        }
        stepper.adopt().map_err(malformed)?;
        if stored.gravity.is_none() {
            stepper.open_ledger();
        }
        if !self.arrays.iter().any(|array| matches!(array.place, Place::Surroundings { .. })) {
            stepper.take_surroundings();
        }
        Ok(host_data)
    }

    /// Reads this process's rows, and the host's data.
    fn load(&mut self, setup: &Setup, state: &mut State) -> Result<(Forcing, Vec<u8>), Error> {
        let (grid, allocator) = (&setup.grid, &mut Allocator::new());
        let mut forcing = Forcing::new(allocator, setup)?;
        forcing.solid = self.stored.mask.map(|()| Field::new(allocator, grid.shape, 1)).transpose()?;
        for source in arrays::sources(setup, &self.stored) {
            forcing.sources.insert(Term { is_ramping: true, ..Term::new(allocator, grid.shape, source)? });
        }
        for property in arrays::properties(&self.stored) {
            forcing.duct.values[property as usize] = Some(Duct::allocate(allocator, setup)?);
        }
        forcing.duct.has_moved = self.stored.duct.as_ref().is_some_and(|duct| duct.has_moved);
        if let Some(stored) = &self.stored.frame {
            let motion = frame::load(stored).ok_or_else(|| malformed("its frame is not finite"))?;
            forcing.frame.insert(Frame::new(allocator, grid)?).motion = motion;
        }
        if let Some((bodies, are_current, loads)) = self.bodies.take() {
            (forcing.bodies, state.ledger.bodies) = (bodies, loads);
            state.ledger.bodies.resize(forcing.bodies.entry_count(), 0.0);
            let cuts = forcing.cuts.insert(Cuts::new(allocator, setup)?);
            cuts.are_current = are_current;
        }
        let mut source = BufReader::with_capacity(BUFFER_BYTES, &mut self.source);
        let (covered, mut start, mut position) = (self.part.unwrap_or(grid.whole.block()), 0, 0);
        let mut read = |offset: u64, bytes: &mut [u8]| {
            let gap = offset - std::mem::replace(&mut position, offset + bytes.len() as u64);
            source.seek_relative(gap as i64).and_then(|()| source.read_exact(bytes)).map_err(io_error)
        };
        for array in &self.arrays {
            for (offset, row) in array.rows(grid, covered) {
                let line = array.line_mut(state, &mut forcing, row);
                read(start + offset, bytemuck::cast_slice_mut(line))?;
                line.iter_mut().for_each(|value| *value = f64::from_bits(u64::from_le(value.to_bits())));
                if !matches!(array.place, Place::State(0..State::SCALARS))
                    && let Some(wrong) = line.iter().find(|&&given| !is_sound(array, setup, given))
                {
                    return Err(malformed(format!("{} holds {wrong:?}", array.name)));
                }
            }
            start += array.bytes(grid.whole, covered);
        }
        for border in &mut forcing.borders {
            border.is_given = arrays::names(&self.stored.sides, border.side().name());
            border.is_ramping = border.is_given;
            border.classify();
        }
        let mut host_data = allocator.zeroed(&[self.stored.host_bytes.unwrap_or(0) as usize], 0)?;
        read(start, &mut host_data).map(|()| (forcing, host_data))
    }
}

fn load_value(setting: Setting) -> Value {
    match setting {
        Setting::Integer(n) => Value::Integer(n),
        Setting::Real(x) => Value::Real(x),
        Setting::Text(text) => Value::Text(text),
        Setting::Integers(list) => Value::Integers(list),
        Setting::Reals(list) => Value::Reals(list),
    }
}
