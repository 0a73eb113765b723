//! Reading names and what follows them: calls, in the notations of several languages.

use std::ops::Range;

use super::{Context, Known, Parser};
use crate::formula::error::{Result, fail, nearest};
use crate::formula::function::{Function, not_smooth};
use crate::formula::syntax::token::Token;
use crate::formula::syntax::tree::{Expr, Form, Operator, Raise};
use crate::text::format::quote;

impl Parser<'_> {
    /// A name, with its arguments if it is a function.
    pub(super) fn named(&mut self, name: String) -> Result<Expr> {
        let (span, known) = (self.advance(), (self.known)(&name));
        let has_bracket = matches!(self.peek(0), Token::Sign('(' | '{'));
        let is_function = Function::all().any(|function| function.name == name);
        if has_bracket && (known == Known::No || is_function) {
            check_callable(&name, &span)?;
            let arguments = self.arguments(Vec::new())?;
            return self.call(&name, arguments, span.start);
        }
        let expr = Expr::new(Form::Name(name), span);
        if *self.peek(0) == Token::Sign('(') && !self.at_next_entry() {
            self.before_bracket(expr, known)
        } else {
            Ok(expr)
        }
    }

    /// `p(2)` and `A(1, :)` are MATLAB's entries, while `x(1 - x)` and `A(p - c)` are products.
    fn before_bracket(&mut self, name: Expr, known: Known) -> Result<Expr> {
        let is_index = |ahead| match self.peek(ahead) {
            Token::Number(value) => value.fract() == 0.0,
            Token::Name(name) => {
                name == "end" || (known == Known::Array && (self.known)(name) == Known::Scalar)
            }
            _ => false,
        };
        let has_list = self.has_comma[self.next]
            || [1, 2]
                .iter()
                .any(|&ahead| *self.peek(ahead) == Token::Sign(':'));
        let has_one = is_index(1) && *self.peek(2) == Token::Sign(')');
        let is_plain = !matches!(self.peek(1), Token::Name(name) if name != "end");
        if known == Known::Array && (has_list || (has_one && is_plain)) {
            return self.index(name, ')');
        }
        if has_one {
            let span = name.span.start..self.lexeme(2).span.end;
            let hint = "Write an entry with square brackets, as in `p[1]`, and a product with `*`";
            return fail(
                &span,
                format!(
                    "{} could be an entry or a product. {hint}",
                    self.quote(&span)
                ),
            );
        }
        Ok(name)
    }

    /// `a.f(b)`, which is `f(a, b)`.
    pub(super) fn method(&mut self, receiver: Expr) -> Result<Expr> {
        self.advance();
        let (token, span) = (self.peek(0).clone(), self.advance());
        let (Token::Name(name), Token::Sign('(')) = (&token, self.peek(0)) else {
            return fail(
                &span,
                format!(
                    "{} cannot follow a dot. Write a product with `*`",
                    self.quote(&span)
                ),
            );
        };
        let name = if name == "dot" { "matmul" } else { name };
        check_callable(name, &span)?;
        let start = receiver.span.start;
        let arguments = self.arguments(vec![receiver])?;
        self.call(name, arguments, start)
    }

    /// `⟨a, b⟩`.
    pub(super) fn inner_product(&mut self) -> Result<Expr> {
        let start = self.lexeme(0).span.start;
        let arguments = self.arguments(Vec::new())?;
        self.call("dot", arguments, start)
    }

    /// `‖a‖`, perhaps with a subscript.
    pub(super) fn norm(&mut self) -> Result<Expr> {
        let (open, outer) = self.open(Context::Norm);
        let mut arguments = vec![self.sum()?];
        self.close('‖', &open, outer)?;
        if let Token::Name(name) = self.peek(0)
            && let Some(order) = name.strip_prefix('_')
        {
            let order = (order != "F").then(|| order.parse::<u32>().unwrap_or(0));
            let span = self.advance();
            arguments.extend(order.map(|order| Expr::new(Form::Number(order.into()), span)));
        }
        self.call("norm", arguments, open.start)
    }

    fn arguments(&mut self, mut arguments: Vec<Expr>) -> Result<Vec<Expr>> {
        let close = match self.peek(0) {
            Token::Sign('{') => '}',
            Token::Sign('⟨') => '⟩',
            _ => ')',
        };
        let (open, outer) = self.open(Context::Plain);
        while *self.peek(0) != Token::Sign(close) {
            arguments.push(self.sum()?);
            if !self.eat(',') {
                break;
            }
        }
        self.close(close, &open, outer)?;
        Ok(arguments)
    }

    fn call(&self, name: &str, mut arguments: Vec<Expr>, start: usize) -> Result<Expr> {
        let span = self.since(start);
        if let Some(function) = Function::named(name) {
            function
                .check_count(arguments.len())
                .or_else(|message| fail(&span, message))?;
            return self.node(Form::Call(function, arguments), start);
        }
        let (last, first) = (arguments.pop(), arguments.pop());
        let form = match (name, first, last) {
            _ if !arguments.is_empty() => {
                return fail(&span, format!("{} has too many arguments", quote(name)));
            }
            ("array" | "asarray", None, Some(a)) => a.form,
            ("transpose", None, Some(a)) => Form::Transpose(Box::new(a)),
            ("square" | "abs2", None, Some(a)) => Form::Power(
                Box::new(a),
                Raise::Entrywise,
                Box::new(Expr::new(Form::Number(2.0), span)),
            ),
            ("pow" | "power", Some(a), Some(b)) => {
                Form::Power(Box::new(a), Raise::Entrywise, Box::new(b))
            }
            ("matmul", Some(a), Some(b)) => {
                Form::Product(vec![(Operator::Times, a), (Operator::Inner, b)])
            }
            _ => {
                return fail(
                    &span,
                    format!("{} has the wrong number of arguments", quote(name)),
                );
            }
        };
        self.node(form, start)
    }
}

/// Functions of other languages that are operators here.
const OPERATORS: [&str; 8] = [
    "array",
    "asarray",
    "transpose",
    "square",
    "abs2",
    "pow",
    "power",
    "matmul",
];

fn check_callable(name: &str, span: &Range<usize>) -> Result<()> {
    if Function::named(name).is_some() || OPERATORS.contains(&name) {
        return Ok(());
    }
    if let Some(message) = not_smooth(name) {
        return fail(span, message);
    }
    let names = || Function::all().map(|function| function.name);
    let hint = match (name, nearest(name, &mut names())) {
        ("sec", _) => "Write `1/cos(a)`".into(),
        ("csc", _) => "Write `1/sin(a)`".into(),
        ("cot", _) => "Write `1/tan(a)`".into(),
        ("atan2" | "arctan2", _) => "For x > 0, write `atan(y/x)`".into(),
        ("hypot", _) => "Write `norm([a, b])`".into(),
        ("mean", _) => "Write `sum(a)/n`".into(),
        ("outer", _) => "Write `a*b'`".into(),
        (_, Some(function)) => format!("Did you mean `{function}`?"),
        _ => format!(
            "The functions are {}",
            names().collect::<Vec<_>>().join(", ")
        ),
    };
    fail(span, format!("unknown function {}. {hint}", quote(name)))
}
