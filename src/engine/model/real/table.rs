//! A fluid whose properties come from a table over p and T.
//!
//! What is interpolated is how the fluid departs from a stiffened gas that resembles it. Beyond the table that departure
//! is held, which continues the fluid in a way that stays stable.

use super::super::Phase;
use super::entries::{Entry, Flaw, Lattice, column};
use super::spline::{Domain, Knots, Sloped, Surface, slope};
use crate::simd::{Mask, Pack, Simd, every_lane, scalar};

/// A fluid counts as a gas if its density grows faster than this power of p, where it is hottest and thinnest.
const GASEOUS: f64 = 0.6;

/// The volume and the internal energy per mass, each with its slopes along p and T.
#[derive(Clone, Copy)]
pub struct Properties<S: Simd> {
    pub volume: Sloped<S>,
    pub energy: Sloped<S>,
}

impl<S: Simd> Properties<S> {
    /// The heat per kelvin of matter that expands against `p`.
    #[inline(always)]
    pub fn capacity(&self, p: Pack<S>) -> Pack<S> {
        self.energy[2] + p * self.volume[2]
    }

    /// The heat that it gives off per pressure at constant T.
    #[inline(always)]
    pub fn release(&self, p: Pack<S>) -> Pack<S> {
        -(self.energy[1] + p * self.volume[1])
    }

    pub fn squared_sound(&self, p: Pack<S>) -> Pack<S> {
        -self.volume[0].squared() / (self.volume[1] + self.volume[2] * self.release(p) / self.capacity(p))
    }
}

pub struct Table {
    /// Its constants serve as scales too.
    pub likeness: Phase,
    /// A gas may lack its low temperatures at each p, and a liquid its low pressures at each T.
    is_gas: bool,
    domain: Domain,
    /// (p + p∞) v, for a gas over T; and e − c_v T.
    state: Surface<2>,
    entropy: Surface<1>,
    /// η and λ.
    diffusion: Surface<2>,
}

/// From p and T to the a and b of the domain, and back.
#[inline(always)]
fn turned<T>(is_gas: bool, [first, second]: [T; 2]) -> [T; 2] {
    if is_gas { [second, first] } else { [first, second] }
}

fn energy_of(entry: &Entry) -> f64 {
    entry[column::ENTHALPY] - entry[column::P] / entry[column::DENSITY]
}

/// A `quantity` at a crossing, and its slopes along p and T.
fn sloped(lattice: &Lattice, [i, j]: [usize; 2], quantity: fn(&Entry) -> f64) -> [f64; 3] {
    let value = |crossing| lattice.entry(crossing).map_or(f64::NAN, quantity);
    [value([i, j]), slope(&lattice.axes[0], |i| value([i, j]), i), slope(&lattice.axes[1], |j| value([i, j]), j)]
}

fn properties_at(lattice: &Lattice, crossing: [usize; 2]) -> Properties<crate::simd::Fallback> {
    let quantities: [fn(&Entry) -> f64; 2] = [|entry| entry[column::DENSITY], energy_of];
    let [[rho, by_p, by_t], energy] = quantities.map(|quantity| sloped(lattice, crossing, quantity));
    Properties { volume: [rho, -by_p, -by_t].map(|part| scalar(part / (rho * rho))), energy: energy.map(scalar) }
}

fn unstable(lattice: &Lattice, crossing: [usize; 2]) -> Flaw {
    let cause = "the state is unstable: with its neighbours it gives a c_v or a squared speed of sound that is not positive. \
        Check the units, and leave out states beyond the spinodal";
    lattice.blame(crossing, cause.into())
}

/// The first entry of each line.
fn starts(lattice: &Lattice, is_gas: bool) -> Result<Vec<usize>, Flaw> {
    let [along, lines] = turned(is_gas, lattice.axes.each_ref().map(Vec::len));
    let start = |line: usize| {
        let has = |&n: &usize| lattice.entry(turned(is_gas, [n, line])).is_some();
        let first = (0..along - 2).find(has).unwrap_or(along - 2);
        let Some(gap) = (first..along).find(|n| !has(n)) else { return Ok(first) };
        let ([i, j], rule) = match is_gas {
            true => ([line, gap], "a gas may lack only its lowest temperatures at each pressure"),
            false => ([gap, line], "a liquid may lack only its lowest pressures at each temperature"),
        };
        let (p, t) = (lattice.axes[0][i], lattice.axes[1][j]);
        Err(Flaw::Unsound(None, format!("the entry at p = {p:?} and T = {t:?} is missing; {rule}")))
    };
    (0..lines).map(start).collect()
}

/// The stiffened gas that has the density, c_v and speed of sound of one entry. For a gas it is an ideal one.
fn likeness(lattice: &Lattice, is_gas: bool, crossing: [usize; 2]) -> Result<Phase, Flaw> {
    let (entry, own) = (lattice.entry(crossing).expect("the line has started"), properties_at(lattice, crossing));
    let [p, t, rho] = [column::P, column::T, column::DENSITY].map(|n| entry[n]);
    let [squared_sound, cp] = [own.squared_sound(scalar(p)), own.capacity(scalar(p))].map(Pack::first);
    let cv = if is_gas { cp - p / (rho * t) } else { cp };
    let (gamma, p_inf) = if is_gas {
        (cp / cv, 0.0)
    } else {
        let gamma = 0.5 + (0.25 + squared_sound / (cv * t)).sqrt();
        (gamma, (rho * squared_sound / gamma - p).max(1e-3 * rho * squared_sound - lattice.axes[0][0]).max(0.0))
    };
    if !(cv > 0.0 && gamma > 1.0 && (cv + gamma + p_inf).is_finite()) {
        return Err(unstable(lattice, crossing));
    }
    Ok(Phase::new(gamma, cv, p_inf, 0.0).with_diffusion(entry[column::VISCOSITY], entry[column::VISCOSITY + 1]))
}

impl Table {
    pub fn new(entries: &[Entry]) -> Result<Self, Flaw> {
        let lattice = &Lattice::new(entries)?;
        let is_gas = match [0, 1].map(|i| lattice.entry([i, lattice.axes[1].len() - 1])) {
            [Some(low), Some(high)] if low[column::P] > 0.0 => {
                high[column::DENSITY] / low[column::DENSITY] > (high[column::P] / low[column::P]).powf(GASEOUS)
            }
            _ => false,
        };
        let (starts, usual) = (starts(lattice, is_gas)?, lattice.axes[1].len() / 8);
        let likeness =
            likeness(lattice, is_gas, if is_gas { [0, usual.max(starts[0])] } else { [starts[usual], usual] })?;
        let absolute: Vec<_> = lattice.axes[0].iter().map(|p| p + likeness.p_inf).collect();
        if let Some(n) = absolute.windows(2).position(|pair| pair[0] >= pair[1]) {
            return Err(Flaw::Unsound(
                None,
                format!("its pressures around {:?} are too close together", lattice.axes[0][n]),
            ));
        }
        let [a, b] = turned(is_gas, [absolute, lattice.axes[1].clone()]);

        // The edge lies one knot beyond the entries. Where it was steeper than an isochore, what it holds would be unstable.
        let mut edge: Vec<_> = starts.iter().map(|start| a[start.saturating_sub(1)]).collect();
        for line in (1..b.len()).rev() {
            let [_, by_p, by_t] = sloped(lattice, turned(is_gas, [starts[line], line]), |entry| entry[column::DENSITY]);
            let [by_a, by_b] = turned(is_gas, [by_p, by_t]);
            if by_t < 0.0 {
                edge[line - 1] = edge[line - 1].max(edge[line] - (by_b / by_a).abs() * (b[line] - b[line - 1]));
            }
        }
        let domain = Domain { knots: [Knots::new(a), Knots::new(b)], edge };
        let entry = |crossing| *lattice.entry(turned(is_gas, crossing)).unwrap_or(&[f64::NAN; _]);
        let state = Surface::new(&domain, |crossing| {
            let own @ [p, t, rho, ..] = entry(crossing);
            [(p + likeness.p_inf) / if is_gas { rho * t } else { rho }, energy_of(&own) - likeness.cv * t]
        })?;
        let entropy = Surface::new(&domain, |crossing| {
            let [p, t, _, _, s, ..] = entry(crossing);
            [s - usual_entropy(&likeness, is_gas, scalar(p), scalar(t)).first()]
        })?;
        let diffusion = Surface::new(&domain, |crossing| [0, 1].map(|n| entry(crossing)[column::VISCOSITY + n]))?;
        let table = Self { likeness, is_gas, domain, state, entropy, diffusion };
        let is_unstable = |&crossing: &[usize; 2]| {
            let Some(&[p, t, ..]) = lattice.entry(crossing) else { return false };
            let (own, _) = table.at(scalar(p), scalar(t), every_lane());
            !(own.capacity(scalar(p)).gt(0.0) & own.squared_sound(scalar(p)).gt(0.0)).any()
        };
        lattice
            .crossings()
            .find(is_unstable)
            .map_or(Ok(()), |crossing| Err(unstable(lattice, crossing)))
            .map(|()| table)
    }

    #[inline(always)]
    fn place<S: Simd>(&self, p: Pack<S>, t: Pack<S>) -> [Pack<S>; 2] {
        turned(self.is_gas, [p + self.likeness.p_inf, t])
    }

    /// The properties in those `lanes`, and which of them lie inside the table.
    #[inline(always)]
    pub fn at<S: Simd>(&self, p: Pack<S>, t: Pack<S>, lanes: Mask<S>) -> (Properties<S>, Mask<S>) {
        let ([[y, y_a, y_b], [e, e_a, e_b]], is_inside) = self.state.at(&self.domain, self.place(p, t), lanes);
        let ([y_p, y_t], [e_p, e_t]) = (turned(self.is_gas, [y_a, y_b]), turned(self.is_gas, [e_a, e_b]));
        let ([y, y_p, y_t], cv) =
            (if self.is_gas { [y * t, y_p * t, y_t * t + y] } else { [y, y_p, y_t] }, self.likeness.cv);
        let per_pressure = 1.0 / (p + self.likeness.p_inf);
        let v = y * per_pressure;
        (
            Properties {
                volume: [v, (y_p - v) * per_pressure, y_t * per_pressure],
                energy: [e + cv * t, e_p, e_t + cv],
            },
            is_inside,
        )
    }

    #[inline(always)]
    pub fn entropy<S: Simd>(&self, p: Pack<S>, t: Pack<S>, lanes: Mask<S>) -> Pack<S> {
        self.entropy.at(&self.domain, self.place(p, t), lanes).0[0][0]
            + usual_entropy(&self.likeness, self.is_gas, p, t)
    }

    /// η and λ. A cubic may undershoot where they change fast, so they are kept from turning negative.
    #[inline(always)]
    pub fn diffusion<S: Simd>(&self, p: Pack<S>, t: Pack<S>, lanes: Mask<S>) -> [Pack<S>; 2] {
        let ([[viscosity, ..], [conductivity, ..]], _) = self.diffusion.at(&self.domain, self.place(p, t), lanes);
        [viscosity.max(1e-6 * self.likeness.viscosity()), conductivity.max(1e-6 * self.likeness.conductivity())]
    }

    /// The ranges of p and of T.
    pub fn extent(&self) -> [[f64; 2]; 2] {
        let [pressures, temperatures] = turned(self.is_gas, self.domain.knots.each_ref().map(Knots::ends));
        [pressures.map(|absolute| absolute - self.likeness.p_inf), temperatures]
    }
}

#[inline(always)]
fn usual_entropy<S: Simd>(likeness: &Phase, is_gas: bool, p: Pack<S>, t: Pack<S>) -> Pack<S> {
    if is_gas { likeness.specific_heat() * t.ln() - likeness.gas_constant * p.ln() } else { likeness.cv * t.ln() }
}
