//! Reading names and what follows them: calls, in the notations of several languages.

use std::ops::Range;

use super::{Context, Known, Parser};
use crate::formula::error::{COMPLEX, Result, fail, nearest};
use crate::formula::function::{Claim, Function};
use crate::formula::syntax::token::Token;
use crate::formula::syntax::tree::{Clause, Expr, Form, Operator, Raise, Relation};
use riemann_core::format::quote;

impl Parser<'_> {
    /// A name, with its arguments if it is a function.
    pub(super) fn named(&mut self, name: String) -> Result<Expr> {
        let (is_command, known) = (self.is_command(), self.known(&name));
        let span = self.advance();
        let has_bracket = matches!(self.peek(0), Token::Sign('(' | '{'));
        let function = Function::all().find(|function| function.name == name);
        let prevails = function.is_some_and(|function| {
            function.claim != Claim::Yields || (known == Known::Scalar && self.has_comma[self.next])
        });
        if has_bracket && (known == Known::No || prevails) {
            check_callable(&name, &span)?;
            let is_python = self.text[span.clone()].contains('.');
            return self.called(&name, Vec::new(), span.start, is_python);
        }
        if is_command && known == Known::No && Function::named(&name).is_some() {
            return self.without_brackets(&name, span.start);
        }
        if has_bracket && function.is_some() {
            self.note(format!(
                "`{name}` is your data here, not the function of that name."
            ));
        }
        let expr = Expr::new(Form::Name(name), span);
        if *self.peek(0) == Token::Sign('(') && !self.at_next_entry() {
            self.before_bracket(expr, known)
        } else {
            Ok(expr)
        }
    }

    /// LaTeX's `\sin x`. Only another function may follow as a factor, as in `\sin x \cos y`.
    fn without_brackets(&mut self, name: &str, start: usize) -> Result<Expr> {
        if matches!(
            self.peek(0),
            Token::Raise(_) | Token::Raised(_) | Token::Sign('[')
        ) {
            let hint = "Write a power as `sin(x)^2`, and another root as `x^(1/3)`";
            return fail(
                &self.since(start),
                format!("`{name}` needs its argument next, in brackets. {hint}"),
            );
        }
        let argument = self.signed()?;
        let is_function =
            matches!(self.peek(0), Token::Name(next) if Function::named(next).is_some());
        if self.at_factor() && !is_function {
            self.ambiguous(argument.span.start, "argument", "it in brackets")?;
        }
        self.call(name, vec![argument], start)
    }

    /// `p(2)` and `A(1, :)` are MATLAB's entries, while `x(1 - x)` and `A(p - c)` are products.
    fn before_bracket(&mut self, name: Expr, known: Known) -> Result<Expr> {
        let is_index = |ahead| match self.peek(ahead) {
            Token::Number(value) => value.fract() == 0.0,
            Token::Name(name) => {
                name == "end" || (known == Known::Array && self.known(name) == Known::Scalar)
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
        self.called(name, vec![receiver], start, true)
    }

    /// `⟨a, b⟩`.
    pub(super) fn inner_product(&mut self) -> Result<Expr> {
        self.called("dot", Vec::new(), self.lexeme(0).span.start, false)
    }

    /// `|a|`, or `‖a‖` with perhaps a subscript.
    pub(super) fn bars(&mut self, bar: char) -> Result<Expr> {
        let (open, outer) = self.open(Context::Bars(bar));
        let mut arguments = vec![self.sum()?];
        self.close(bar, &open, outer)?;
        if bar == '|' {
            return self.call("abs", arguments, open.start);
        }
        if let Token::Name(name) = self.peek(0)
            && let Some(order) = name.strip_prefix('_')
        {
            let order = match order {
                "F" => None,
                "inf" => Some(Form::Name("inf".into())),
                _ => Some(Form::Number(order.parse::<u32>().unwrap_or(0).into())),
            };
            let span = self.advance();
            arguments.extend(order.map(|order| Expr::new(order, span)));
        }
        self.call("norm", arguments, open.start)
    }

    /// The brackets of a call, after the `arguments` that stood before them.
    fn called(
        &mut self,
        name: &str,
        mut arguments: Vec<Expr>,
        start: usize,
        is_python: bool,
    ) -> Result<Expr> {
        let close = match self.peek(0) {
            Token::Sign('{') => '}',
            Token::Sign('⟨') => '⟩',
            _ => ')',
        };
        let chooses = Function::named(name).is_some_and(Function::chooses);
        if chooses && !arguments.is_empty() {
            return fail(
                &self.since(start),
                "write `where(test, a, b)`, with the test first",
            );
        }
        let (open, outer) = self.open(Context::Plain);
        let (mut keyword, mut clauses) = (None, Vec::new());
        while *self.peek(0) != Token::Sign(close) {
            if let (Token::Name(word), Token::Relation(Relation::Equal)) =
                (self.peek(0), self.peek(1))
                && !arguments.is_empty()
            {
                keyword = Some(word.clone());
                self.next += 2;
            }
            match self.peek(0) {
                Token::Quoted(_) => arguments.extend(self.named_norm(name)?),
                _ if chooses && arguments.is_empty() => arguments.push(self.test()?),
                _ => arguments.push(self.sum()?),
            }
            if chooses && matches!(self.peek(0), Token::Relation(_)) {
                let message = "`where` takes a comparison only in its first argument. For 1 or 0, write `where(a > b, 1, 0)`";
                return fail(&self.lexeme(0).span, message);
            }
            if arguments.len() == 1 {
                clauses = self.clauses(true)?;
            }
            if keyword.is_some() || !clauses.is_empty() || !self.eat(',') {
                break;
            }
        }
        self.close(close, &open, outer)?;
        if clauses.is_empty() {
            self.foreign_call(name, arguments, keyword.as_deref(), start, is_python)
        } else {
            self.looped(name, arguments.remove(0), clauses, start)
        }
    }

    /// `'fro'`, which is the default, or `'inf'`.
    fn named_norm(&mut self, function: &str) -> Result<Option<Expr>> {
        match (self.peek(0).clone(), self.advance()) {
            (Token::Quoted(word), _) if function == "norm" && word == "fro" => Ok(None),
            (Token::Quoted(word), span)
                if function == "norm" && word.eq_ignore_ascii_case("inf") =>
            {
                Ok(Some(Expr::new(Form::Name("inf".into()), span)))
            }
            (_, span) => fail(
                &span,
                "the only word in quotes is that of `norm(A, 'fro')`. The nuclear norm is `sum(svdvals(A))`",
            ),
        }
    }

    fn looped(&self, name: &str, term: Expr, clauses: Vec<Clause>, start: usize) -> Result<Expr> {
        match Function::named(name).filter(|function| function.over_loop.is_some()) {
            Some(function) => self.node(Form::Loop(Some(function), Box::new(term), clauses), start),
            None => fail(
                &self.since(start),
                format!(
                    "{} takes no loop; `sum`, `prod`, `mean`, `max`, `min` and `logsumexp` do. A column is `[… for i in 1:n]`",
                    quote(name)
                ),
            ),
        }
    }

    /// A call whose last argument may have a `keyword`, or mean something else in NumPy.
    fn foreign_call(
        &self,
        name: &str,
        mut arguments: Vec<Expr>,
        keyword: Option<&str>,
        start: usize,
        is_python: bool,
    ) -> Result<Expr> {
        let span = self.since(start);
        let adds_up = matches!(name, "sum" | "mean" | "prod") && arguments.len() == 2;
        let takes_axis =
            adds_up || (matches!(name, "max" | "min" | "amax" | "amin") && arguments.len() > 1);
        match (keyword, arguments.last_mut().map(|last| &mut last.form)) {
            // NumPy's result has one dimension, which is a column here.
            (Some("axis"), Some(Form::Number(axis @ (0.0 | 1.0)))) if adds_up => {
                *axis += 1.0;
                let is_row = *axis == 1.0;
                let call = self.call(name, arguments, start)?;
                if is_row {
                    self.node(Form::Transpose(Box::new(call)), start)
                } else {
                    Ok(call)
                }
            }
            (Some("dims"), _) if adds_up => self.call(name, arguments, start),
            (Some("compute_uv"), Some(Form::Name(value))) if name == "svd" && value == "False" => {
                arguments.pop();
                self.call(name, arguments, start)
            }
            (Some("ord"), _) if name == "norm" => self.call(name, arguments, start),
            (Some(keyword), _) => fail(
                &span,
                format!(
                    "{} is not read here. `sum`, `mean` and `prod` take `axis=0` or `axis=1`",
                    quote(keyword)
                ),
            ),
            _ if is_python && takes_axis && !adds_up => fail(
                &span,
                "NumPy's second argument is an axis. For each row write `[max(A[i, :]) for i in 1:n]`, and `max(a, b)` for the larger of two",
            ),
            _ if is_python && takes_axis => fail(
                &span,
                "NumPy counts axes from 0, and MATLAB from 1. Write `np.sum(A, axis=0)` or `sum(A, 1)` for each column's sum",
            ),
            _ if is_python && name == "reshape" => fail(
                &span,
                "NumPy reshapes row by row, and `reshape(A, m, n)` column by column. For NumPy's, write `reshape(A', n, m)'`",
            ),
            _ => self.call(name, arguments, start),
        }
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
    let names = || Function::all().map(|function| function.name);
    let hint = match (name, nearest(name, &mut names())) {
        ("sec", _) => "Write `1/cos(a)`".into(),
        ("csc", _) => "Write `1/sin(a)`".into(),
        ("cot", _) => "Write `1/tan(a)`".into(),
        ("conj" | "real" | "imag" | "complex" | "angle", _) => COMPLEX.into(),
        ("relu", _) => "Write `max(0, a)`".into(),
        ("hypot", _) => "Write `norm([a, b])`".into(),
        ("I" | "identity", _) => "The identity matrix is `eye(n)`".into(),
        ("outer", _) => "Write `a*b'`".into(),
        (_, Some(function)) => format!("Did you mean `{function}`?"),
        _ => format!(
            "The functions are {}",
            names().collect::<Vec<_>>().join(", ")
        ),
    };
    fail(span, format!("unknown function {}. {hint}", quote(name)))
}
