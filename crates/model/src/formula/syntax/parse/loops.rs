//! Reading the tail of a loop: `for i in 1:n for j in i+1:n if W[i, j] > 0`.

use super::{Context, Parser};
use crate::formula::error::{Result, fail};
use crate::formula::syntax::token::Token;
use crate::formula::syntax::tree::{Clause, Relation, Subscript};
use crate::limits::FORMULA_NESTING;

impl Parser<'_> {
    /// The clauses that follow, if any. With `commas`, one may stand for a later `for`.
    pub(super) fn clauses(&mut self, commas: bool) -> Result<Vec<Clause>> {
        let mut clauses = Vec::new();
        self.context = Context::Plain;
        loop {
            let has_comma = *self.peek(0) == Token::Sign(',')
                && matches!(clauses.last(), Some(Clause::For(..)))
                && matches!(self.peek(1), Token::Name(_));
            let follows_test = matches!(clauses.last(), Some(Clause::If(_)));
            if clauses.len() > FORMULA_NESTING {
                return Err(super::too_deep(&self.lexeme(0).span));
            } else if has_comma && !commas {
                let message = "in Julia this makes a matrix. Write `for` in place of the comma for one column, and `reshape` that";
                return fail(&self.lexeme(0).span, message);
            } else if has_comma || self.is_word(0, "for") {
                clauses.push(self.turns()?);
            } else if (self.is_word(0, "if") && !clauses.is_empty())
                || (self.is_word(0, "and") && follows_test)
            {
                clauses.push(self.tests()?);
            } else {
                return Ok(clauses);
            }
        }
    }

    fn turns(&mut self) -> Result<Clause> {
        let start = self.advance().start;
        let has_in = self.is_word(1, "in")
            || matches!(
                self.peek(1),
                Token::Sign('∈') | Token::Relation(Relation::Equal)
            );
        let (Token::Name(name), true) = (self.peek(0).clone(), has_in) else {
            return fail(&self.since(start), "a loop is written `for i in 1:n`");
        };
        self.next += 2;
        if self.is_word(0, "range") {
            let message = "Python's `range` leaves out its end. Write `1:n`, which has both ends; entries count from 1";
            return fail(&self.lexeme(0).span, message);
        }
        if *self.peek(0) == Token::End {
            return Err(self.missing_value());
        }
        match self.subscript()? {
            Subscript::All => fail(&self.since(start), "a range needs both ends, as in `1:n`"),
            values => Ok(Clause::For(name, values)),
        }
    }

    /// The comparisons after `if` or `and`, which `or` joins.
    fn tests(&mut self) -> Result<Clause> {
        let (follows_and, mut tests) = (self.is_word(0, "and"), Vec::new());
        while tests.is_empty() || self.is_word(0, "or") {
            self.advance();
            tests.push(self.comparison("if W[i, j] != 0")?);
        }
        if tests.len() > 1 && (follows_and || self.is_word(0, "and")) {
            let message =
                "`and` and `or` cannot share a test. Write `if a or b if c` for (a or b) and c";
            return fail(&self.since(tests[0].first.span.start), message);
        }
        Ok(Clause::If(tests))
    }
}
