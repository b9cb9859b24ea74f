//! The duct: what a host says of a pipe or a porous body that the grid does not resolve.

use super::minmod;
use crate::grid::{Allocator, At, Field, GHOSTS, Geometry, Grid, OutOfMemory, Ramp, Sweeper, Tally};
use crate::setup::Setup;
use crate::simd::{Pack, Simd, baseline};

/// What may be given in each cell.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Property {
    Section,
    /// The hydraulic one.
    Diameter,
    FrictionFactor,
    Roughness,
    /// The coefficient of a local loss.
    Loss,
    /// Along x.
    Gravity,
    /// The relative growth of the section per pressure.
    Compliance,
    /// Into the fluid, per area of the wall.
    WallHeatFlux,
}

impl Property {
    pub const ALL: [Self; 8] = [
        Self::Section,
        Self::Diameter,
        Self::FrictionFactor,
        Self::Roughness,
        Self::Loss,
        Self::Gravity,
        Self::Compliance,
        Self::WallHeatFlux,
    ];
    pub const NAMES: [&str; 8] =
        ["section", "diameter", "friction_factor", "roughness", "loss", "gravity_x", "compliance", "wall_heat_flux"];

    pub fn name(self) -> &'static str {
        Self::NAMES[self as usize]
    }

    pub fn makes_friction(self) -> bool {
        matches!(self, Self::Diameter | Self::Loss)
    }

    /// What holds until it is given, if any number stands for that.
    pub fn default(self, setup: &Setup) -> Option<f64> {
        match self {
            Self::Section => Some(1.0),
            Self::Diameter | Self::FrictionFactor => None,
            Self::Roughness | Self::Loss | Self::Compliance | Self::WallHeatFlux => Some(0.0),
            Self::Gravity => Some(setup.model.gravity[0]),
        }
    }

    /// What a value must be, unless `given` is that.
    pub fn demand(self, given: f64) -> Option<&'static str> {
        let (is_met, words) = match self {
            Self::Section | Self::Diameter => ((1e-100..=1e100).contains(&given), "positive, from 1e-100 to 1e100"),
            Self::FrictionFactor | Self::Roughness | Self::Loss | Self::Compliance => {
                ((0.0..=1e100).contains(&given), "from 0 to 1e100")
            }
            Self::Gravity | Self::WallHeatFlux => (given.is_finite(), "finite"),
        };
        (!is_met).then_some(words)
    }
}

#[derive(Default)]
pub struct Duct {
    /// For each [`Property`], its values at the start and at the end of the next call, ghosts included.
    pub values: [Option<[Field; 2]>; Property::ALL.len()],
    /// Whether the sections have changed in the latest call.
    pub has_moved: bool,
    summary: Summary,
}

#[derive(Clone, Copy)]
pub struct Heating<'a>([Ramp<'a>; 2]);

impl Heating<'_> {
    /// The power per volume.
    #[inline(always)]
    pub fn get<S: Simd>(&self, at: At<S>) -> Pack<S> {
        4.0 * self.0[0].get(at) / self.0[1].get(at)
    }
}

/// What all processes know of the values.
#[derive(Clone, Copy, Default)]
struct Summary {
    is_moving: bool,
    is_ramping: bool,
    strongest_gravity: f64,
}

impl Duct {
    pub fn allocate(allocator: &mut Allocator, setup: &Setup) -> Result<[Field; 2], OutOfMemory> {
        Ok([Field::new(allocator, setup.grid.shape, 1)?, Field::new(allocator, setup.grid.shape, 1)?])
    }

    pub fn given(&self) -> impl Iterator<Item = Property> + Clone {
        Property::ALL.into_iter().filter(|&property| self.has(property))
    }

    pub fn has(&self, property: Property) -> bool {
        self.values[property as usize].is_some()
    }

    /// After `share` of the call.
    #[inline]
    pub fn get(&self, property: Property, share: f64) -> Option<Ramp<'_>> {
        self.values[property as usize].as_ref().map(|ends| Ramp { ends: ends.each_ref(), share })
    }

    /// The grid with these sections, at the start of the next call.
    #[inline]
    pub fn geometry<'a>(&'a self, grid: &'a Grid) -> Geometry<'a> {
        let geometry = Geometry::new(grid);
        if self.values.iter().any(Option::is_some) {
            geometry.with_duct(self.get(Property::Section, 0.0))
        } else {
            geometry
        }
    }

    /// The heat flux of the wall and the diameter, after `share` of the call.
    pub fn heating(&self, share: f64) -> Option<Heating<'_>> {
        Some(Heating([self.get(Property::WallHeatFlux, share)?, self.get(Property::Diameter, share)?]))
    }

    pub fn has_friction(&self) -> bool {
        self.given().any(Property::makes_friction)
    }

    /// Whether the next call changes the sections.
    pub fn is_moving(&self) -> bool {
        self.summary.is_moving
    }

    pub fn strongest_gravity(&self) -> f64 {
        self.summary.strongest_gravity
    }

    /// Whether the end of the next call changes anything here.
    pub fn is_ramping(&self) -> bool {
        self.summary.is_ramping || self.has_moved
    }

    /// Must follow every change of the values, in all processes.
    pub fn review(&mut self, setup: &Setup) {
        let (grid, mut summary) = (&setup.grid, Summary::default());
        for (property, ends) in Property::ALL.into_iter().zip(&mut self.values) {
            let Some([start, end]) = ends else { continue };
            let pairs = || grid.shape.interior().indices().map(|cell| [start.value(0, cell), end.value(0, cell)]);
            let changes = grid.anywhere(pairs().any(|[start, end]| start != end));
            summary.is_ramping |= changes;
            summary.is_moving |= changes && property == Property::Section;
            if property == Property::Gravity {
                summary.strongest_gravity = grid.peak(pairs().flatten().fold(0.0, |most, g| g.abs().max(most)));
            }
            for field in [start, end] {
                grid.halo.fill(field, GHOSTS, &[]);
                if property == Property::Section {
                    extrapolate(grid, field);
                }
            }
        }
        self.summary = summary;
    }

    pub(super) fn end_ramps(&mut self, setup: &Setup) {
        self.has_moved = self.is_moving();
        if self.summary.is_ramping {
            self.values.iter_mut().flatten().for_each(|[start, end]| start.copy_from(end));
            self.review(setup);
        }
    }

    pub(super) fn copy_from(&mut self, other: &Self) {
        let pairs = self.values.iter_mut().flatten().flatten().zip(other.values.iter().flatten().flatten());
        pairs.for_each(|(own, other)| own.copy_from(other));
        (self.has_moved, self.summary) = (other.has_moved, other.summary);
    }

    /// The largest change of a section over the whole call, over what that section is after `share` of it.
    pub fn strain(&self, setup: &Setup, share: f64) -> f64 {
        fn largest<S: Simd>(sweeper: Sweeper<S>, now: Ramp) -> f64 {
            let (start, end) = (Ramp { share: 0.0, ..now }, Ramp { share: 1.0, ..now });
            let strain = move |at: At<S>, _: &mut ()| Tally {
                sums: [],
                peaks: [(end.get(at) - start.get(at)).abs() / now.get(at)],
            };
            sweeper.reduce(now.ends[0].shape().interior(), (), strain).peaks[0]
        }
        let sections = self.get(Property::Section, share).filter(|_| self.is_moving());
        sections.map_or(0.0, |now| largest(setup.sweeper(baseline()), now))
    }
}

/// Continues a smooth change of the `sections` into their ghosts, so that the faces on the sides have their true areas.
fn extrapolate(grid: &Grid, sections: &mut Field) {
    let sides = grid.bounded_sides().filter(|&side| grid.touches(side) && grid.whole.cells[side.axis] > 2);
    for column in sides.flat_map(|side| side.columns(grid.shape)) {
        let [first, second, third] = [0, 1, 2].map(|depth| sections.at(0, column.cell(depth)));
        let [near, middle, far] = [0, 1, 2].map(|depth| Geometry::new(grid).side_width(column, depth));
        let growth = minmod((first / second - 1.0) / (near + middle), (second / third - 1.0) / (middle + far));
        *sections.at_mut(0, column.cell(-1)) = first * (1.0 + 2.0 * near * growth).clamp(0.25, 4.0);
    }
}
