//! Reading the test of `where`: comparisons, joined by `and`, `or` and `not`.

use super::{Context, Parser, too_deep};
use crate::formula::error::{Result, fail};
use crate::formula::syntax::token::Token;
use crate::formula::syntax::tree::{Comparison, Connective, Expr, Form};
use crate::limits::FORMULA_NESTING;

impl Parser<'_> {
    /// `or` binds least tightly, and `not` most.
    pub(super) fn test(&mut self) -> Result<Expr> {
        self.connected(Connective::Or)
    }

    fn connected(&mut self, connective: Connective) -> Result<Expr> {
        let (start, mut tests) = (self.lexeme(0).span.start, Vec::new());
        loop {
            tests.push(match connective {
                Connective::Or => self.connected(Connective::And)?,
                Connective::And => self.simple_test()?,
            });
            // NumPy's `|` and MATLAB's `||` reach this point only after a test in brackets.
            let is_bar = matches!(self.peek(0), Token::Sign('|' | '‖'));
            if !(self.is_word(0, connective.word()) || is_bar && connective == Connective::Or) {
                break;
            }
            self.advance();
        }
        match tests.len() {
            1 => Ok(tests.remove(0)),
            _ => self.node(Form::Connect(connective, tests), start),
        }
    }

    fn simple_test(&mut self) -> Result<Expr> {
        let span = self.lexeme(0).span.clone();
        if self.nesting > FORMULA_NESTING {
            return Err(too_deep(&span));
        }
        self.nesting += 1;
        let test = if self.is_word(0, "not") {
            self.advance();
            let inner = self.simple_test()?;
            self.node(Form::Not(Box::new(inner)), span.start)
        } else if self.at_bracketed_test() {
            let (open, outer) = self.open(Context::Plain);
            let inner = self.test()?;
            self.close(')', &open, outer).map(|()| inner)
        } else {
            let comparison = self.comparison("where(x > 0, a, b)")?;
            self.node(Form::Compare(Box::new(comparison)), span.start)
        };
        self.nesting -= 1;
        test
    }

    /// Tells `(x > 0)` from `(x + 1) > 0`. The bracket holds a test if it has a relation outside all calls.
    fn at_bracketed_test(&self) -> bool {
        // The depth of brackets, and the depth at which the outermost call or list was opened.
        let (mut depth, mut call) = (0, None);
        for pair in self.lexemes[self.next - 1..].windows(2) {
            match (&pair[0].token, &pair[1].token) {
                (_, token) if depth == 0 && *token != Token::Sign('(') => return false,
                (before, Token::Sign(bracket @ ('(' | '[' | '{' | '⟨'))) => {
                    let is_called = matches!(before, Token::Name(name) if !["and", "or", "not"].contains(&&**name));
                    call = call.or((is_called || *bracket != '(').then_some(depth));
                    depth += 1;
                }
                (_, Token::Sign(')' | ']' | '}' | '⟩')) if depth == 1 => return false,
                (_, Token::Sign(')' | ']' | '}' | '⟩')) => {
                    depth -= 1;
                    call = call.filter(|&opened| opened < depth);
                }
                (_, Token::Relation(_)) if call.is_none() => return true,
                _ => {}
            }
        }
        false
    }

    /// One or more relations with their sides. An error shows the `example`.
    pub(super) fn comparison(&mut self, example: &str) -> Result<Comparison> {
        let (first, mut rest) = (self.sum()?, Vec::new());
        while let Token::Relation(relation) = *self.peek(0) {
            self.advance();
            rest.push((relation, self.sum()?));
        }
        if rest.is_empty() {
            return fail(
                &first.span,
                format!("a test needs a comparison, as in `{example}`"),
            );
        }
        Ok(Comparison { first, rest })
    }
}
