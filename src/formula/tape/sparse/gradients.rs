//! The sparse gradients of the constraints, and of the numbers that the Hessian is made of.
//!
//! No other number gets one unless several use it. So the parts of a long sum are passed through
//! once, from its top.

use std::ops::Range;

use super::program::Register;
use super::scalars::{NONE, Scalars};
use crate::formula::tape::Tape;

/// A count of uses that makes a number keep its gradient.
const KEPT: u8 = 2;

pub(super) struct Gradients {
    /// Each number's part of the `entries`.
    ranges: Vec<Range<u32>>,
    /// A variable, and the derivative in it. They are in no order.
    entries: Vec<(u32, Register)>,
    /// How many terms they were added up from.
    pub terms: usize,
}

impl Gradients {
    /// Adds their instructions to the program, unless they have more terms than the `budget`.
    pub fn new(tape: &Tape, scalars: &mut Scalars, budget: usize) -> Option<Self> {
        let uses = uses(tape, scalars);
        let Scalars {
            program,
            heads,
            edges,
            ..
        } = scalars;
        let mut all = Gradients {
            ranges: vec![0..0; heads.len()],
            entries: Vec::new(),
            terms: 0,
        };
        for (variable, at) in (0..).zip(tape.point.clone()) {
            all.ranges[at] = variable..variable + 1;
            all.entries.push((variable, program.one));
        }
        let (mut waiting, mut terms) = (Vec::new(), Vec::new());
        // For the gradient at hand, how many terms each variable has, and the register of their sum.
        let mut sums = vec![(0_u32, NONE); tape.point.len()];
        for y in (tape.point.end..heads.len()).filter(|&y| uses[y] >= KEPT) {
            waiting.push((y, program.one));
            while let Some((number, factor)) = waiting.pop() {
                let mut next = heads[number];
                while let Some(edge) = edges.get(next as usize) {
                    let (arg, factor) = (edge.arg as usize, program.product(factor, edge.slope));
                    if arg >= tape.point.end && uses[arg] < KEPT {
                        waiting.push((arg, factor));
                    }
                    for &(variable, slope) in all.of(edge.arg) {
                        sums[variable as usize].0 += 1;
                        terms.push([variable, factor, slope]);
                    }
                    if all.terms + terms.len() > budget {
                        return None;
                    }
                    next = edge.next;
                }
            }
            let start = all.entries.len();
            for &[variable, factor, slope] in &terms {
                let (count, sum) = &mut sums[variable as usize];
                if *count == 1 {
                    all.entries.push((variable, program.product(factor, slope)));
                    continue;
                }
                if *sum == NONE {
                    *sum = program.sum();
                    all.entries.push((variable, *sum));
                }
                program.add(*sum, factor, slope);
            }
            for &(variable, _) in &all.entries[start..] {
                sums[variable as usize] = (0, NONE);
            }
            all.ranges[y] = start as u32..all.entries.len() as u32;
            all.terms += terms.len();
            terms.clear();
        }
        Some(all)
    }

    pub fn of(&self, number: u32) -> &[(u32, Register)] {
        let range = &self.ranges[number as usize];
        &self.entries[range.start as usize..range.end as usize]
    }
}

/// How many gradients each number's is part of, up to [`KEPT`]. Drops the pairs that no adjoint reaches.
fn uses(tape: &Tape, scalars: &mut Scalars) -> Vec<u8> {
    let Scalars {
        heads,
        edges,
        pairs,
        ..
    } = scalars;
    let spread = |uses: &mut [u8]| {
        for y in (tape.point.end..heads.len()).rev() {
            let mut next = if uses[y] > 0 { heads[y] } else { NONE };
            while let Some(edge) = edges.get(next as usize) {
                uses[edge.arg as usize] = KEPT.min(uses[edge.arg as usize] + 1);
                next = edge.next;
            }
        }
    };
    let mut uses = vec![0; heads.len()];
    tape.constraints().for_each(|y| uses[y] = KEPT);
    let mut reached = uses.clone();
    reached[tape.cost] = KEPT;
    spread(&mut reached);
    pairs.retain(|pair| pair.of == NONE || reached[pair.of as usize] > 0);
    for pair in pairs {
        (uses[pair.a as usize], uses[pair.b as usize]) = (KEPT, KEPT);
    }
    spread(&mut uses);
    uses
}
