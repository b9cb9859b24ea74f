//! One fluid as a function of p and T, from constants or from a table.

use super::super::Phase;
use super::table::{Properties, Table};
use crate::simd::{Mask, Pack, Simd};

pub struct Fluid {
    /// Beside a table, these are only scales.
    pub constants: Phase,
    /// q, in h = γ c_v T + bp + q.
    energy_offset: f64,
    pub(super) table: Option<Table>,
    /// Whether η and λ are those of the table.
    varies: [bool; 2],
}

impl Fluid {
    pub fn of_constants(constants: Phase, energy_offset: f64) -> Self {
        Self { constants, energy_offset, table: None, varies: [false; 2] }
    }

    /// A viscosity or a conductivity that is `given` takes the place of the table's.
    pub fn of_table(table: Table, given: [Option<f64>; 2]) -> Self {
        let own = [table.likeness.viscosity(), table.likeness.conductivity()];
        Self {
            constants: table.likeness.with_diffusion(given[0].unwrap_or(own[0]), given[1].unwrap_or(own[1])),
            energy_offset: 0.0,
            table: Some(table),
            varies: [0, 1].map(|n| given[n].is_none() && own[n] > 0.0),
        }
    }

    /// The properties in those `lanes`, and in which of them they are known.
    #[inline(always)]
    pub(super) fn at<S: Simd>(&self, p: Pack<S>, t: Pack<S>, lanes: Mask<S>) -> (Properties<S>, Mask<S>) {
        if let Some(table) = &self.table {
            return table.at(p, t, lanes);
        }
        let Phase { cv, p_inf, covolume, gas_constant, .. } = self.constants;
        let per_pressure = 1.0 / (p + p_inf);
        let growth = gas_constant * per_pressure;
        let (free, shrinking) = (growth * t, -growth * t * per_pressure);
        let energy = [cv * t + p_inf * free + self.energy_offset, p_inf * shrinking, cv + p_inf * growth];
        (Properties { volume: [free + covolume, shrinking, growth], energy }, lanes)
    }

    #[inline(always)]
    pub(super) fn entropy<S: Simd>(&self, p: Pack<S>, t: Pack<S>, lanes: Mask<S>) -> Pack<S> {
        match &self.table {
            Some(table) => table.entropy(p, t, lanes),
            None => self.constants.entropy(self.constants.free_density(p, t), t.ln()),
        }
    }

    /// η and λ.
    #[inline(always)]
    pub(super) fn diffusion<S: Simd>(&self, p: Pack<S>, t: Pack<S>, lanes: Mask<S>) -> [Pack<S>; 2] {
        let fixed = [p.constant(self.constants.viscosity()), p.constant(self.constants.conductivity())];
        match &self.table {
            Some(table) if self.varies != [false; 2] => {
                let own = table.diffusion(p, t, lanes);
                [if self.varies[0] { own[0] } else { fixed[0] }, if self.varies[1] { own[1] } else { fixed[1] }]
            }
            _ => fixed,
        }
    }

    /// The ranges of p and of T, if it has a table.
    pub fn extent(&self) -> Option<[[f64; 2]; 2]> {
        self.table.as_ref().map(Table::extent)
    }
}
