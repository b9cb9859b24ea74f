//! Scalars as a host names, sets and reads them.

use super::layout::Placement;
use super::{fields, input::Input};
use crate::closures::viscosity;
use crate::control::Stepper;
use crate::forcing::Source;
use crate::grid::{Field, Geometry};
use crate::setup::{K, OMEGA, Setup, value};
use crate::simd::scalar;
use crate::state::primitive::{self, Pair};
use crate::state::{State, conserved};
use crate::{Error, ErrorKind};

/// Names that mean something on a side, in a statistic or in a case file, beyond the fields, values and sources.
#[rustfmt::skip]
const RESERVED: [&str; 25] = [
    "k", "omega", "y_plus", "roughness", "averaging_time", "wall_v", "area", "force", "end_force", "mass", "kind", "patch", "where",
    "region", "hydrostatic", "cell_fractions", "level", "height", "period", "current", "spectrum", "seed", "zone", "depth", "ramp",
];

pub fn check_names(setup: &Setup) -> Result<(), Error> {
    let sources =
        Source::all(setup).filter(|source| !matches!(source, Source::Scalar(_))).map(|source| source.name(setup));
    let mut taken: Vec<_> =
        fields::all_names().chain(value::NAMES).chain(RESERVED).map(String::from).chain(sources).collect();
    for own in setup.scalars.iter().skip(2 * usize::from(setup.has_k_omega())) {
        let stem = |name: &str| {
            ["_x", "_y", "_z"].iter().find_map(|axis| name.strip_suffix(axis)).unwrap_or(name).to_lowercase()
        };
        let lower = own.name.to_lowercase();
        if let Some(other) = taken.iter().find(|other| stem(other) == stem(&lower)) {
            return Err(Error::argument(format!(
                "the name of scalar.{} is taken by \"{other}\"; letter case does not tell them apart",
                own.name
            )));
        }
        if lower.starts_with("outflow_") {
            return Err(Error::argument(format!(
                "the name of scalar.{} is taken, as are all that start with \"outflow_\"",
                own.name
            )));
        }
        taken.push(own.name.into());
    }
    Ok(())
}

/// The scalars among the fields of a state, by their places.
pub struct Given<'a>(Vec<Option<(&'a [f64], Placement)>>);

impl<'a> Given<'a> {
    /// Solid cells may hold anything.
    pub fn check(setup: &Setup, geometry: Geometry, inputs: &[Input<'a>]) -> Result<Self, Error> {
        let (grid, mut given) = (&setup.grid, vec![None; setup.scalars.len()]);
        for (number, input) in inputs.iter().filter_map(|input| Some((fields::scalar_named(setup, input.name)?, input)))
        {
            let placement = Placement::for_reading(input.layout, grid.shape, input.data.len())
                .map_err(|error| error.within(input.name))?;
            if given[number].replace((input.data, placement)).is_some() {
                return Err(Error::argument(format!("field \"{}\" is given twice", input.name)));
            }
            for cell in grid.shape.interior().indices().filter(|cell| !geometry.is_solid(cell.map(|n| n as isize))) {
                let value = input.data[placement.position(cell)];
                if let Some(demand) = setup.scalar_demand(number, value) {
                    let cause =
                        format!("{} is {value:?} in cell {:?}, but must be {demand}", input.name, grid.global(cell));
                    return Err(Error::new(ErrorKind::Inadmissible, cause));
                }
            }
        }
        Ok(Self(given))
    }

    /// Puts them into a `draft` with these `primitives`. One that is not given is 0, or for k and ω what the speed implies.
    pub fn store(&self, setup: &Setup, draft: &mut State, primitives: &Field) {
        let (geometry, turbulence) = (Geometry::new(&setup.grid), setup.turbulence.filter(|_| setup.has_k_omega()));
        for cell in setup.grid.shape.interior().indices().take_while(|_| !self.0.is_empty()) {
            let given = |number: usize| {
                let value = self.0[number].map(|(data, placement)| data[placement.position(cell)]);
                value.filter(|&value| setup.scalar_demand(number, value).is_none())
            };
            let mut usual = [0.0; 2];
            if let Some(turbulence) = turbulence {
                let [alpha, rho] = [primitive::ALPHA, primitive::RHO].map(|n| primitives.value(n, cell));
                let viscosities =
                    Pair::Viscosities.of(&setup.model, primitives.view(), geometry.at(cell.map(|n| n as isize)));
                let own = viscosity::of_cell(viscosities, scalar(alpha)).first() / rho;
                let speed = (0..setup.grid.shape.dims)
                    .map(|axis| primitives.value(primitive::V + axis, cell).powi(2))
                    .sum::<f64>()
                    .sqrt();
                usual[K] = given(K).unwrap_or_else(|| turbulence.usual_k(speed, own));
                usual[OMEGA] = turbulence.usual_omega(usual[K], own);
            }
            let masses = [0, 1].map(|phase| draft.q.value(conserved::MASSES + phase, cell));
            for (number, own) in setup.scalars.iter().enumerate() {
                *draft.scalars.value_mut(number, cell) =
                    own.phases.of(masses) * given(number).unwrap_or(*usual.get(number).unwrap_or(&0.0));
            }
        }
    }
}

/// What this process holds of a scalar.
pub fn total(stepper: &Stepper, number: usize) -> f64 {
    let (setup, holding) = (stepper.setup(), stepper.forcing().holding(stepper.setup()));
    let amount = |cell: [usize; 3]| match holding.is_solid(cell.map(|n| n as isize)) {
        true => 0.0,
        false => stepper.state().scalars.value(number, cell) * fields::volume(stepper, cell),
    };
    let nx = setup.grid.shape.cells[0];
    setup.grid.shape.interior().rows().map(|(j, k)| (0..nx).map(|i| amount([i, j, k])).sum::<f64>()).sum()
}
