//! The kinds of face on a side, and the values that they take.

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
    /// The first of the velocities: those of the mixture and of each phase, axis by axis.
    pub const V: usize = 4;

    pub const fn v(axis: usize) -> usize {
        V + 3 * axis
    }

    pub const fn phase_v(phase: usize, axis: usize) -> usize {
        v(axis) + 1 + phase
    }

    pub const fn is_of_one_phase(entry: usize) -> bool {
        entry >= V && !(entry - V).is_multiple_of(3)
    }

    /// The entries that a grid has.
    pub const fn count(dims: usize) -> usize {
        v(dims)
    }

    pub const NAMES: [&str; count(3)] =
        ["alpha1", "T", "p", "wall_velocity", "v_x", "v1_x", "v2_x", "v_y", "v1_y", "v2_y", "v_z", "v1_z", "v2_z"];
    /// NaN stands for a value that was never given.
    pub const UNSET: super::Values = {
        let mut values = [f64::NAN; NAMES.len()];
        (values[WALL_VELOCITY], values[v(0)], values[v(1)], values[v(2)]) = (0.0, 0.0, 0.0, 0.0);
        values
    };

    /// What an entry must be, unless `given` is that.
    pub fn demand(model: &crate::model::Model, entry: usize, given: f64) -> Option<&'static str> {
        let (is_met, words) = match entry {
            ALPHA => ((0.0..=1.0).contains(&given), "from 0 to 1"),
            T => (given > 0.0, "positive and finite"),
            P => (given > model.least_pressure(), "finite and above -p_inf of both phases"),
            _ if is_of_one_phase(entry) && !model.has_slip() => {
                (false, "left out while relaxation.tau_friction is 0, which gives both phases one velocity")
            }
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
    /// The time over which an inflow or outlet holds its value as a mean. With 0 it reflects sound.
    pub averaging_time: f64,
}
