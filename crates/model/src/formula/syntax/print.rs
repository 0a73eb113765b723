//! A syntax tree as plain text, which reads back as the same tree.

use std::fmt::{Display, Formatter, Result};

use super::tree::{
    Clause, Comparison, Condition, Expr, Form, Level, Operator, Raise, Relation, Subscript,
};

/// The shortest digits that give `value` back, with an exponent if it is very large or small.
pub(super) fn digits(value: f64) -> String {
    if value == 0.0 || (1e-4..1e7).contains(&value) {
        format!("{value}")
    } else {
        format!("{value:e}")
    }
}

/// An expression, in brackets if it holds together less tightly than its place needs.
struct At<'a>(&'a Expr, Level);

impl Display for At<'_> {
    fn fmt(&self, f: &mut Formatter) -> Result {
        if self.0.level() < self.1 {
            write!(f, "({})", self.0)
        } else {
            self.0.fmt(f)
        }
    }
}

fn commas<T>(f: &mut Formatter, items: &[T], item: fn(&T, &mut Formatter) -> Result) -> Result {
    items.iter().enumerate().try_for_each(|(index, each)| {
        f.write_str(if index == 0 { "" } else { ", " })?;
        item(each, f)
    })
}

fn bracketed<T>(f: &mut Formatter, items: &[T], item: fn(&T, &mut Formatter) -> Result) -> Result {
    f.write_str("[")?;
    commas(f, items, item)?;
    f.write_str("]")
}

impl Display for Expr {
    fn fmt(&self, f: &mut Formatter) -> Result {
        match &self.form {
            Form::Number(value) => f.write_str(&digits(*value)),
            Form::Name(name) => f.write_str(name),
            Form::Negate(inner) => write!(f, "-{}", At(inner, Level::Sign)),
            Form::Sum(terms) => {
                At(&terms[0].1, Level::Product).fmt(f)?;
                terms[1..].iter().try_for_each(|(minus, term)| {
                    write!(
                        f,
                        " {} {}",
                        if *minus { '-' } else { '+' },
                        At(term, Level::Product)
                    )
                })
            }
            Form::Product(factors) => {
                At(&factors[0].1, Level::Sign).fmt(f)?;
                factors[1..].iter().try_for_each(|(operator, factor)| {
                    write!(f, "{operator}{}", At(factor, Level::Sign))
                })
            }
            Form::Power(base, raise, exponent) => write!(
                f,
                "{}{raise}{}",
                At(base, Level::Atom),
                At(exponent, Level::Sign)
            ),
            Form::Transpose(inner) => write!(f, "{}'", At(inner, Level::Atom)),
            Form::Index(base, subscripts) => {
                // Brackets after a number would multiply it.
                if matches!(base.form, Form::Number(_)) {
                    write!(f, "({base})")
                } else {
                    At(base, Level::Atom).fmt(f)
                }?;
                bracketed(f, subscripts, Subscript::fmt)
            }
            Form::Call(function, arguments) => {
                write!(f, "{}(", function.name)?;
                commas(f, arguments, Expr::fmt)?;
                f.write_str(")")
            }
            Form::List(rows) if rows[0].len() == 1 => bracketed(f, rows, |row, f| row[0].fmt(f)),
            Form::List(rows) => bracketed(f, rows, |row, f| bracketed(f, row, Expr::fmt)),
            Form::Compare(comparison) => comparison.fmt(f),
            Form::Not(test) => write!(f, "not {}", At(test, Level::Test)),
            Form::Connect(connective, tests) => {
                At(&tests[0], Level::Test).fmt(f)?;
                let word = connective.word();
                tests[1..]
                    .iter()
                    .try_for_each(|test| write!(f, " {word} {}", At(test, Level::Test)))
            }
            Form::Loop(None, term, clauses) => write!(f, "[{term}{}]", Tail(clauses)),
            Form::Loop(Some(function), term, clauses) => {
                write!(f, "{}({term}{})", function.name, Tail(clauses))
            }
        }
    }
}

impl Display for Operator {
    fn fmt(&self, f: &mut Formatter) -> Result {
        f.write_str(match self {
            Operator::Times | Operator::Backslash => "*",
            Operator::Over => "/",
            Operator::EntrywiseTimes => ".*",
            Operator::EntrywiseOver => "./",
            Operator::Under => " \\ ",
            Operator::Inner => "·",
            Operator::Cross => "×",
        })
    }
}

impl Display for Raise {
    fn fmt(&self, f: &mut Formatter) -> Result {
        f.write_str(match self {
            Raise::Matrix => "^",
            Raise::Entrywise => ".^",
            Raise::Python => "**",
        })
    }
}

impl Display for Subscript {
    fn fmt(&self, f: &mut Formatter) -> Result {
        match self {
            Subscript::One(index) => index.fmt(f),
            Subscript::Range(parts) => {
                parts[0].fmt(f)?;
                parts[1..].iter().try_for_each(|part| write!(f, ":{part}"))
            }
            Subscript::All => f.write_str(":"),
        }
    }
}

impl Display for Comparison {
    fn fmt(&self, f: &mut Formatter) -> Result {
        self.first.fmt(f)?;
        self.rest
            .iter()
            .try_for_each(|(relation, side)| match relation {
                Relation::AtMost => write!(f, " <= {side}"),
                Relation::AtLeast => write!(f, " >= {side}"),
                Relation::Equal => write!(f, " = {side}"),
                Relation::Less => write!(f, " < {side}"),
                Relation::Greater => write!(f, " > {side}"),
                Relation::Unequal => write!(f, " != {side}"),
            })
    }
}

struct Tail<'a>(&'a [Clause]);

impl Display for Tail<'_> {
    fn fmt(&self, f: &mut Formatter) -> Result {
        self.0.iter().try_for_each(|clause| match clause {
            Clause::For(name, values) => write!(f, " for {name} in {values}"),
            Clause::If(tests) => {
                write!(f, " if {}", tests[0])?;
                tests[1..]
                    .iter()
                    .try_for_each(|test| write!(f, " or {test}"))
            }
        })
    }
}

impl Display for Condition {
    fn fmt(&self, f: &mut Formatter) -> Result {
        write!(f, "{}{}", self.comparison, Tail(&self.clauses))
    }
}
