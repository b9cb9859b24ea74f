//! The kinds of face on a side, and the values that they take.

/// The numbers are those of the C API and of the checkpoint format.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    Wall = 1,
    Open = 2,
    Inflow = 3,
    Outlet = 4,
    NoSlip = 5,
    Degassing = 6,
}

impl Kind {
    pub const DEGASSING_NEEDS: &str = "needs slip, with physics.slip = \"momentum\"";

    pub fn from_number(number: f64) -> Option<Self> {
        [Self::Wall, Self::Open, Self::Inflow, Self::Outlet, Self::NoSlip, Self::Degassing]
            .into_iter()
            .find(|&kind| kind.number() == number)
    }

    pub fn number(self) -> f64 {
        f64::from(self as u8)
    }

    pub fn is_wall(self) -> bool {
        matches!(self, Self::Wall | Self::NoSlip)
    }

    /// Whether a face of this kind takes notice of an entry of its values.
    pub fn reads(self, entry: usize) -> bool {
        let is_of_walls = (value::WALL_VELOCITY..value::V).contains(&entry);
        let slides = (0..3).any(|axis| entry == value::wall_v(axis));
        match self {
            Self::Wall => is_of_walls,
            Self::NoSlip => is_of_walls || slides,
            Self::Inflow => !(is_of_walls || slides),
            Self::Outlet => !(value::MASS_FLUX..value::SCALARS).contains(&entry),
            Self::Degassing => entry == value::P,
            Self::Open => false,
        }
    }

    /// The values that it cannot do without.
    pub fn needs(self) -> &'static [usize] {
        match self {
            Self::Inflow => &[value::ALPHA, value::T],
            Self::Outlet => &[value::P],
            Self::Wall | Self::NoSlip | Self::Open | Self::Degassing => &[],
        }
    }
}

/// The entries of [`Values`].
pub mod value {
    pub const ALPHA: usize = 0;
    pub const T: usize = 1;
    pub const P: usize = 2;
    /// T₁ and T₂, where they differ from T.
    pub const PHASE_T: usize = 3;
    /// Of an inflow, into the fluid. It takes the place of the velocity along the side's axis.
    pub const MASS_FLUX: usize = 5;
    /// Of a wall, along the side's axis.
    pub const WALL_VELOCITY: usize = 6;
    /// At most one of these two is given. The flux counts into the fluid.
    pub const WALL_T: usize = 7;
    pub const WALL_HEAT_FLUX: usize = 8;
    /// In degrees, through phase 2.
    pub const CONTACT_ANGLE: usize = 9;
    /// The first of the [`VELOCITIES`], which follow axis by axis.
    pub const V: usize = 10;
    pub const VELOCITIES: [&str; 4] = ["v", "v1", "v2", "wall_v"];

    pub const fn v(axis: usize) -> usize {
        V + VELOCITIES.len() * axis
    }

    pub const fn phase_v(phase: usize, axis: usize) -> usize {
        v(axis) + 1 + phase
    }

    /// Along the side. See [`stored`].
    pub const fn wall_v(axis: usize) -> usize {
        v(axis) + 3
    }

    /// Where an entry is kept on a side of `axis`: a wall's normal velocity has two names.
    pub const fn stored(entry: usize, axis: usize) -> usize {
        if entry == wall_v(axis) { WALL_VELOCITY } else { entry }
    }

    pub fn is_of_one_phase(entry: usize) -> bool {
        (0..3).any(|axis| [phase_v(0, axis), phase_v(1, axis)].contains(&entry))
    }

    pub fn is_phase_t(entry: usize) -> bool {
        (PHASE_T..PHASE_T + 2).contains(&entry)
    }

    /// Whether the model has the physics that reads an entry.
    pub fn has_effect(model: &crate::model::Model, entry: usize) -> bool {
        match entry {
            WALL_T | WALL_HEAT_FLUX => model.conducts(),
            CONTACT_ANGLE => model.has_tension(),
            _ if is_phase_t(entry) => model.has_two_temperatures(),
            _ if is_of_one_phase(entry) => model.has_slip(),
            _ => model.is_viscous() || (0..3).all(|axis| entry != wall_v(axis)),
        }
    }

    /// The entries that a grid has.
    pub const fn count(dims: usize) -> usize {
        v(dims)
    }

    #[rustfmt::skip]
    pub const NAMES: [&str; count(3)] = [
        "alpha1", "T", "p", "T1", "T2", "mass_flux", "wall_velocity", "wall_T", "wall_heat_flux", "contact_angle",
        "v_x", "v1_x", "v2_x", "wall_v_x", "v_y", "v1_y", "v2_y", "wall_v_y", "v_z", "v1_z", "v2_z", "wall_v_z",
    ];
    /// The scalars follow these in the sheets of a side, whatever its dimension.
    pub const SCALARS: usize = NAMES.len();
    /// NaN stands for a value that was never given.
    pub const UNSET: super::Values = {
        let mut values = [f64::NAN; NAMES.len()];
        (values[WALL_VELOCITY], values[v(0)], values[v(1)], values[v(2)]) = (0.0, 0.0, 0.0, 0.0);
        (values[CONTACT_ANGLE], values[wall_v(0)], values[wall_v(1)], values[wall_v(2)]) = (90.0, 0.0, 0.0, 0.0);
        values
    };

    /// What an entry must be, unless `given` is that.
    pub fn demand(model: &crate::model::Model, entry: usize, given: f64) -> Option<&'static str> {
        let (is_met, words) = match entry {
            ALPHA if model.mixing.packing.is_some_and(|packing| packing.is_exceeded(given)) => {
                (false, "from 0 to 1, and within max_packing")
            }
            ALPHA => ((0.0..=1.0).contains(&given), "from 0 to 1"),
            WALL_T | WALL_HEAT_FLUX if !model.conducts() => (false, "left out while neither phase has a conductivity"),
            _ if is_phase_t(entry) && !model.has_two_temperatures() => {
                (false, "left out while relaxation.tau_temperature is 0, which gives both phases one temperature")
            }
            T..=WALL_T if ![P, MASS_FLUX, WALL_VELOCITY].contains(&entry) => (given > 0.0, "positive and finite"),
            CONTACT_ANGLE => ((0.0..=180.0).contains(&given), "from 0 to 180 degrees"),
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
    /// NaN stands for one that is not given.
    pub scalars: [f64; super::scalars::MAX_SCALARS],
    pub roughness: f64,
}

/// What the configuration says of the faces of solid cells.
#[derive(Clone, Copy, Debug)]
pub struct Solid {
    pub sticks: bool,
    pub t: Option<f64>,
    /// Into the fluid, unless there is a temperature.
    pub heat_flux: f64,
    pub contact_angle: f64,
    pub roughness: f64,
}
