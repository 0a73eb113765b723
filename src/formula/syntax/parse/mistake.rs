//! What to say of a token that cannot stand where it does, or that means something else elsewhere.

use super::Parser;
use crate::formula::error::FormulaError;
use crate::formula::syntax::token::Token;
use crate::formula::syntax::tree::{Expr, Form, Operator};

const ONLY_THE_BODY: &str = "Write only the function's body, in `p`, without `lambda p:` or `@(p)`";

impl Parser<'_> {
    /// For the power from `start`, if its `exponent` is a power without brackets.
    pub(super) fn note_tower(&mut self, start: usize, mut exponent: &Expr) {
        loop {
            let is_bracketed = self.text[exponent.span.clone()].starts_with(['(', '{'])
                && !matches!(&exponent.form, Form::Power(base, ..) if base.span.start == exponent.span.start);
            match &exponent.form {
                Form::Negate(inner) if !is_bracketed => exponent = inner,
                Form::Power(..) if !is_bracketed => break,
                _ => return,
            }
        }
        let tower = self.quote(&self.since(start));
        self.note(format!(
            "{tower} is read from the right, as a^(b^c). MATLAB reads it from the left."
        ));
    }

    /// For `[a -b, c]`, at the sign.
    pub(super) fn note_attached_sign(&mut self, start: usize) {
        let entry = self.quote(&(start..self.lexeme(1).span.end));
        self.note(format!(
            "{entry} is one entry, since its list has commas. MATLAB reads two."
        ));
    }

    pub(super) fn missing_value(&self) -> FormulaError {
        let span = &self.lexeme(0).span;
        let message = match self.peek(0) {
            Token::End => format!("a value is missing after {}", self.quote(span)),
            Token::Sign('\'') => {
                "`'` is the transpose, and follows a value. Remove it if it is a quotation mark"
                    .into()
            }
            Token::Operator(Operator::Under) if !self.lexeme(1).spaced => {
                let span = span.start..self.lexeme(1).span.end;
                let hint =
                    "Fractions, roots, brackets, Greek letters and the names of functions are";
                let message = format!(
                    "{} is not LaTeX that is read here. {hint}",
                    self.quote(&span)
                );
                return FormulaError::new(&span, message);
            }
            Token::Operator(_) if self.next == 0 && matches!(self.peek(1), Token::Sign('(')) => {
                format!(
                    "a formula cannot begin with {}. {ONLY_THE_BODY}",
                    self.quote(span)
                )
            }
            _ => format!(
                "a number, a name or `(` is missing before {}",
                self.quote(span)
            ),
        };
        FormulaError::new(span, message)
    }

    /// The error for a token that follows a whole value and cannot continue it.
    pub(super) fn unexpected(&self) -> FormulaError {
        let (before, found) = (&self.lexemes[self.next - 1], self.lexeme(0));
        let shown = self.quote(&found.span);
        let message = match (&before.token, &found.token, self.peek(1)) {
            (Token::Number(_), Token::Sign(','), Token::Number(_))
                if !found.spaced && !self.lexeme(1).spaced =>
            {
                let span = before.span.start..self.lexeme(1).span.end;
                let hint =
                    "Write decimals with a point, as in `0.5`, and thousands without a separator";
                return FormulaError::new(
                    &span,
                    format!("{} has a comma in it. {hint}", self.quote(&span)),
                );
            }
            (_, Token::Number(_), _) => format!(
                "an operator is missing before {shown}: write `*` for a product or `^` for a power"
            ),
            (_, Token::Sign(')' | ']' | '}' | '⟩'), _) => {
                format!("this {shown} closes no bracket")
            }
            _ if self.is_word(0, "for") => {
                "a loop stands in `sum(… for i in 1:n)` or its kin, in `[… for i in 1:n]`, or at the end of a constraint".into()
            }
            _ if self.is_word(0, "in") || found.token == Token::Sign('∈') => {
                "a range of values is written `a <= x <= b`, and a loop `for i in 1:n`".into()
            }
            (_, Token::Sign(',' | ';') | Token::Name(_), _) => format!(
                "{shown} cannot join formulas. Give each constraint its own entry in `subject_to`, and write a vector as `[a, b]`"
            ),
            (_, Token::Sign(':'), _) if matches!(&self.lexemes[0].token, Token::Name(name) if name == "lambda") => {
                ONLY_THE_BODY.into()
            }
            (_, Token::Sign(':'), _) => "`:` makes a range only in an index or a loop, as in `p[1:3]`".into(),
            _ => format!("{shown} was not expected here"),
        };
        FormulaError::new(&found.span, message)
    }
}
