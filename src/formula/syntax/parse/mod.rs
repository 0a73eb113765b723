//! Tokens to a syntax tree, by recursive descent: operators here, calls, lists and loops below.

mod call;
mod list;
mod loops;
mod mistake;

use std::collections::BTreeSet;
use std::ops::Range;

use super::survey::loop_names;
use super::token::{Lexeme, Token, tokenize};
use super::tree::{Comparison, Condition, Expr, Form, Operator, Raise, Relation};
use crate::formula::error::{FormulaError, Result, fail};
use crate::formula::function::Function;
use crate::limits::{FORMULA_NESTING, NOTES};
use crate::text::format::quote;

/// What a name stands for, which decides whether `name(…)` is a call, a product or an entry.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::formula) enum Known {
    No,
    Scalar,
    Array,
}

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
        let lexemes = tokenize(text)?;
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
        if self.notes.len() < NOTES {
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

    pub fn sum(&mut self) -> Result<Expr> {
        let first = self.product()?;
        let (start, mut terms) = (first.span.start, vec![(false, first)]);
        while let Token::Sign(sign @ ('+' | '-')) = *self.peek(0) {
            if self.lexeme(0).spaced && !self.lexeme(1).spaced {
                match self.context {
                    Context::SpacedList => break,
                    Context::List => self.note_attached_sign(start),
                    _ => {}
                }
            }
            self.advance();
            terms.push((sign == '-', self.product()?));
        }
        if terms.len() == 1 {
            Ok(terms.remove(0).1)
        } else {
            self.node(Form::Sum(terms), start)
        }
    }

    fn product(&mut self) -> Result<Expr> {
        let first = self.signed()?;
        let (start, mut factors) = (first.span.start, vec![(Operator::Times, first)]);
        loop {
            let operator = if let Token::Operator(operator) = *self.peek(0) {
                self.advance();
                operator
            } else if self.at_factor() {
                self.check_juxtaposition(&factors[factors.len() - 1])?;
                if self.nesting == 0 && self.lexeme(0).spaced {
                    self.spaced_factor = Some(self.lexeme(0).span.clone());
                }
                Operator::Times
            } else {
                break;
            };
            factors.push((operator, self.signed()?));
        }
        if factors.len() == 1 {
            Ok(factors.remove(0).1)
        } else {
            self.node(Form::Product(factors), start)
        }
    }

    /// Whether a factor follows without an operator, as in `2x`.
    pub fn at_factor(&self) -> bool {
        !self.at_next_entry()
            && match self.peek(0) {
                Token::Name(_) => !["and", "or", "for", "if", "in"]
                    .iter()
                    .any(|word| self.is_word(0, word)),
                Token::Sign('(' | '[' | '{' | '⟨' | '√') | Token::Fraction => true,
                Token::Sign(bar @ ('‖' | '|')) => self.context != Context::Bars(*bar),
                _ => false,
            }
    }

    /// Refuses `1/2x`, which is x/2 in some languages and 1/(2x) in others.
    fn check_juxtaposition(&self, (operator, factor): &(Operator, Expr)) -> Result<()> {
        let is_fraction = self.lexeme(0).spaced && matches!(factor.form, Form::Number(_));
        if matches!(operator, Operator::Over | Operator::EntrywiseOver) && !is_fraction {
            return self.ambiguous(factor.span.start, "divisor", "`a/(b*c)` or `a/b*c`");
        }
        // In `A\beta` the backslash may be MATLAB's, unless the text has more LaTeX.
        if let (Form::Name(matrix), Token::Name(name)) = (&factor.form, self.peek(0))
            && self.known(matrix) == Known::Array
            && (self.known(name) == Known::Array || Function::named(name).is_some())
            && self.is_command()
            && !self.lexeme(0).spaced
            && self.text.find('\\') == self.text.rfind('\\')
        {
            let span = factor.span.start..self.lexeme(0).span.end;
            let forms = format!("`{matrix} \\ {name}` to solve, or `{matrix}*{name}` to multiply");
            return fail(
                &span,
                format!(
                    "{} could be MATLAB or LaTeX. Write {forms}",
                    self.quote(&span)
                ),
            );
        }
        Ok(())
    }

    /// Whether the next token was written as a command of LaTeX.
    pub fn is_command(&self) -> bool {
        self.text[self.lexeme(0).span.clone()].starts_with('\\')
    }

    pub fn ambiguous(&self, start: usize, part: &str, forms: &str) -> Result<()> {
        let span = start..self.lexeme(0).span.end;
        fail(
            &span,
            format!(
                "{} is ambiguous: it is not clear where the {part} ends. Write {forms}",
                self.quote(&span)
            ),
        )
    }

    /// Every recursion of the parser passes through here.
    pub fn signed(&mut self) -> Result<Expr> {
        let span = self.lexeme(0).span.clone();
        if self.nesting > FORMULA_NESTING {
            return Err(too_deep(&span));
        }
        self.nesting += 1;
        let expr = if self.eat('-') {
            let inner = self.signed()?;
            self.node(Form::Negate(Box::new(inner)), span.start)
        } else if self.eat('+') {
            self.signed()
        } else if self.eat('√') {
            let inner = self.operand("root", "`sqrt(a*b)` or `sqrt(a)*b`")?;
            self.node(
                Form::Call(Function::named("sqrt").expect("it is listed"), vec![inner]),
                span.start,
            )
        } else {
            self.power()
        };
        self.nesting -= 1;
        expr
    }

    /// What follows `^` or `√`. Without a bracket or a space, `x^2y` could end in two places.
    fn operand(&mut self, part: &str, forms: &str) -> Result<Expr> {
        let operand = self.signed()?;
        let is_closed = matches!(self.lexemes[self.next - 1].token, Token::Sign(')' | '}'));
        if self.at_factor() && !self.lexeme(0).spaced && !is_closed {
            self.ambiguous(operand.span.start, part, forms)?;
        }
        Ok(operand)
    }

    fn power(&mut self) -> Result<Expr> {
        let mut base = self.primary()?;
        let start = base.span.start;
        loop {
            base = if self.eat_transpose() {
                self.node(Form::Transpose(Box::new(base)), start)?
            } else {
                match *self.peek(0) {
                    Token::Sign('[')
                        if !self.at_next_entry()
                            && !matches!(self.lexemes[self.next - 1].token, Token::Number(_)) =>
                    {
                        self.index(base, ']')?
                    }
                    Token::Sign('.') if matches!(self.peek(1), Token::Name(_)) => {
                        self.method(base)?
                    }
                    Token::Raised(exponent) => self.raised(base, exponent)?,
                    Token::Raise(raise) => {
                        self.advance();
                        let exponent = self.operand(
                            "exponent",
                            "`a^(b*c)` or `a^b*c`, and a function's power as `sin(x)^2`",
                        )?;
                        self.note_tower(start, &exponent);
                        return self.node(
                            Form::Power(Box::new(base), raise, Box::new(exponent)),
                            start,
                        );
                    }
                    _ => return Ok(base),
                }
            };
        }
    }

    /// Passes `'`, `⊤`, `.T`, `^T` or `^{T}`.
    fn eat_transpose(&mut self) -> bool {
        let is_t = |ahead| matches!(self.peek(ahead), Token::Name(name) if name == "T");
        let is_mark = |ahead| {
            *self.peek(ahead) == Token::Sign('⊤') || (is_t(ahead) && self.known("T") == Known::No)
        };
        let length = match (self.peek(0), self.peek(1), self.peek(3)) {
            (Token::Sign('\'' | '⊤'), ..) => 1,
            (Token::Sign('.'), ..) if is_t(1) => 2,
            (Token::Raise(Raise::Matrix), ..) if is_mark(1) => 2,
            (Token::Raise(Raise::Matrix), Token::Sign('{'), Token::Sign('}')) if is_mark(2) => 4,
            _ => 0,
        };
        self.next += length;
        length > 0
    }

    fn raised(&mut self, base: Expr, exponent: f64) -> Result<Expr> {
        let (start, raised) = (
            base.span.start,
            Expr::signed_number(exponent, self.advance()),
        );
        self.node(
            Form::Power(Box::new(base), Raise::Matrix, Box::new(raised)),
            start,
        )
    }

    fn primary(&mut self) -> Result<Expr> {
        match *self.peek(0) {
            Token::Number(value) => Ok(Expr::new(Form::Number(value), self.advance())),
            Token::Name(ref name) => self.named(name.clone()),
            Token::Sign('(') => self.bracketed(')'),
            Token::Sign('{') => self.bracketed('}'),
            Token::Sign('[') => self.list(),
            Token::Sign('⟨') => self.inner_product(),
            Token::Sign(bar @ ('‖' | '|')) => self.bars(bar),
            Token::Fraction => self.fraction(),
            _ => Err(self.missing_value()),
        }
    }

    /// `\frac{a}{b}`, or `\frac12`.
    fn fraction(&mut self) -> Result<Expr> {
        let command = self.advance();
        let mut parts = Vec::new();
        if let &[above @ b'0'..=b'9', below @ b'0'..=b'9'] =
            self.text[self.lexeme(0).span.clone()].as_bytes()
        {
            let span = self.advance();
            parts.extend(
                [above, below]
                    .map(|digit| Expr::signed_number((digit - b'0').into(), span.clone())),
            );
        }
        while parts.len() < 2 {
            if *self.peek(0) != Token::Sign('{') {
                return fail(
                    &command,
                    "a fraction has both its parts in braces, as in `\\frac{x}{2}`",
                );
            }
            parts.push(self.bracketed('}')?);
        }
        let factors = [Operator::Times, Operator::Over].into_iter().zip(parts);
        self.node(Form::Product(factors.collect()), command.start)
    }

    fn bracketed(&mut self, close: char) -> Result<Expr> {
        let (open, outer) = self.open(Context::Plain);
        let inner = self.sum()?;
        self.close(close, &open, outer)?;
        Ok(Expr {
            span: self.since(open.start),
            ..inner
        })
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

    fn finish(self) -> Result<Vec<String>> {
        if *self.peek(0) == Token::End {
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
