//! The law of the wall in every cell that touches a side, a solid cell or a body which the fluid sticks to.
//!
//! Diffusion ties such a cell to its wall as it does without turbulence. The law gives a factor on that tie. With k and ω it also
//! gives the cell its eddy viscosity, its production and its ω.

use super::flow::Flow;
use super::sst;
use crate::bodies::DVec3;
use crate::closures::eddy::{self, Eddy};
use crate::closures::viscosity::of_cell;
use crate::closures::wall_law::Layer;
use crate::forcing::Forcing;
use crate::grid::{Allocator, Column, Field, OutOfMemory, Side};
use crate::interface::shifted;
use crate::setup::{K, Kind, Setup, Turbulence, value};
use crate::simd::{Pack, scalar};
use crate::state::primitive::{self, Pair};

/// No logarithmic layer of a usual flow reaches beyond this y⁺.
const HIGHEST: f64 = 1000.0;
/// A centre should lie above this share of a roughness, unless that is smooth in wall units.
const LOWEST: f64 = 0.25;
const SMOOTH: f64 = 5.0;

/// A wall on a face of a cell.
#[derive(Clone, Copy, PartialEq)]
pub struct Face {
    pub cell: [isize; 3],
    pub side: Side,
    /// Its number on that side of the grid, unless the mask has made it.
    pub number: Option<usize>,
}

/// What the law finds for one wall of a cell.
#[derive(Clone, Copy)]
struct Contact {
    cell: [isize; 3],
    /// See [`Eddy::place`].
    axis: usize,
    face: Option<Face>,
    /// Whether the wall lies in the cell, and not in the next one.
    is_close: bool,
    layer: Layer,
    /// The kinematic viscosity and the conductivity over ρ: the fluid's own, towards the wall, and away from it.
    own: [f64; 2],
    near: [f64; 2],
    far: [f64; 2],
    production: f64,
    omega: f64,
}

pub struct Walls {
    pub faces: Vec<Face>,
    pub factors: Field,
    is_listed: bool,
    /// By their cells.
    contacts: Vec<Contact>,
}

impl Walls {
    pub fn new(allocator: &mut Allocator, setup: &Setup) -> Result<Self, OutOfMemory> {
        let factors = Field::new(allocator, setup.grid.shape, Eddy::place(0, setup.grid.shape.dims + 1))?;
        Ok(Self { faces: Vec::new(), factors, is_listed: false, contacts: Vec::new() })
    }

    /// Finds the faces. Returns whether they have changed in any process.
    pub fn list(&mut self, setup: &Setup, forcing: &Forcing) -> bool {
        let (shape, mut faces) = (setup.grid.shape, Vec::new());
        for border in &forcing.borders {
            let sticking = border.kinds.columns().filter(|&(number, _)| border.kind(number) == Kind::NoSlip);
            faces.extend(sticking.map(|(n, Column { side, first })| Face { cell: first, side, number: Some(n) }));
        }
        if let Some(mask) = forcing.solid.as_ref().filter(|_| setup.solid.sticks) {
            for cell in
                shape.interior().indices().map(|cell| cell.map(|n| n as isize)).filter(|&cell| mask.at(0, cell) == 0.0)
            {
                let is_solid = |side: &Side| mask.at(0, shifted(cell, side.axis, side.outward() as isize)) > 0.0;
                faces.extend(Side::all(shape.dims).filter(is_solid).map(|side| Face { cell, side, number: None }));
            }
        }
        let has_changed = setup.grid.anywhere(!self.is_listed || faces != self.faces);
        (self.faces, self.is_listed) = (faces, true);
        if has_changed {
            self.factors.fill(1.0);
        }
        has_changed
    }

    pub fn heights(&self, side: Side) -> impl Iterator<Item = (usize, f64)> {
        self.contacts
            .iter()
            .filter_map(move |own| Some((own.face.filter(|face| face.side == side)?.number?, own.layer.y)))
    }

    pub fn misfit(&self) -> Option<([isize; 3], [f64; 2])> {
        // Bodies cut some cells to slivers, whatever the grid.
        let is_buried = |own: &Contact| own.face.is_some() && own.layer.roughness > SMOOTH.max(own.layer.y / LOWEST);
        let found = self.contacts.iter().find(|own| own.layer.y > HIGHEST || is_buried(own))?;
        Some((found.cell, [found.layer.y, found.layer.roughness]))
    }

    /// Finds the factors, and amends the `cells` of [`super::Eddies`] at the walls.
    pub fn apply(&mut self, (setup, settings): (&Setup, Turbulence), forcing: &Forcing, flow: Flow, cells: &mut Field) {
        for contact in self.contacts.drain(..) {
            [eddy::MOMENTUM, eddy::HEAT]
                .into_iter()
                .for_each(|what| *self.factors.at_mut(Eddy::place(what, contact.axis), contact.cell) = 1.0);
        }
        self.touch(&Law { setup, settings, forcing, flow });
        for group in self.contacts.chunk_by(|one, other| one.cell == other.cell) {
            let (Contact { cell, own, .. }, most) =
                (group[0], |of: &dyn Fn(&Contact) -> f64| group.iter().map(of).fold(0.0, f64::max));
            if setup.has_k_omega() && group.iter().any(|contact| contact.is_close) {
                (0..2).for_each(|what| *cells.at_mut(what, cell) = most(&|contact| contact.far[what]) - own[what]);
                let k = (flow.scalars.at(K, cell) / flow.primitives.at(primitive::RHO, cell)).max(sst::LEAST);
                let terms = [k, group.iter().map(|contact| contact.production).sum(), most(&|contact| contact.omega)];
                sst::hold(cells, cell, [own[eddy::MOMENTUM], cells.at(eddy::MOMENTUM, cell)], terms);
            }
            for (contact, what) in group
                .iter()
                .flat_map(|contact| (0..2).map(move |what| (contact, what)))
                .filter(|&(_, what)| own[what] > 0.0)
            {
                let factor = contact.near[what] / (own[what] + cells.at(what, cell));
                *self.factors.at_mut(Eddy::place(what, contact.axis), cell) = factor;
                *cells.at_mut(eddy::STIFFER, cell) = cells.at(eddy::STIFFER, cell).max(factor);
            }
        }
        setup.grid.halo.fill(&mut self.factors, 1, &[]);
    }

    fn touch(&mut self, law: &Law) {
        let Law { setup, forcing, flow, .. } = *law;
        let (geometry, dims) = (forcing.geometry(setup), setup.grid.shape.dims);
        for &face @ Face { cell, side, number } in self.faces.iter().filter(|face| !forcing.is_solid(face.cell)) {
            let (mut velocity, mut roughness) = (DVec3::ZERO, setup.solid.roughness);
            if let Some((border, number)) = forcing.border(side).zip(number) {
                (0..dims).for_each(|axis| velocity[axis] = border.value(value::wall_v(axis), number, flow.share));
                roughness = setup.presets[side.axis][side.end].roughness;
            }
            let distance = 0.5 * geometry.width(geometry.at(cell), side.axis).first();
            let contact = law.contact(cell, [DVec3::AXES[side.axis], velocity], [distance, roughness]);
            self.contacts.push(Contact { axis: side.axis, face: Some(face), ..contact });
        }
        let walls = forcing.cuts.iter().flat_map(|cuts| &cuts.walls);
        for wall in
            walls.filter(|wall| !wall.is_aloof && forcing.bodies.list.get(wall.body).is_some_and(|body| body.sticks))
        {
            let motion = [wall.normal, wall.velocity.at(flow.part)];
            let is_close =
                wall.around(dims).any(|(side, face, _)| geometry.aperture(geometry.at(face), side.axis).first() < 1.0);
            self.contacts
                .push(Contact { is_close, ..law.contact(wall.cell, motion, [wall.depth, setup.solid.roughness]) });
        }
        let order =
            |own: &Contact| (own.cell[2], own.cell[1], own.cell[0], own.axis, own.face.map(|face| face.side.end));
        self.contacts.sort_unstable_by_key(order);
    }
}

#[derive(Clone, Copy)]
struct Law<'a> {
    setup: &'a Setup,
    settings: Turbulence,
    forcing: &'a Forcing,
    flow: Flow<'a>,
}

impl Law<'_> {
    /// As for a body.
    fn contact(&self, cell: [isize; 3], [normal, velocity]: [DVec3; 2], [distance, roughness]: [f64; 2]) -> Contact {
        let (Self { setup, flow, .. }, at) = (*self, self.forcing.geometry(self.setup).at(cell));
        let (model, cells, mut lead) = (&setup.model, flow.primitives, -velocity);
        (0..setup.grid.shape.dims).for_each(|axis| lead[axis] += cells.at(primitive::flowing(setup) + axis, cell));
        let [alpha, rho] = [primitive::ALPHA, primitive::RHO].map(|n| cells.at(n, cell));
        let own = [Pair::Viscosities, Pair::Conductivities]
            .map(|pair| of_cell(pair.of(model, cells.view(), at), scalar(alpha)).first() / rho);
        let per_speed = distance / own[eddy::MOMENTUM];
        // Where the flow parts from the wall, its eddies still rub and cool.
        let of_eddies = if setup.has_k_omega() { (0.3 * flow.scalars.at(K, cell).max(0.0) / rho).sqrt() } else { 0.0 };
        let speed = lead.reject_from_normalized(normal).length();
        let layer = Layer::new(speed * per_speed, roughness / distance, of_eddies * per_speed);
        let (viscosities, mut conductivities) = (layer.viscosities(), [1.0; 2]);
        if own[eddy::HEAT] > 0.0 {
            let [m1, m2] = primitive::thermodynamics(model, cells.view(), at).0.masses.map(Pack::first);
            let [c1, c2] = Pair::SpecificHeats.of(model, cells.view(), at).map(Pack::first);
            let prandtl = own[eddy::MOMENTUM] * (m1 * c1 + m2 * c2) / (rho * own[eddy::HEAT]);
            conductivities = layer.conductivities(prandtl, self.settings.prandtl);
        }
        let [near, far] = [0, 1].map(|n| [own[0] * viscosities[n], own[1] * conductivities[n]]);
        let (stress, per_viscosity) = (near[eddy::MOMENTUM] * speed / distance, own[eddy::MOMENTUM].recip());
        Contact {
            cell,
            axis: setup.grid.shape.dims,
            face: None,
            is_close: true,
            layer,
            own,
            near,
            far,
            production: stress * stress * per_viscosity * layer.production(),
            omega: (layer.y / per_speed).powi(2) * per_viscosity * layer.omega(),
        }
    }
}
