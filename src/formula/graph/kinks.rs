//! Rewriting a problem without its kinks, where that is exact.
//!
//! The problem presses the cost and every gᵢ down. That pressure passes through whatever is
//! monotone in an argument, and turns over where it falls. A maximum that is pressed down can be
//! replaced by a new variable t with the constraints "each piece ≤ t": nothing is gained by a
//! larger t. A minimum is the negative of a maximum, and |a| is max(a, −a).

use std::collections::HashMap;

use super::op::{Op, Positions, Reduction};
use super::primitive::{ROW_DOTS, Real};
use super::{Graph, Id};
use crate::formula::error::{Place, Result};

/// The constraints of a kink are multiplied by its weight, so that their multipliers add up to about 1
/// and a first penalty of 1 holds them. Past this, their tolerance would be too fine.
const HEAVIEST: f64 = 1e3;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Pressure {
    Down,
    Up,
    /// Either way, or not known.
    Free,
    /// Free, but under a power above 1, which smooths a kink whose value is 0.
    Squared,
}

const PRESSURES: [Pressure; 4] = [
    Pressure::Down,
    Pressure::Up,
    Pressure::Free,
    Pressure::Squared,
];

/// How a node depends on one of its arguments.
#[derive(Clone, Copy)]
enum Slope {
    /// It only moves the entries about.
    Same,
    /// It only scales them, by a factor of this sign.
    Scaled(f64),
    Rising,
    Falling,
    Squared,
    Unknown,
    /// Not at all, or the argument has no kink.
    Idle,
}

impl Slope {
    fn passes(self, pressure: Pressure) -> Option<Pressure> {
        Some(match (self, pressure) {
            (Self::Idle, _) => return None,
            (Self::Squared, _) => Pressure::Squared,
            (Self::Falling | Self::Scaled(..0.0), Pressure::Down) => Pressure::Up,
            (Self::Falling | Self::Scaled(..0.0), Pressure::Up) => Pressure::Down,
            (Self::Same | Self::Scaled(_), _) | (Self::Rising, Pressure::Down | Pressure::Up) => {
                pressure
            }
            _ => Pressure::Free,
        })
    }

    fn of_weights(weights: &[f64]) -> Self {
        match (
            weights.iter().any(|&w| w > 0.0),
            weights.iter().any(|&w| w < 0.0),
        ) {
            (true, false) => Self::Rising,
            (false, true) => Self::Falling,
            (true, true) => Self::Unknown,
            (false, false) => Self::Idle,
        }
    }
}

#[derive(Default)]
pub(in crate::formula) struct Rewritten {
    /// The cost and the inequalities in the new variables, and then the new inequalities.
    pub pressed: Vec<Id>,
    /// Each new variable, and the kink whose value it takes.
    pub variables: Vec<(Id, Id)>,
    /// The texts of the kinks that were replaced, and of those that were kept. One that is used twice
    /// can be among both.
    pub replaced: Vec<Place>,
    pub kept: Vec<Place>,
    /// Those of the kept that no square smooths.
    pub piecewise: Vec<Place>,
}

impl Graph {
    fn kink_place(&self, id: Id) -> Option<&Place> {
        match &self[id].op {
            _ if self[id].is_constant => None,
            Op::Larger(place) => Some(place),
            Op::Reduce(reduce) => match &reduce.reduction {
                Reduction::Largest(place) => Some(place),
                _ => None,
            },
            _ => None,
        }
    }

    /// Whether it is max(0, a) or max(a, −a), whose square is smooth.
    fn bends_at_zero(&self, id: Id) -> bool {
        let (Op::Larger(_), &[a, b]) = (&self[id].op, self[id].args.as_slice()) else {
            return false;
        };
        let [(s, x), (t, y)] = [a, b].map(|side| self.unscaled(side));
        (x == y && s == -t) || [a, b].iter().any(|&side| self.literal(side) == Some(0.0))
    }

    /// Also the largest constant factor by which the argument counts.
    fn slope(&mut self, id: Id, k: usize) -> Result<(Slope, f64)> {
        let (op, args) = (&self[id].op, &self[id].args);
        let is_bilinear = match op {
            Op::Multiply | Op::Dot | Op::Product(_) => true,
            Op::Divide => k == 0,
            Op::Primitive(primitive) => primitive.name == ROW_DOTS.name,
            Op::Each(each) => matches!(each.op, Op::Product(_)),
            _ => false,
        };
        let mut gain = match op {
            Op::Linear { weights, .. } => weights[k].0.abs(),
            _ => 1.0,
        };
        let slope = match op {
            Op::Linear {
                weights,
                offset: Real(0.0),
            } if args.len() == 1 && weights[0].0 != 0.0 => Slope::Scaled(weights[0].0),
            Op::Linear { weights, .. } => Slope::of_weights(&[weights[k].0]),
            Op::Transpose
            | Op::Block { .. }
            | Op::Gather(_)
            | Op::Join(_)
            | Op::Diagonal
            | Op::DiagonalOf => Slope::Same,
            Op::Sum | Op::Larger(_) => Slope::Rising,
            Op::Reduce(reduce)
                if matches!(reduce.reduction, Reduction::Sum | Reduction::Largest(_)) =>
            {
                Slope::Rising
            }
            Op::WholePower(2..) => Slope::Squared,
            Op::Power if k == 0 && self.literal(args[1]) > Some(1.0) => Slope::Squared,
            _ if is_bilinear && args[0] == args[1] => Slope::Squared,
            _ if is_bilinear && self[args[1 - k]].is_constant => {
                let is_divisor = *op == Op::Divide;
                let weights = self.fold(&[args[1 - k]])?.remove(0);
                let sizes = weights
                    .stored()
                    .iter()
                    .map(|w| if is_divisor { 1.0 / w.abs() } else { w.abs() });
                gain = sizes.fold(0.0, f64::max);
                Slope::of_weights(weights.stored())
            }
            _ => Slope::Unknown,
        };
        Ok((slope, gain))
    }

    /// Rewrites the nodes that are `pressed` down. Of the `free` ones it only notes the kinks. New
    /// variables are numbered from `first`.
    pub fn rewrite_kinks(
        &mut self,
        pressed: &[Id],
        free: &[Id],
        first: usize,
    ) -> Result<Rewritten> {
        let mut rewritten = Rewritten {
            pressed: pressed.to_vec(),
            ..Rewritten::default()
        };
        if (0..self.size()).all(|id| self.kink_place(id).is_none()) {
            return Ok(rewritten);
        }
        let mut kinked = vec![false; self.size()];
        let mut order = self.reachable(&[pressed, free].concat(), |node| node.is_constant);
        order.retain(|&id| {
            kinked[id] =
                self.kink_place(id).is_some() || self[id].args.iter().any(|&arg| kinked[arg]);
            kinked[id]
        });

        // From the top down, the pressures that each node is under.
        let mut under = vec![[false; PRESSURES.len()]; self.size()];
        pressed
            .iter()
            .for_each(|&id| under[id][Pressure::Down as usize] = true);
        free.iter()
            .for_each(|&id| under[id][Pressure::Free as usize] = true);
        let (mut slopes, mut weights) = (Vec::new(), vec![0.0_f64; self.size()]);
        pressed.iter().for_each(|&id| weights[id] = 1.0);
        for &id in order.iter().rev() {
            let mut own = Vec::new();
            for (k, arg) in self[id].args.clone().into_iter().enumerate() {
                let (slope, gain) = if kinked[arg] {
                    self.slope(id, k)?
                } else {
                    (Slope::Idle, 0.0)
                };
                own.push(slope);
                weights[arg] = weights[arg].max(gain * weights[id]);
                for pressure in PRESSURES {
                    if let (true, Some(passed)) =
                        (under[id][pressure as usize], own[k].passes(pressure))
                    {
                        under[arg][passed as usize] = true;
                    }
                }
            }
            slopes.push(own);
        }

        // From the bottom up, each node as it is under each of them.
        let (mut copies, mut bounds) = (HashMap::new(), Vec::new());
        for (&id, slopes) in order.iter().zip(slopes.iter().rev()) {
            self.place = self[id].place.clone();
            for pressure in PRESSURES
                .into_iter()
                .filter(|&pressure| under[id][pressure as usize])
            {
                let copy = |(&arg, slope): (&Id, &Slope)| {
                    slope
                        .passes(pressure)
                        .map_or(arg, |passed| copies[&(arg, passed)])
                };
                let args: Vec<Id> = self[id].args.iter().zip(slopes).map(copy).collect();
                let copy = match (self.kink_place(id).cloned(), pressure) {
                    (Some(place), Pressure::Down) => {
                        let t = self.add(
                            Op::Unknown(first + rewritten.variables.len()),
                            &[],
                            self[id].shape,
                        );
                        let weight = weights[id].clamp(1.0, HEAVIEST);
                        let excesses = self.excesses(id, &args, t)?;
                        bounds.extend(
                            excesses
                                .into_iter()
                                .map(|excess| self.scaled(weight, excess)),
                        );
                        rewritten.variables.push((t, id));
                        rewritten.replaced.push(place);
                        t
                    }
                    (place, _) => {
                        let is_smooth = pressure == Pressure::Squared && self.bends_at_zero(id);
                        rewritten.kept.extend(place.clone());
                        rewritten.piecewise.extend(place.filter(|_| !is_smooth));
                        self.add(self[id].op.clone(), &args, self[id].shape)
                    }
                };
                copies.insert((id, pressure), copy);
            }
        }
        let copy = |&id: &Id| copies.get(&(id, Pressure::Down)).copied().unwrap_or(id);
        rewritten.pressed = pressed.iter().map(copy).chain(bounds).collect();
        Ok(rewritten)
    }

    /// Each of the `pieces` of a kink, less the variable `t` that replaces it.
    fn excesses(&mut self, kink: Id, pieces: &[Id], mut t: Id) -> Result<Vec<Id>> {
        if let (Op::Reduce(reduce), false) = (self[kink].op.clone(), self[t].shape.is_scalar()) {
            let (shape, count) = (self[pieces[0]].shape, reduce.ends.len());
            self.reserve(size_of::<u64>() as f64 * shape.rows as f64, 0.0)?;
            let owners = reduce
                .stretches(shape.rows, 1)
                .zip(0..)
                .flat_map(|(rows, owner)| rows.map(move |_| owner));
            t = self.gather(
                t,
                Positions::new(owners.collect()),
                Positions::even(0, count, shape.cols),
                shape,
            );
        }
        Ok(pieces
            .iter()
            .map(|&piece| self.difference(piece, t))
            .collect())
    }
}
