//! The scalars of the fluid that enters through a side.

use super::passage::Passage;
use crate::closures::viscosity;
use crate::forcing::Border;
use crate::grid::{Column, Field};
use crate::setup::{K, Kind, OMEGA, value};
use crate::simd::scalar;
use crate::state::primitive::{self, Pair};
use crate::state::{flow, surroundings};

/// The value of a scalar on one `face` of a `border`, which is that `side` among the bounded ones. None stands for that of the
/// cell behind it.
pub fn entering(
    passage: &Passage,
    number: usize,
    (side, border): (usize, &Border),
    (face, column): (usize, Column),
    solved: &Field,
) -> Option<f64> {
    let (setup, kind) = (passage.setup, border.kind(face));
    let given = |number: usize| {
        Some(border.value(value::SCALARS + number, face, passage.halfway())).filter(|own| !own.is_nan())
    };
    match (kind, setup.turbulence.filter(|_| setup.has_k_omega() && number <= OMEGA)) {
        (Kind::Inflow, Some(turbulence)) => {
            let (geometry, cells) = (passage.geometries()[1], passage.primitives);
            let at = geometry.at(column.first);
            let speed = solved.at(flow::U + column.side.axis, column.face())
                / geometry.side_area(column).max(f64::MIN_POSITIVE);
            let alpha = scalar(cells.at(primitive::ALPHA, column.first));
            let own = viscosity::of_cell(Pair::Viscosities.of(&setup.model, cells.view(), at), alpha).first()
                / cells.at(primitive::RHO, column.first);
            let k = given(K).unwrap_or_else(|| turbulence.usual_k(speed, own));
            Some(if number == K { k } else { given(OMEGA).unwrap_or_else(|| turbulence.usual_omega(k, own)) })
        }
        (Kind::Inflow, None) => given(number).or(Some(0.0)),
        (Kind::Outlet, _) => given(number),
        (Kind::Open, _) => Some(passage.from.surroundings[side].component(surroundings::scalars(setup) + number)[face]),
        (Kind::Wall | Kind::NoSlip | Kind::Degassing, _) => None,
    }
}
