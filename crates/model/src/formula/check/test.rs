//! Checking the test and the branches of `where`.

use std::ops::Range;

use super::{Checker, Treatment};
use crate::formula::error::Result;
use crate::formula::graph::{AT_MOST, BOTH, EITHER, EQUAL, LESS, UNEQUAL, Value};
use crate::formula::syntax::{Comparison, Connective, Expr, Relation};

impl Checker<'_> {
    /// A branch may be undefined where it is not taken, as `log(w)` is under the test `w > 0`.
    pub(super) fn branch(&mut self, branch: &mut Expr) -> Result<Value> {
        let outer = std::mem::replace(&mut self.builder.graph.is_in_branch, true);
        let value = self.expr(branch);
        self.builder.graph.is_in_branch = outer;
        value
    }

    /// A chain such as `0 < x < 1` holds where each of its relations does.
    #[inline(never)]
    pub(super) fn compare(&mut self, chain: &mut Comparison, span: &Range<usize>) -> Result<Value> {
        let (mut left, mut tests) = (self.expr(&mut chain.first)?, Vec::new());
        for (relation, side) in &mut chain.rest {
            let right = self.expr(side)?;
            self.watch_x(&left, &right, Treatment::Array);
            self.builder.same_shape("compare", &left, &right)?;
            let (test, a, b) = match relation {
                Relation::Less => (&LESS, left.id, right.id),
                Relation::Greater => (&LESS, right.id, left.id),
                Relation::AtMost => (&AT_MOST, left.id, right.id),
                Relation::AtLeast => (&AT_MOST, right.id, left.id),
                Relation::Equal => (&EQUAL, left.id, right.id),
                Relation::Unequal => (&UNEQUAL, left.id, right.id),
            };
            let both = left.span.start..right.span.end;
            tests.push(
                self.builder
                    .build(&both, &|graph| graph.combine(test, a, b))?,
            );
            left = right;
        }
        self.connected(Connective::And, &tests, span)
    }

    #[inline(never)]
    pub(super) fn not(&mut self, test: &mut Expr, span: &Range<usize>) -> Result<Value> {
        let test = self.expr(test)?.id;
        self.builder.build(span, &|graph| graph.negation(test))
    }

    #[inline(never)]
    pub(super) fn connect(
        &mut self,
        connective: Connective,
        tests: &mut [Expr],
        span: &Range<usize>,
    ) -> Result<Value> {
        let mut values = Vec::new();
        for test in tests {
            values.push(self.expr(test)?);
        }
        self.connected(connective, &values, span)
    }

    fn connected(
        &mut self,
        connective: Connective,
        tests: &[Value],
        span: &Range<usize>,
    ) -> Result<Value> {
        let join = match connective {
            Connective::And => &BOTH,
            Connective::Or => &EITHER,
        };
        tests[1..]
            .iter()
            .try_fold(tests[0].clone(), |so_far, test| {
                self.builder
                    .same_shape("combine, entry by entry,", &so_far, test)?;
                self.builder.build(&(span.start..test.span.end), &|graph| {
                    graph.combine(join, so_far.id, test.id)
                })
            })
    }
}
