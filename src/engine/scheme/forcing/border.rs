//! The kind and the values of each face on a side that is not periodic.

use super::between;
use crate::grid::{Allocator, Boundary, Column, OutOfMemory, Sheet, Side};
use crate::scheme::Setup;

/// The numbers are those of the C API and of the checkpoint format.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    Wall = 1,
    Open = 2,
    Inflow = 3,
    Outlet = 4,
}

impl Kind {
    pub fn from_number(number: f64) -> Option<Self> {
        [Self::Wall, Self::Open, Self::Inflow, Self::Outlet].into_iter().find(|&kind| kind.number() == number)
    }

    pub fn number(self) -> f64 {
        f64::from(self as u8)
    }

    /// The values that it cannot do without.
    pub fn needs(self) -> &'static [usize] {
        match self {
            Self::Inflow => &[value::ALPHA, value::T],
            Self::Outlet => &[value::P],
            Self::Wall | Self::Open => &[],
        }
    }
}

/// The entries of [`Values`].
pub mod value {
    pub const ALPHA: usize = 0;
    pub const T: usize = 1;
    pub const P: usize = 2;
    /// Of a wall, along the side's axis.
    pub const WALL_VELOCITY: usize = 3;
    pub const V: usize = 4;

    pub const NAMES: [&str; 7] = ["alpha1", "T", "p", "wall_velocity", "v_x", "v_y", "v_z"];
    /// NaN stands for a value that was never given.
    pub const UNSET: super::Values = [f64::NAN, f64::NAN, f64::NAN, 0.0, 0.0, 0.0, 0.0];

    /// What an entry must be, unless `given` is that.
    pub fn demand(model: &crate::model::Model, entry: usize, given: f64) -> Option<&'static str> {
        let (is_met, words) = match entry {
            ALPHA => ((0.0..=1.0).contains(&given), "from 0 to 1"),
            T => (given > 0.0, "positive and finite"),
            P => (given > model.least_pressure(), "finite and above -p_inf of both phases"),
            _ => (true, "finite"),
        };
        (!(is_met && given.is_finite())).then_some(words)
    }
}

pub type Values = [f64; value::NAMES.len()];

/// What the configuration says of a side.
#[derive(Clone, Copy, Debug)]
pub struct Preset {
    pub kind: Kind,
    pub values: Values,
}

pub struct Border {
    /// See [`Kind::number`].
    pub kinds: Sheet,
    /// At the start and at the end of the next call.
    pub values: [Sheet; 2],
    /// Whether the host has changed anything of the preset.
    pub is_given: bool,
    pub is_ramping: bool,
    /// The boundary that the kernels can treat by themselves, if every face is of that kind.
    plain: Option<Boundary>,
}

impl Border {
    pub fn new(allocator: &mut Allocator, setup: &Setup, side: Side) -> Result<Self, OutOfMemory> {
        let (Preset { kind, values }, count) = (setup.presets[side.axis][side.end], value::V + setup.grid.shape.dims);
        let mut sheet = |contents: &[f64]| {
            let mut sheet = Sheet::new(allocator, &setup.grid, side, contents.len())?;
            contents.iter().enumerate().for_each(|(component, &value)| sheet.component_mut(component).fill(value));
            Ok(sheet)
        };
        let (kinds, values) = (sheet(&[kind.number()])?, [sheet(&values[..count])?, sheet(&values[..count])?]);
        let mut border = Self { kinds, values, is_given: false, is_ramping: false, plain: None };
        border.classify();
        Ok(border)
    }

    pub fn side(&self) -> Side {
        self.kinds.side
    }

    pub fn kind(&self, face: usize) -> Kind {
        Kind::from_number(self.kinds.component(0)[face]).expect("kinds are checked as they are given")
    }

    /// The values of a face after `share` of the call.
    pub fn values(&self, face: usize, dims: usize, share: f64) -> Values {
        let mut values = value::UNSET;
        for n in 0..value::V + dims {
            let [start, end] = self.values.each_ref().map(|sheet| sheet.component(n)[face]);
            values[n] = if start.is_nan() { end } else { between(start, end, share) };
        }
        values
    }

    /// Whether its faces need [`super::Interior::face`].
    pub fn has_values(&self) -> bool {
        self.plain.is_none()
    }

    /// How the ghosts are filled before any values are applied.
    pub fn boundary(&self) -> Boundary {
        self.plain.unwrap_or(Boundary::Open)
    }

    /// Must follow every change.
    pub fn classify(&mut self) {
        let all = |kind: Kind| self.kinds.component(0).iter().all(|&number| number == kind.number());
        let is_still = |sheet: &Sheet| sheet.component(value::WALL_VELOCITY).iter().all(|&velocity| velocity == 0.0);
        self.plain = if all(Kind::Wall) && self.values.iter().all(is_still) {
            Some(Boundary::Wall)
        } else {
            all(Kind::Open).then_some(Boundary::Open)
        };
    }

    /// The first face that lacks a value which its kind needs, and that value.
    pub fn lack(&self) -> Option<(Column, Kind, &'static str)> {
        self.kinds.columns().take_while(|_| self.has_values()).find_map(|(face, column)| {
            let absent = self.kind(face).needs().iter().find(|&&n| self.values[1].component(n)[face].is_nan())?;
            Some((column, self.kind(face), value::NAMES[*absent]))
        })
    }

    pub(super) fn end_ramp(&mut self) {
        if std::mem::take(&mut self.is_ramping) {
            let [start, end] = &mut self.values;
            start.copy_from(end);
            self.classify();
        }
    }

    pub(super) fn copy_from(&mut self, other: &Self) {
        self.kinds.copy_from(&other.kinds);
        self.values.iter_mut().zip(&other.values).for_each(|(own, other)| own.copy_from(other));
        (self.is_given, self.is_ramping, self.plain) = (other.is_given, other.is_ramping, other.plain);
    }
}
