//! What becomes of a cell's matter at a given pressure, once its phases have traded heat and mass there.
//!
//! Its enthalpy is kept. While it boils, the interface is at the boiling point, and the enthalpy gives the mass that
//! evaporates. Otherwise, or if that would use a phase up, the mass is known and the enthalpy gives the temperatures.

use super::fluids::{Point, RealFluids};
use super::table::Properties;
use crate::grid::record;
use crate::simd::{Mask, Pack, Simd, Vector};

/// A phase with stray mass takes nearly all of the energy that is not accounted for.
const STRAY_WEIGHT: f64 = 1e4;
/// Lack of that energy leaves a phase at least this share of its temperature.
const COLDEST: f64 = 0.1;

/// Matter as transport has left it. At the pressure P its enthalpy is `internal + conducted + P volume`.
#[derive(Clone, Copy)]
pub struct Parcel<S: Simd> {
    pub masses: [Pack<S>; 2],
    pub internal: Pack<S>,
    /// The heat of conduction. It warms both phases alike.
    pub conducted: Pack<S>,
    pub volume: Pack<S>,
    /// The least and the most mass that may evaporate.
    pub limits: [Pack<S>; 2],
}
record!(Parcel { masses, internal, conducted, volume, limits });

impl<S: Simd> Parcel<S> {
    /// One that fills a unit of volume, and does not change its phase.
    #[inline(always)]
    pub fn new(masses: [Pack<S>; 2], internal: Pack<S>) -> Self {
        let zero = internal.constant(0.0);
        Self { masses, internal, conducted: zero, volume: zero.constant(1.0), limits: [zero; 2] }
    }

    /// Lets it condense in the first `lanes`, and evaporate in the second. Each phase keeps a `trace` of the volume, at these `densities`.
    #[inline(always)]
    pub fn boiling(self, lanes: [Mask<S>; 2], trace: f64, densities: [Pack<S>; 2]) -> Self {
        let mut spare = self.masses;
        for n in 0..2 {
            let beyond = self.masses[n] - trace * densities[n];
            // What transport has overdrawn is made up from the other phase.
            spare[n] = self.masses[n].gt(0.0).select(beyond.max(0.0), beyond).only(lanes[n]);
        }
        Self { limits: [-spare[0], spare[1]], ..self }
    }
}

/// With two temperatures, what each phase remembers.
#[derive(Clone, Copy)]
pub struct Lag<S: Simd> {
    /// Per mass, as transport has left them at `p`.
    pub energies: [Pack<S>; 2],
    pub volumes: [Pack<S>; 2],
    pub p: Pack<S>,
    /// A phase ends beyond the boiling point by `kept` times what it would without an exchange, plus its `offset`.
    /// Where no mass can change its phase, the first of each says the same of T₁ − T₂.
    pub kept: [Pack<S>; 2],
    pub offsets: [Pack<S>; 2],
    /// The share of each mass that has come in another way, with an energy that is not known here.
    pub strays: [Pack<S>; 2],
}
record!(Lag { energies, volumes, p, kept, offsets, strays });

/// A change per pressure, and per conducted heat.
pub type Slopes<S> = Vector<S, 2>;

/// The matter at one pressure, with its slopes.
#[derive(Clone, Copy)]
pub struct Tangent<S: Simd> {
    pub point: Point<S>,
    pub(super) warmings: [Slopes<S>; 2],
    /// The mass that would evaporate if there were enough of both phases, and whether there is.
    pub(super) wanted: Pack<S>,
    pub(super) wanted_slopes: Slopes<S>,
    pub boils: Mask<S>,
    pub masses: [Pack<S>; 2],
    /// Per mass, with their slopes along the pressure.
    pub volumes: [Pack<S>; 2],
    pub(super) swellings: [Pack<S>; 2],
    /// The volume that is lost per pressure, and the part of that which stays the same at every pressure.
    pub compliance: Pack<S>,
    pub(super) firm_compliance: Pack<S>,
    /// The volume that is gained per heat.
    pub expansivity: Pack<S>,
    /// m₁c_p1 and m₂c_p2.
    pub capacities: [Pack<S>; 2],
    pub latent_heat: Pack<S>,
    /// Per mass.
    pub vapour_enthalpy: Pack<S>,
}

impl<S: Simd> Tangent<S> {
    #[inline(always)]
    pub fn volume(&self) -> Pack<S> {
        self.masses[0] * self.volumes[0] + self.masses[1] * self.volumes[1]
    }

    /// The mass that evaporates per heat, at constant pressure.
    #[inline(always)]
    pub fn evaporation_per_heat(&self) -> Pack<S> {
        self.wanted_slopes[1].only(self.boils)
    }

    /// The rise of the mean temperature per heat, at constant pressure.
    #[inline(always)]
    pub fn per_capacity(&self) -> Pack<S> {
        let [c1, c2] = self.capacities;
        (c1 * self.warmings[0][1] + c2 * self.warmings[1][1]) / (c1 + c2)
    }
}

/// Of both phases at the point that is improved on.
struct Local<S: Simd> {
    own: [Properties<S>; 2],
    enthalpies: [Pack<S>; 2],
    specific_heats: [Pack<S>; 2],
    /// ∂h/∂p.
    loadings: [Pack<S>; 2],
    /// The parcel's enthalpy beyond that of its phases there.
    surplus: Pack<S>,
}

#[inline(always)]
fn weighed<S: Simd>(masses: [Pack<S>; 2], values: [Pack<S>; 2]) -> Pack<S> {
    masses[0] * values[0] + masses[1] * values[1]
}

#[inline(always)]
fn products<S: Simd>(masses: [Pack<S>; 2], values: [Pack<S>; 2]) -> [Pack<S>; 2] {
    [masses[0] * values[0], masses[1] * values[1]]
}

impl RealFluids {
    /// The temperatures that the phases would have at `point.p` without an exchange, and their slopes.
    ///
    /// Each is compressed against the geometric mean of its old and its new pressure. That follows its isentrope to second
    /// order, and lets a gas fill any void. What the enthalpy holds beyond that is the heat of shocks and friction. It goes by
    /// mass times volume, so neither dust nor bubbles take more than a sliver of it.
    #[inline(always)]
    fn apart<S: Simd>(
        &self,
        parcel: &Parcel<S>,
        lag: &Lag<S>,
        point: Point<S>,
        local: &Local<S>,
    ) -> ([Pack<S>; 2], [Slopes<S>; 2]) {
        let (absolute, capacities) = (point.p - self.vacuum(), products(parcel.masses, local.specific_heats));
        let ratio = ((lag.p - self.vacuum()) / absolute).sqrt();
        let (mean, mut rises, mut slopes) = (ratio * absolute + self.vacuum(), [ratio; 2], [ratio; 2]);
        for n in 0..2 {
            let (own, per_capacity) = (&local.own[n], 1.0 / self.capacity(n, &local.own[n], mean));
            let shrunk = lag.volumes[n] - own.volume[0];
            rises[n] = (lag.energies[n] - own.energy[0] + mean * shrunk) * per_capacity;
            slopes[n] = (0.5 * ratio * shrunk + own.release(mean)) * per_capacity;
        }
        let heat = local.surplus - parcel.conducted - weighed(capacities, rises);
        let heat_slope = parcel.volume - weighed(parcel.masses, local.loadings) - weighed(capacities, slopes);
        let mut filled = products([parcel.masses[0].max(0.0), parcel.masses[1].max(0.0)], lag.volumes);
        for n in 0..2 {
            filled[n] += STRAY_WEIGHT * lag.strays[n];
        }
        let (weight, alike) = (weighed(parcel.masses, filled), 1.0 / (capacities[0] + capacities[1]));
        let mut found = (point.temperatures, [Vector([alike; 2]); 2]);
        for n in 0..2 {
            let share = filled[n] / (weight * local.specific_heats[n]);
            let compressed = found.0[n] + rises[n];
            found.0[n] = (compressed + share * heat + alike * parcel.conducted).max(COLDEST * compressed);
            found.1[n][0] = slopes[n] + share * heat_slope;
        }
        found
    }

    /// One step of Newton's method for the temperatures at `point.p`, from those of the `point`.
    #[inline(always)]
    pub(super) fn exchange<S: Simd>(
        &self,
        parcel: &Parcel<S>,
        lag: Option<&Lag<S>>,
        point: Point<S>,
        lanes: Mask<S>,
    ) -> Tangent<S> {
        let (Point { p, temperatures: old }, zero) = (point, point.p.constant(0.0));
        let own = [self.fluids[0].at(p, old[0], lanes).0, self.fluids[1].at(p, old[1], lanes).0];
        let mut local = Local { own, enthalpies: old, specific_heats: old, loadings: old, surplus: zero };
        for n in 0..2 {
            local.enthalpies[n] = own[n].energy[0] + p * own[n].volume[0];
            (local.specific_heats[n], local.loadings[n]) =
                (self.capacity(n, &own[n], p), own[n].volume[0] - own[n].release(p));
        }
        local.surplus =
            parcel.internal + parcel.conducted + p * parcel.volume - weighed(parcel.masses, local.enthalpies);
        let (alone, alone_slopes) = match lag {
            Some(lag) => self.apart(parcel, lag, point, &local),
            None => (old, [Vector([zero; 2]); 2]),
        };
        let (kept, offsets) = match lag {
            Some(lag) => (lag.kept, lag.offsets),
            None => ([zero; 2], [zero; 2]),
        };
        let Local { enthalpies: [h1, h2], specific_heats, .. } = local;

        let (mut boiling, mut boiling_slopes, mut wanted, mut latent_heat) = (old, alone_slopes, zero, h1 - h2);
        if self.changes_phase {
            let [t, slope] = self.boiling_point(p, lanes);
            for n in 0..2 {
                boiling[n] = t + kept[n] * (alone[n] - t) + offsets[n];
                boiling_slopes[n] = alone_slopes[n] * kept[n] + Vector([(1.0 - kept[n]) * slope, zero]);
            }
            let gains = products(specific_heats, [boiling[0] - old[0], boiling[1] - old[1]]);
            latent_heat = (latent_heat + gains[0] - gains[1]).max(1e-3 * specific_heats[1] * t);
            wanted = (local.surplus - weighed(parcel.masses, gains)) / latent_heat;
        }
        let [least, most] = parcel.limits;
        let (boils, evaporated) = (wanted.gt(least) & wanted.lt(most), wanted.max(least).min(most));
        let masses = [parcel.masses[0] + evaporated, parcel.masses[1] - evaporated];
        let capacities @ [c1, c2] = products(masses, specific_heats);
        let supply = Vector([parcel.volume - weighed(masses, local.loadings), zero + 1.0]);
        let mut wanted_slopes = Vector([zero; 2]);
        if self.changes_phase {
            wanted_slopes = (supply - boiling_slopes[0] * c1 - boiling_slopes[1] * c2) * (1.0 / latent_heat);
        }

        // Where a phase is used up, its trace has no temperature of its own.
        let is_closed = !least.lt(most);
        let is_barred = !is_closed & !most.gt(0.0) & !wanted.lt(most) & kept[0].min(kept[1]).gt(0.0);
        let (kept, offset) = (kept[0].only(is_closed), offsets[0].only(is_closed));
        // Where both are there but only condensation is allowed, the gap must not jump as that ends.
        let gap = is_barred.select(boiling[0] - boiling[1], kept * (alone[0] - alone[1]) + offset);
        let gap_slopes =
            (boiling_slopes[0] - boiling_slopes[1]).or(is_barred, (alone_slopes[0] - alone_slopes[1]) * kept);
        let per_capacity = 1.0 / (c1 + c2);
        let first = old[0] + (local.surplus - evaporated * (h1 - h2) + c2 * (gap - (old[0] - old[1]))) * per_capacity;
        let first_slopes = (supply + gap_slopes * c2) * per_capacity;
        let temperatures = [boils.select(boiling[0], first), boils.select(boiling[1], first - gap)];
        let warmings =
            [boiling_slopes[0].or(boils, first_slopes), boiling_slopes[1].or(boils, first_slopes - gap_slopes)];

        let (mut volumes, mut swellings, mut expansivity) = (old, old, zero);
        for n in 0..2 {
            let [v, by_p, by_t] = own[n].volume;
            volumes[n] = (v + by_t * (temperatures[n] - old[n])).max(0.1 * v);
            swellings[n] = by_p + by_t * warmings[n][0];
            expansivity += masses[n] * by_t * warmings[n][1];
        }
        let made = (wanted_slopes * (volumes[0] - volumes[1])).or(boils, Vector([zero; 2]));
        let (compliance, expansivity) = (-weighed(masses, swellings) - made[0], expansivity + made[1]);
        // The work of a large compression heats the matter, and may even make it grow. A slope must not follow that.
        let reversible = compliance + expansivity * (parcel.volume - weighed(masses, volumes));
        let softnesses = products(masses, [own[0].volume[1].abs(), own[1].volume[1].abs()]);
        let compliance = compliance.max(0.5 * reversible).max(1e-2 * (softnesses[0] + softnesses[1]));
        let firm = if self.fluids[0].constants.p_inf > self.fluids[1].constants.p_inf { 0 } else { 1 };
        let share = (p - self.vacuum()) / (p + self.fluids[firm].constants.p_inf);
        let firm_compliance = (softnesses[firm] * (1.0 - share)).min(compliance).max(1e-6 * compliance);
        Tangent {
            point: Point { p, temperatures },
            warmings,
            wanted,
            wanted_slopes,
            boils,
            masses,
            volumes,
            swellings,
            compliance,
            firm_compliance,
            expansivity,
            capacities,
            latent_heat,
            vapour_enthalpy: h1 + specific_heats[0] * (temperatures[0] - old[0]),
        }
    }
}
