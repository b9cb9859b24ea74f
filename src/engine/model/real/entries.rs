//! The entries of a fluid's table as they are given, and the grid of pressures and temperatures that they lie on.

use crate::grid::OutOfMemory;

/// The most entries, and the most crossings of their pressures and temperatures.
pub const MAX_ENTRIES: usize = 250_000;

pub mod column {
    pub const P: usize = 0;
    pub const T: usize = 1;
    pub const DENSITY: usize = 2;
    pub const ENTHALPY: usize = 3;
    pub const ENTROPY: usize = 4;
    /// These two may be left out.
    pub const VISCOSITY: usize = 5;
    pub const NAMES: [&str; 7] = ["p", "T", "rho", "h", "s", "viscosity", "conductivity"];
}

/// One value for each [`column`]. One that is left out is 0.
pub type Entry = [f64; column::NAMES.len()];

/// Why some entries make no table.
#[derive(Debug)]
pub enum Flaw {
    /// With the number of the entry to blame, if one is.
    Unsound(Option<usize>, String),
    Memory(OutOfMemory),
}

impl From<OutOfMemory> for Flaw {
    fn from(cause: OutOfMemory) -> Self {
        Self::Memory(cause)
    }
}

pub struct Lattice<'a> {
    entries: &'a [Entry],
    /// The pressures and the temperatures.
    pub axes: [Vec<f64>; 2],
    /// Of the entry at each crossing, with p fastest.
    numbers: Vec<Option<u32>>,
}

impl<'a> Lattice<'a> {
    /// Refuses values out of range, entries that are there twice, and a density or an enthalpy that does not rise.
    pub fn new(entries: &'a [Entry]) -> Result<Self, Flaw> {
        for (number, entry) in entries.iter().enumerate() {
            let demand = |n: usize| match n {
                column::T | column::DENSITY => (entry[n] > 1e-100, "positive and finite"),
                column::VISCOSITY.. => (entry[n] >= 0.0, "finite, and 0 or more"),
                _ => (true, "finite"),
            };
            if let Some(n) = (0..entry.len()).find(|&n| !(demand(n).0 && entry[n].abs() < 1e100)) {
                let cause = format!("{} is {:?}, but must be {}", column::NAMES[n], entry[n], demand(n).1);
                return Err(Flaw::Unsound(Some(number), cause));
            }
        }
        let axes = [column::P, column::T].map(|n| {
            let mut axis: Vec<_> = entries.iter().map(|entry| entry[n]).collect();
            axis.sort_by(f64::total_cmp);
            axis.dedup();
            axis
        });
        let [pressures, temperatures] = axes.each_ref().map(Vec::len);
        if pressures.min(temperatures) < 3 || pressures * temperatures > MAX_ENTRIES {
            let cause = format!(
                "it has {pressures} pressures and {temperatures} temperatures, but needs at least 3 of each, which may cross in at \
                 most {MAX_ENTRIES} places"
            );
            return Err(Flaw::Unsound(None, cause));
        }
        let mut numbers = vec![None; pressures * temperatures];
        for (number, entry) in entries.iter().enumerate() {
            let [i, j] = [column::P, column::T].map(|n| axes[n].partition_point(|&place| place < entry[n]));
            if numbers[i + j * pressures].replace(number as u32).is_some() {
                return Err(Flaw::Unsound(Some(number), "an earlier entry has the same p and T".into()));
            }
        }
        let lattice = Self { entries, axes, numbers };
        lattice.check_order().map(|()| lattice)
    }

    fn check_order(&self) -> Result<(), Flaw> {
        for [i, j] in self.crossings() {
            let below = [[i.wrapping_sub(1), j], [i, j.wrapping_sub(1)]];
            for (axis, rising) in [(column::P, column::DENSITY), (column::T, column::ENTHALPY)] {
                if let (Some(own), Some(lower)) = (self.entry([i, j]), self.entry(below[axis]))
                    && own[rising] <= lower[rising]
                {
                    let (name, along) = (column::NAMES[rising], column::NAMES[axis]);
                    return Err(self.blame(
                        [i, j],
                        format!(
                            "{name} must rise with {along}, but is {:?} here and {:?} at {along} = {:?}",
                            own[rising], lower[rising], lower[axis]
                        ),
                    ));
                }
            }
        }
        Ok(())
    }

    /// By the numbers of their p and their T.
    pub fn crossings(&self) -> impl Iterator<Item = [usize; 2]> + use<> {
        let pressures = self.axes[0].len();
        (0..self.numbers.len()).map(move |n| [n % pressures, n / pressures])
    }

    fn number(&self, [i, j]: [usize; 2]) -> Option<usize> {
        let is_inside = i < self.axes[0].len() && j < self.axes[1].len();
        is_inside.then(|| self.numbers[i + j * self.axes[0].len()]).flatten().map(|number| number as usize)
    }

    pub fn entry(&self, crossing: [usize; 2]) -> Option<&Entry> {
        self.number(crossing).map(|number| &self.entries[number])
    }

    pub fn blame(&self, crossing: [usize; 2], cause: String) -> Flaw {
        Flaw::Unsound(self.number(crossing), cause)
    }
}
