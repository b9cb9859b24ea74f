//! The reference solution of a stage, about which the stiff terms are linearised.

use crate::grid::{Allocator, At, Component, Field, GHOSTS, OutOfMemory, Read, View};
use crate::setup::Setup;
use crate::simd::{Pack, Simd};
use crate::state::Gravity;

pub struct Reference {
    /// What faces read of their cells. The components are the constants of this module.
    pub cells: Field,
    /// What each cell's own equations take. See [`response`].
    pub response: Field,
    /// Where the phases drift. See [`phases`].
    pub phases: Field,
    /// Where a liquid can cavitate. See [`void`].
    pub voids: Field,
    /// The volume and the pressure of the gas in those, as predicted. Most stages ask for no more.
    pub gas: Field,
    /// With real fluids. See [`curve`].
    pub curves: Field,
    /// How often the tangents have moved along their curves, away from the predicted state.
    pub moves: u32,
    /// With diffusion or a pull. See [`matter`].
    pub matter: Field,
    /// The acceleration that a sharp interface gives each face, by its tension and its layering.
    pub pull: Field,
    /// Once a duct has friction, the storage of its [`Drag`].
    pub tangents: Field,
    /// Once there has been a body: what free ones give way by in the latest solve, beyond the pace of their walls.
    pub swept: Field,
    pub has_friction: bool,
    /// The largest A₁₁ = ρa² of the fluid.
    pub stiffest: f64,
}

pub const RHO: usize = 0;
/// p*, less its level.
pub const P: usize = 1;
pub const V: usize = 2;

/// Where the phases drift, `RHO` is the inertia of the flow of volume, and `V` that flow. This vector follows: all that
/// accelerates it apart from ∇P.
pub const fn felt(dims: usize) -> usize {
    V + dims
}

/// The components of [`Reference::phases`]: the state after its transport.
pub mod phases {
    pub const ALPHA: usize = 0;
    pub const DENSITIES: usize = 1;
    /// After those comes ρ.
    pub const V: usize = 4;

    pub const fn w(dims: usize) -> usize {
        V + dims
    }
}

/// The components that only the paper's slip needs.
pub mod slip {
    pub const fn w(dims: usize) -> usize {
        super::V + dims
    }

    pub const fn alpha(dims: usize) -> usize {
        w(dims) + dims
    }

    pub const fn masses(dims: usize) -> usize {
        alpha(dims) + 1
    }

    /// 1/θ.
    pub const fn friction(dims: usize) -> usize {
        masses(dims) + 2
    }

    /// μ*, less its level.
    pub const fn mu(dims: usize) -> usize {
        friction(dims) + 1
    }

    pub const fn a22(dims: usize) -> usize {
        mu(dims) + 1
    }
}

/// The components of [`Reference::response`]. The last two exist only with slip.
pub mod response {
    /// div U: the volume that has left before the implicit part of the stage.
    pub const PAST_VOLUME: usize = 0;
    /// 1/A₁₁.
    pub const COMPLIANCE: usize = 1;
    /// A₁₂/A₁₁.
    pub const BETA: usize = 2;
    /// A₂₂ − β²A₁₁.
    pub const SCHUR: usize = 3;
}

/// The components of [`Reference::voids`].
pub mod void {
    use crate::grid::Record;
    use crate::model::VolumeCurve;
    use crate::simd::Fallback;

    /// That of the tangent after its first move, which sets the bulk viscosity. Real fluids have no more than this.
    pub const COMPLIANCE: usize = 0;
    /// Once the tangents have moved.
    pub const CURVE: usize = 1;
    pub const COMPONENTS: usize = CURVE + VolumeCurve::<Fallback>::COMPONENTS;
}

/// The components of [`Reference::curves`].
pub mod curve {
    use crate::grid::Record;
    use crate::model::real::{Lag, Parcel, Point};
    use crate::simd::Fallback;

    /// With the conducted heat that the tangent has taken in.
    pub const PARCEL: usize = 0;
    /// Where the tangent touches, and by how much the pressure and that heat may change while it surely holds.
    pub const POINT: usize = PARCEL + Parcel::<Fallback>::COMPONENTS;
    pub const LEEWAY: usize = POINT + Point::<Fallback>::COMPONENTS;
    /// With two temperatures.
    pub const LAG: usize = LEEWAY + 2;
    pub const COMPONENTS: usize = LAG + Lag::<Fallback>::COMPONENTS;
}

/// The components of [`Reference::matter`]. All but the first exist only with diffusion.
pub mod matter {
    /// As among the primitive variables, so that planes can be cut from either.
    pub const ALPHA: usize = crate::state::primitive::ALPHA;
    /// T after the compression that the latest face flow predicts.
    pub const T: usize = 1;
    /// The heat per volume that raises T by one at constant volume.
    pub const CAPACITY: usize = 2;
    /// The volume that heat makes at constant pressure.
    pub const EXPANSIVITY: usize = 3;
    /// T before that compression.
    pub const UNCOMPRESSED_T: usize = 4;
    /// With a front: the mass that evaporates there without conduction, and that per conducted heat. Then what the new vapour is
    /// like: its volume and its enthalpy per mass.
    pub const EVAPORATION: usize = 5;
    pub const VAPOUR: usize = 7;

    pub fn components(setup: &crate::setup::Setup) -> usize {
        if setup.has_front() {
            VAPOUR + 2
        } else if setup.model.diffuses() {
            EVAPORATION
        } else {
            0
        }
    }
}

impl Reference {
    pub fn new(allocator: &mut Allocator, setup: &Setup) -> Result<Self, OutOfMemory> {
        let shape = setup.grid.shape;
        let [cells, response] = if setup.model.has_potential() {
            [slip::a22(shape.dims) + 1, response::SCHUR + 1]
        } else {
            [V + shape.dims * (1 + usize::from(setup.model.drifts())), response::COMPLIANCE + 1]
        };
        let (cells, response) = (Field::new(allocator, shape, cells)?, Field::new(allocator, shape, response)?);
        let (voids, curves) = match (setup.model.is_real(), setup.model.has_two_temperatures()) {
            (true, has_lag) => (void::COMPLIANCE + 1, if has_lag { curve::COMPONENTS } else { curve::LAG }),
            (false, _) => (setup.model.cavitating_gas().map_or(0, |_| void::COMPONENTS), 0),
        };
        let matter = Field::new(allocator, shape, matter::components(setup))?;
        let pull = Field::new(allocator, shape, 0)?;
        let gas = Field::new(allocator, shape, if voids == void::COMPONENTS { 2 } else { 0 })?;
        let (voids, tangents) = (Field::new(allocator, shape, voids)?, Field::new(allocator, shape, 0)?);
        let phases =
            Field::new(allocator, shape, if setup.model.drifts() { phases::w(shape.dims) + shape.dims } else { 0 })?;
        Ok(Self {
            cells,
            response,
            phases,
            voids,
            gas,
            curves: Field::new(allocator, shape, curves)?,
            moves: 0,
            matter,
            pull,
            tangents,
            swept: Field::new(allocator, shape, 0)?,
            has_friction: false,
            stiffest: 0.0,
        })
    }

    pub fn make_room_for_pull(&mut self, allocator: &mut Allocator, setup: &Setup) -> Result<(), OutOfMemory> {
        if self.matter.components() == 0 {
            self.matter = Field::new(allocator, setup.grid.shape, matter::ALPHA + 1)?;
        }
        if self.pull.components() == 0 {
            self.pull = Field::new(allocator, setup.grid.shape, setup.grid.shape.dims)?;
        }
        Ok(())
    }

    /// What accelerates the face flow under that `gravity`.
    pub fn felt<'a>(&'a self, gravity: Gravity<'a>) -> Gravity<'a> {
        let felt = Component { field: &self.cells, index: felt(self.cells.shape().dims) };
        Gravity { felt: (self.phases.components() > 0).then_some(felt).or(gravity.felt), ..gravity }
    }

    pub fn drag(&self) -> Option<Drag<'_>> {
        self.has_friction.then(|| Drag(self.tangents.view()))
    }

    /// Whether the bulk viscosity stays as it is. One that went on changing with the tangents would keep Newton's
    /// method going round in circles.
    pub fn has_fixed_viscosity(&self) -> bool {
        self.moves > 1
    }

    pub fn pull(&self) -> Option<View<'_>> {
        (self.pull.components() > 0).then(|| self.pull.view())
    }

    pub fn fill_ghosts(&mut self, setup: &Setup) {
        if setup.model.has_potential() {
            setup.grid.halo.fill(&mut self.cells, GHOSTS, &[V, slip::w(setup.grid.shape.dims)]);
        } else {
            setup.grid.halo.fill(&mut self.cells, 1, &[V]);
        }
    }
}

/// The tangent of a duct's friction on each face: over the implicit part of a stage, it changes the
/// flux by offset − slope × flux.
#[derive(Clone, Copy)]
pub struct Drag<'a>(View<'a>);

impl Drag<'_> {
    /// Where the slope and the offset of an axis lie.
    pub const fn place(axis: usize) -> usize {
        2 * axis
    }

    pub fn allocate(allocator: &mut Allocator, setup: &Setup) -> Result<Field, OutOfMemory> {
        Field::new(allocator, setup.grid.shape, Self::place(setup.grid.shape.dims))
    }

    #[inline(always)]
    pub fn slope<S: Simd>(&self, face: At<S>, axis: usize) -> Pack<S> {
        self.0.get(Self::place(axis), face)
    }

    #[inline(always)]
    pub fn change<S: Simd>(&self, flux: Pack<S>, face: At<S>, axis: usize) -> Pack<S> {
        let [slope, offset] = self.0.get_all(Self::place(axis), face);
        offset - slope * flux
    }
}
