//! Tokens to a syntax tree, by recursive descent. The state of the parser is here, and its grammar below.

mod call;
mod list;
mod loops;
mod mistake;
mod operators;
mod test;

use std::collections::BTreeSet;
use std::ops::Range;

use super::survey::loop_names;
use super::token::{Known, Lexeme, Token, tokenize};
use super::tree::{Comparison, Condition, Expr, Form, Relation};
use crate::formula::error::{FormulaError, Result, fail};
use crate::limits::{FORMULA_NESTING, NOTES};
use riemann_core::format::quote;

/// Reads a formula that has a value, with notes on readings that the user should know of.
pub(in crate::formula) fn parse_expression(
    text: &str,
    known: &dyn Fn(&str) -> Known,
) -> Result<(Expr, Vec<String>)> {
    let mut parser = Parser::new(text, known)?;
    if let Some(span) = &parser.outer_relation {
        let hint = "Write only the expression, without `f(x) =`; a constraint goes in `subject_to`";
        let sign = parser.quote(span);
        return fail(
            span,
            format!("{sign} belongs in a constraint, and this formula is a value. {hint}"),
        );
    }
    let expr = parser.sum()?;
    Ok((expr, parser.finish()?))
}

/// Reads a constraint, likewise.
pub(in crate::formula) fn parse_condition(
    text: &str,
    known: &dyn Fn(&str) -> Known,
) -> Result<(Condition, Vec<String>)> {
    let mut parser = Parser::new(text, known)?;
    let (first, mut rest) = (parser.sum()?, Vec::new());
    while let Token::Relation(written) = *parser.peek(0) {
        if let (Some(span), false) = (parser.spaced_factor.take(), rest.is_empty()) {
            let hint = "Give each constraint its own entry in a list, or write `*` before it";
            return fail(
                &span,
                format!(
                    "{} could begin a second constraint or be a factor. {hint}",
                    parser.quote(&span)
                ),
            );
        }
        let span = parser.advance();
        let relation = match written {
            Relation::Less => Relation::AtMost,
            Relation::Greater => Relation::AtLeast,
            Relation::Unequal => {
                return fail(
                    &span,
                    "a constraint uses `<=`, `>=` or `=`; none can say \"not equal\"",
                );
            }
            other => other,
        };
        if relation != written {
            parser.note(
                "`<` and `>` are read as `<=` and `>=`: a solution may lie on the boundary.".into(),
            );
        }
        rest.push((relation, parser.sum()?));
    }
    // A paper puts a comma before the `for`.
    if parser.is_word(1, "for") {
        parser.eat(',');
    }
    let clauses = parser.clauses(true)?;
    let notes = parser.finish()?;
    if rest.is_empty() {
        return fail(
            &first.span,
            "a constraint needs `<=`, `>=` or `=`, as in `x + y <= 1`",
        );
    }
    let comparison = Comparison { first, rest };
    Ok((
        Condition {
            comparison,
            clauses,
        },
        notes,
    ))
}

/// What the innermost bracket changes about reading its contents.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Context {
    Plain,
    /// A list without commas, in which a space starts the next entry.
    SpacedList,
    /// A list with commas, in which a space starts nothing.
    List,
    /// Between two of `‖`, or of `|`.
    Bars(char),
}

pub(super) struct Parser<'a> {
    text: &'a str,
    known: &'a dyn Fn(&str) -> Known,
    loop_names: BTreeSet<String>,
    notes: Vec<String>,
    /// The first relation outside all brackets.
    outer_relation: Option<Range<usize>>,
    pub lexemes: Vec<Lexeme>,
    pub next: usize,
    /// For each opening bracket, whether a comma or a `for` stands directly inside it.
    pub has_comma: Vec<bool>,
    pub context: Context,
    nesting: usize,
    /// The last factor outside all brackets that only a space joins to the one before.
    spaced_factor: Option<Range<usize>>,
}

impl<'a> Parser<'a> {
    fn new(text: &'a str, known: &'a dyn Fn(&str) -> Known) -> Result<Self> {
        let lexemes = tokenize(text, known)?;
        if lexemes.len() == 1 {
            return fail(&(0..text.len()), "the formula is empty");
        }
        let (mut has_comma, mut open) = (vec![false; lexemes.len()], Vec::new());
        let mut outer_relation = None;
        for (at, lexeme) in lexemes.iter().enumerate() {
            match (&lexeme.token, open.last()) {
                (Token::Sign('(' | '[' | '{' | '⟨'), _) => open.push(at),
                (Token::Sign(')' | ']' | '}' | '⟩'), _) => {
                    open.truncate(open.len().saturating_sub(1))
                }
                (Token::Sign(','), Some(&bracket)) => has_comma[bracket] = true,
                (Token::Name(name), Some(&bracket))
                    if name == "for" && known(name) == Known::No =>
                {
                    has_comma[bracket] = true
                }
                (Token::Relation(_), None) => {
                    outer_relation = outer_relation.or(Some(lexeme.span.clone()))
                }
                _ => {}
            }
        }
        Ok(Parser {
            text,
            known,
            loop_names: loop_names(&lexemes),
            notes: Vec::new(),
            outer_relation,
            lexemes,
            next: 0,
            has_comma,
            context: Context::Plain,
            nesting: 0,
            spaced_factor: None,
        })
    }

    pub fn known(&self, name: &str) -> Known {
        if self.loop_names.contains(name) {
            Known::Scalar
        } else {
            (self.known)(name)
        }
    }

    pub fn note(&mut self, note: String) {
        if self.notes.len() < NOTES && !self.notes.contains(&note) {
            self.notes.push(note);
        }
    }

    /// Whether the token so far ahead is this word, and no data has taken it as its name.
    pub fn is_word(&self, ahead: usize, word: &str) -> bool {
        matches!(self.peek(ahead), Token::Name(name) if name == word)
            && self.known(word) == Known::No
    }

    pub fn lexeme(&self, ahead: usize) -> &Lexeme {
        &self.lexemes[(self.next + ahead).min(self.lexemes.len() - 1)]
    }

    pub fn peek(&self, ahead: usize) -> &Token {
        &self.lexeme(ahead).token
    }

    /// Passes a token, and returns its place.
    pub fn advance(&mut self) -> Range<usize> {
        let span = self.lexeme(0).span.clone();
        self.next = (self.next + 1).min(self.lexemes.len() - 1);
        span
    }

    pub fn eat(&mut self, sign: char) -> bool {
        let found = *self.peek(0) == Token::Sign(sign);
        self.next += usize::from(found);
        found
    }

    pub fn quote(&self, span: &Range<usize>) -> String {
        quote(&self.text[span.clone()])
    }

    /// The text from `start` to the last token passed.
    pub fn since(&self, start: usize) -> Range<usize> {
        start..self.lexemes[self.next - 1].span.end
    }

    /// A node for the text from `start` to the last token passed.
    pub fn node(&self, form: Form, start: usize) -> Result<Expr> {
        let expr = Expr::new(form, self.since(start));
        // Inside one bracket there can be a sum of products of powers of transposes.
        if expr.height > 5 * FORMULA_NESTING {
            Err(too_deep(&expr.span))
        } else {
            Ok(expr)
        }
    }

    /// Whether the next token starts another entry of a list such as `[1 2 -3]`.
    pub fn at_next_entry(&self) -> bool {
        self.context == Context::SpacedList && self.lexeme(0).spaced
    }

    /// Passes an opening bracket. Returns its place and the context to go back to.
    pub fn open(&mut self, context: Context) -> (Range<usize>, Context) {
        (
            self.advance(),
            std::mem::replace(&mut self.context, context),
        )
    }

    pub fn close(&mut self, close: char, open: &Range<usize>, outer: Context) -> Result<()> {
        self.context = outer;
        if self.eat(close) {
            return Ok(());
        }
        let (bracket, found) = (self.quote(open), &self.lexeme(0).span);
        match self.peek(0) {
            Token::End | Token::Relation(_) => fail(
                open,
                format!("this {bracket} is not closed: a `{close}` is missing"),
            ),
            Token::Sign(')' | ']' | '}' | '⟩') => fail(
                found,
                format!(
                    "{} does not match the {bracket} before it, which needs `{close}`",
                    self.quote(found)
                ),
            ),
            _ => Err(self.unexpected()),
        }
    }

    fn finish(mut self) -> Result<Vec<String>> {
        if *self.peek(0) == Token::End {
            self.note_commands_that_are_names();
            Ok(self.notes)
        } else {
            Err(self.unexpected())
        }
    }
}

fn too_deep(span: &Range<usize>) -> FormulaError {
    FormulaError::new(
        span,
        format!("the formula is nested too deeply: the limit is {FORMULA_NESTING} levels"),
    )
}
