//! The epigraph reformulation, which removes `max`, `min` and `abs` from a problem where that
//! leaves its solutions unchanged. Minimax and ℓ₁ problems need it, because their solutions usually
//! lie at a kink, where methods for smooth problems stall.
//!
//! A smaller value of the cost or of an inequality gᵢ ≤ 0 is never worse, so these nodes are said
//! to be *minimised*. An argument of a minimised node is minimised if the node increases with it,
//! and *maximised* if the node decreases with it. A maximum that is minimised can be replaced by a
//! new variable t with the constraints "each piece ≤ t", because nothing is gained by a larger t. A
//! minimum is the negative of a maximum, and |a| is max(a, −a). See Boyd and Vandenberghe, Convex
//! Optimization (2004), chapter 4.

use std::collections::HashMap;

use super::op::{Op, Positions, Reduction};
use super::primitive::{ROW_DOTS, Real};
use super::{Graph, Id};
use crate::formula::error::{Place, Result};

/// The constraints that replace a maximum are multiplied by the weight that it has in the problem,
/// so that their multipliers sum to about 1 and an initial penalty of 1 is large enough. The weight
/// is capped at this value, because it also tightens the tolerance on those constraints.
const LARGEST_WEIGHT: f64 = 1e3;

/// The direction in which the problem prefers the value of a node to move.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Sense {
    Minimised,
    Maximised,
    /// Neither direction is known to be preferred, as in an equality constraint.
    Free,
    /// As `Free`, but the node is raised to a power above 1, which smooths a kink at which its
    /// value is 0.
    Squared,
}

const SENSES: [Sense; 4] = [
    Sense::Minimised,
    Sense::Maximised,
    Sense::Free,
    Sense::Squared,
];

/// How a node depends on one of its arguments.
#[derive(Clone, Copy)]
enum Dependence {
    /// The node only rearranges the argument's entries.
    Same,
    /// The node is the argument times this factor.
    Scaled(f64),
    Increasing,
    Decreasing,
    Squared,
    Unknown,
    /// The node does not depend on the argument, or the argument contains no kink.
    Irrelevant,
}

impl Dependence {
    /// The sense of the argument when the node has this `sense`, or `None` if it is irrelevant.
    fn sense_of_argument(self, sense: Sense) -> Option<Sense> {
        Some(match (self, sense) {
            (Self::Irrelevant, _) => return None,
            (Self::Squared, _) => Sense::Squared,
            (Self::Decreasing | Self::Scaled(..0.0), Sense::Minimised) => Sense::Maximised,
            (Self::Decreasing | Self::Scaled(..0.0), Sense::Maximised) => Sense::Minimised,
            (Self::Same | Self::Scaled(_), _)
            | (Self::Increasing, Sense::Minimised | Sense::Maximised) => sense,
            _ => Sense::Free,
        })
    }

    fn of_weights(weights: &[f64]) -> Self {
        match (
            weights.iter().any(|&w| w > 0.0),
            weights.iter().any(|&w| w < 0.0),
        ) {
            (true, false) => Self::Increasing,
            (false, true) => Self::Decreasing,
            (true, true) => Self::Unknown,
            (false, false) => Self::Irrelevant,
        }
    }
}

#[derive(Default)]
pub(in crate::formula) struct Rewritten {
    /// The cost and the inequalities in the new variables, and then the new inequalities.
    pub minimised: Vec<Id>,
    /// Each new variable, with the maximum that it replaces.
    pub variables: Vec<(Id, Id)>,
    /// The texts of the kinks that were replaced, and of those that were kept. One that is used twice
    /// can be among both.
    pub replaced: Vec<Place>,
    pub kept: Vec<Place>,
    /// The kept kinks that are not smoothed by a power, so that the problem is still not
    /// differentiable.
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
    fn has_smooth_square(&self, id: Id) -> bool {
        let (Op::Larger(_), &[a, b]) = (&self[id].op, self[id].args.as_slice()) else {
            return false;
        };
        let [(s, x), (t, y)] = [a, b].map(|side| self.unscaled(side));
        (x == y && s == -t) || [a, b].iter().any(|&side| self.literal(side) == Some(0.0))
    }

    /// How node `id` depends on its argument `k`, and the largest magnitude of a constant factor
    /// that multiplies the argument, which is 1 if there is none.
    fn dependence(&mut self, id: Id, k: usize) -> Result<(Dependence, f64)> {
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
        let dependence = match op {
            Op::Linear {
                weights,
                offset: Real(0.0),
            } if args.len() == 1 && weights[0].0 != 0.0 => Dependence::Scaled(weights[0].0),
            Op::Linear { weights, .. } => Dependence::of_weights(&[weights[k].0]),
            Op::Transpose
            | Op::Block { .. }
            | Op::Gather(_)
            | Op::Join(_)
            | Op::Diagonal
            | Op::DiagonalOf => Dependence::Same,
            Op::Sum | Op::Larger(_) => Dependence::Increasing,
            Op::Reduce(reduce)
                if matches!(reduce.reduction, Reduction::Sum | Reduction::Largest(_)) =>
            {
                Dependence::Increasing
            }
            Op::WholePower(2..) => Dependence::Squared,
            Op::Power if k == 0 && self.literal(args[1]) > Some(1.0) => Dependence::Squared,
            // A formula that is written in pieces is differentiated in pieces.
            _ if op.is_choice() => Dependence::Irrelevant,
            _ if is_bilinear && args[0] == args[1] => Dependence::Squared,
            _ if is_bilinear && self[args[1 - k]].is_constant => {
                let is_divisor = *op == Op::Divide;
                let weights = self.fold(&[args[1 - k]])?.remove(0);
                let sizes = weights
                    .stored()
                    .iter()
                    .map(|w| if is_divisor { 1.0 / w.abs() } else { w.abs() });
                gain = sizes.fold(0.0, f64::max);
                Dependence::of_weights(weights.stored())
            }
            _ => Dependence::Unknown,
        };
        Ok((dependence, gain))
    }

    /// Rewrites the `minimised` nodes, which are the cost and the inequalities. The kinks of the
    /// `free` nodes, which are the equalities, are only listed. New variables are numbered from
    /// `first`.
    pub fn rewrite_kinks(
        &mut self,
        minimised: &[Id],
        free: &[Id],
        first: usize,
    ) -> Result<Rewritten> {
        let mut rewritten = Rewritten {
            minimised: minimised.to_vec(),
            ..Rewritten::default()
        };
        if (0..self.size()).all(|id| self.kink_place(id).is_none()) {
            return Ok(rewritten);
        }
        let mut kinked = vec![false; self.size()];
        let mut order = self.reachable(&[minimised, free].concat(), |node| node.is_constant);
        order.retain(|&id| {
            kinked[id] =
                self.kink_place(id).is_some() || self[id].args.iter().any(|&arg| kinked[arg]);
            kinked[id]
        });

        // From the roots to the leaves, find the weight of each node and the senses in which it is
        // used.
        let mut senses = vec![[false; SENSES.len()]; self.size()];
        minimised
            .iter()
            .for_each(|&id| senses[id][Sense::Minimised as usize] = true);
        free.iter()
            .for_each(|&id| senses[id][Sense::Free as usize] = true);
        let (mut dependences, mut weights) = (Vec::new(), vec![0.0_f64; self.size()]);
        minimised.iter().for_each(|&id| weights[id] = 1.0);
        for &id in order.iter().rev() {
            let mut own = Vec::new();
            for (k, arg) in self[id].args.clone().into_iter().enumerate() {
                let (dependence, gain) = if kinked[arg] {
                    self.dependence(id, k)?
                } else {
                    (Dependence::Irrelevant, 0.0)
                };
                own.push(dependence);
                weights[arg] = weights[arg].max(gain * weights[id]);
                for sense in SENSES {
                    if let (true, Some(passed)) =
                        (senses[id][sense as usize], own[k].sense_of_argument(sense))
                    {
                        senses[arg][passed as usize] = true;
                    }
                }
            }
            dependences.push(own);
        }

        // From the leaves to the roots, copy each node once for each of its senses. The copy of a
        // minimised maximum is a new variable.
        let (mut copies, mut bounds) = (HashMap::new(), Vec::new());
        for (&id, dependences) in order.iter().zip(dependences.iter().rev()) {
            self.place = self[id].place.clone();
            for sense in SENSES
                .into_iter()
                .filter(|&sense| senses[id][sense as usize])
            {
                let copy = |(&arg, dependence): (&Id, &Dependence)| {
                    dependence
                        .sense_of_argument(sense)
                        .map_or(arg, |passed| copies[&(arg, passed)])
                };
                let args: Vec<Id> = self[id].args.iter().zip(dependences).map(copy).collect();
                let copy = match (self.kink_place(id).cloned(), sense) {
                    (Some(place), Sense::Minimised) => {
                        let t = self.add(
                            Op::Unknown(first + rewritten.variables.len()),
                            &[],
                            self[id].shape,
                        );
                        let weight = weights[id].clamp(1.0, LARGEST_WEIGHT);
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
                        let is_smooth = sense == Sense::Squared && self.has_smooth_square(id);
                        rewritten.kept.extend(place.clone());
                        rewritten.piecewise.extend(place.filter(|_| !is_smooth));
                        self.add(self[id].op.clone(), &args, self[id].shape)
                    }
                };
                copies.insert((id, sense), copy);
            }
        }
        let copy = |&id: &Id| copies.get(&(id, Sense::Minimised)).copied().unwrap_or(id);
        rewritten.minimised = minimised.iter().map(copy).chain(bounds).collect();
        Ok(rewritten)
    }

    /// The left sides of the new constraints piece − t ≤ 0, where the variable `t` replaces `kink`.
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
