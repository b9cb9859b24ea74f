//! What the sea beyond a side does at present: on the faces of that side, and in the zone in front of it.

use super::between;
use crate::grid::{Allocator, Column, Field, Grid, OutOfMemory, Sheet};
use crate::setup::{Sea, Setup, Values, value};
use crate::state::surroundings;
use crate::waves::Layer;

/// The components of a shore's sheets. The pressure counts from the one that is given, if there is one.
const ALPHA: usize = 0;
const P: usize = 1;
const NORMAL: usize = 2;
const VERTICAL: usize = 3;

/// Two values in time, at the start and at the end of an inner step.
#[derive(Clone, Copy)]
pub struct Span(pub [f64; 2]);

impl Span {
    pub const NOW: Self = Self([0.0, f64::INFINITY]);

    /// How much of the step is done after `share` of the call.
    pub fn part(self, share: f64) -> f64 {
        (share - self.0[0]) / (self.0[1] - self.0[0]).max(f64::MIN_POSITIVE)
    }
}

/// Those of this process's cells, along the vertical.
fn layers(grid: &Grid, sea: &Sea) -> Vec<Layer> {
    (0..grid.shape.cells[sea.top.axis]).map(|index| sea.train.layer(sea.height(grid, index))).collect()
}

/// Work space of one side.
pub struct Shore {
    sheets: [Sheet; 2],
    layers: Vec<Layer>,
    up: usize,
    span: Span,
    /// Whether a face needs no pressure to be given.
    pub finds_p: bool,
}

impl Shore {
    pub fn new(allocator: &mut Allocator, grid: &Grid, sea: &Sea) -> Result<Self, OutOfMemory> {
        let mut sheet = || Sheet::new(allocator, grid, sea.side, VERTICAL + 1);
        Ok(Self {
            sheets: [sheet()?, sheet()?],
            layers: layers(grid, sea),
            up: sea.top.axis,
            span: Span::NOW,
            finds_p: sea.absorbed_speed.is_some(),
        })
    }

    /// Puts the sea into the `values` of a face.
    pub fn flood(&self, values: &mut Values, face: usize, share: f64) {
        let [alpha, p, normal, vertical] = [ALPHA, P, NORMAL, VERTICAL].map(|component| {
            let [start, end] = self.sheets.each_ref().map(|sheet| sheet.component(component)[face]);
            between(start, end, self.span.part(share))
        });
        values[value::P] = if values[value::P].is_nan() { p } else { values[value::P] + p };
        (values[value::ALPHA], values[value::v(self.sheets[0].side.axis)]) = (alpha, normal);
        values[value::v(self.up)] = vertical;
    }

    /// Finds the sea at `time`, for the end of a `span` or else for now. `given` are the side's values, and `beyond` its surroundings.
    pub fn follow(
        &mut self,
        (setup, sea): (&Setup, &Sea),
        (time, span): (f64, Option<Span>),
        [given, beyond]: [&Sheet; 2],
        is_open: impl Fn(Column) -> bool,
    ) {
        let (grid, train, up) = (&setup.grid, &sea.train, sea.top.axis);
        let (gravity, height) = (train.water.gravity, |column: Column| sea.height(grid, column.first[up] as usize));
        let or = |first: f64, second: f64| if first.is_nan() { second } else { first };
        let t = |n: usize| or(given.component(value::T)[n], beyond.component(surroundings::T)[n]);
        let densities = |n: usize, p: f64| [0, 1].map(|phase| setup.model.density(phase, p, t(n)));
        // The surroundings are still empty while the first state is adopted.
        let faces = || given.columns().filter(|&(n, _)| beyond.component(surroundings::T)[n] > 0.0);
        // The gas of the first state tells the pressure at the level. Below the surface this would be more.
        let at_level = |(n, column): (usize, Column)| {
            let p = beyond.component(surroundings::P)[n];
            -(p + densities(n, p).into_iter().fold(f64::INFINITY, f64::min) * gravity * height(column))
        };
        let open = faces().filter(|&(_, column)| self.finds_p && is_open(column));
        let least = -grid.peak(open.map(at_level).fold(f64::MIN, f64::max));

        let instant = train.instant(0.0, time);
        let (elevation, sheet) = (train.elevation(&instant), &mut self.sheets[usize::from(span.is_some())]);
        for (n, column) in faces() {
            let (own, index) = (given.component(value::P)[n], column.first[up] as usize);
            let base = or(own, if least < f64::MAX { least } else { beyond.component(surroundings::P)[n] });
            let ([forward, head], [one, two]) = (train.below(&instant, &self.layers[index]), densities(n, base));
            let (heavy, in_gas) = (usize::from(two > one), height(column).max(elevation));
            let rises = [-gravity * in_gas, if height(column) < elevation { head } else { 0.0 }];
            // Each fluid has the density of its mean pressure.
            let rise = [(1 - heavy, rises[0]), (heavy, rises[1])].into_iter().fold(0.0, |rise, (phase, head)| {
                rise + head * densities(n, base + rise + 0.5 * head * [one, two][phase])[phase]
            });
            let width = grid.axes[up].width(grid.block().first[up] + index);
            let wet = ((elevation - height(column)) / width + 0.5).clamp(0.0, 1.0);
            sheet.component_mut(ALPHA)[n] = [wet, 1.0 - wet][heavy];
            sheet.component_mut(P)[n] = if own.is_nan() { base + rise } else { rise };
            let [forward, rising] =
                if wet > 0.0 { [forward, instant.rising_speed(&self.layers[index])] } else { [0.0; 2] };
            sheet.component_mut(NORMAL)[n] = -sea.side.outward() * (train.water.current + forward);
            sheet.component_mut(VERTICAL)[n] = sea.top.outward() * rising;
        }
        self.span = span.unwrap_or(Span::NOW);
    }
}

/// The zones of all sides.
pub struct Zones {
    /// The rate at which they draw, and that times the vertical velocity that they draw to.
    pub ends: [Field; 2],
    pub span: Span,
    /// For each sea.
    layers: Vec<Vec<Layer>>,
}

impl Zones {
    pub fn new(allocator: &mut Allocator, setup: &Setup) -> Result<Option<Self>, OutOfMemory> {
        let mut field = || Field::new(allocator, setup.grid.shape, 2);
        let has_any = setup.seas.iter().any(|sea| sea.zone > 0.0);
        let layers = || setup.seas.iter().map(|sea| layers(&setup.grid, sea)).collect();
        has_any.then(|| Ok(Self { ends: [field()?, field()?], span: Span::NOW, layers: layers() })).transpose()
    }

    /// As [`Shore::follow`].
    pub fn follow(&mut self, setup: &Setup, time: f64, span: Option<Span>) {
        let (grid, field) = (&setup.grid, &mut self.ends[usize::from(span.is_some())]);
        field.fill(0.0);
        for (sea, layers) in setup.seas.iter().zip(&self.layers) {
            let (along, up, cells) = (sea.side.axis, sea.top.axis, grid.shape.cells);

            for step in (0..cells[along]).filter(|&index| sea.distance(grid, index) < sea.zone) {
                let distance = sea.distance(grid, step);
                let (rate, instant, mut cell) = (sea.pull(distance), sea.train.instant(distance, time), [0; 3]);
                for (index, layer) in layers.iter().enumerate() {
                    let drawn = rate * instant.rising_speed(layer) * sea.top.outward();
                    for across in 0..cells[3 - along - up] {
                        (cell[along], cell[up], cell[3 - along - up]) = (step, index, across);
                        *field.value_mut(0, cell) += rate;
                        *field.value_mut(1, cell) += drawn;
                    }
                }
            }
        }
        self.span = span.unwrap_or(Span::NOW);
    }
}
