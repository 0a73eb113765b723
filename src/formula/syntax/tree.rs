//! The syntax tree. Sums and products are flat, so its height is that of the formula's nesting.

use std::ops::Range;

use crate::formula::function::Function;

#[derive(Clone, Debug)]
pub(in crate::formula) struct Expr {
    pub form: Form,
    pub span: Range<usize>,
    /// The levels of the tree from here down, which bound every recursion over it.
    pub height: usize,
}

#[derive(Clone, Debug, PartialEq)]
pub(in crate::formula) enum Form {
    /// Finite and not negative.
    Number(f64),
    Name(String),
    Negate(Box<Expr>),
    /// Two or more terms, each with whether it is subtracted. The first is not.
    Sum(Vec<(bool, Expr)>),
    /// Two or more factors, from left to right. The first has [`Operator::Times`].
    Product(Vec<(Operator, Expr)>),
    Power(Box<Expr>, Raise, Box<Expr>),
    Transpose(Box<Expr>),
    Index(Box<Expr>, Vec<Subscript>),
    Call(&'static Function, Vec<Expr>),
    /// Rows of equal length.
    List(Vec<Vec<Expr>>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::formula) enum Operator {
    Times,
    Over,
    EntrywiseTimes,
    EntrywiseOver,
    /// `·` or `@`: the inner product after a column, and otherwise `*`.
    Inner,
    /// `×`: the cross product of two columns, and otherwise `*`.
    Cross,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::formula) enum Raise {
    Matrix,
    Entrywise,
    /// Python's `**`, whose meaning depends on the base.
    Python,
}

#[derive(Clone, Debug, PartialEq)]
pub(in crate::formula) enum Subscript {
    One(Expr),
    /// Both ends are included.
    Range(Expr, Expr),
    All,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::formula) enum Relation {
    AtMost,
    AtLeast,
    Equal,
}

/// A constraint: `first`, then one or more relations, each with its right side.
#[derive(Clone, Debug, PartialEq)]
pub(in crate::formula) struct Comparison {
    pub first: Expr,
    pub rest: Vec<(Relation, Expr)>,
}

/// How tightly a form holds together, from loosest to tightest.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Level {
    Sum,
    Product,
    Sign,
    Power,
    Atom,
}

impl Expr {
    pub fn new(form: Form, span: Range<usize>) -> Expr {
        let tallest = |parts: &mut dyn Iterator<Item = &Expr>| {
            parts.map(|part| part.height).max().unwrap_or(0)
        };
        let below = match &form {
            Form::Number(_) | Form::Name(_) => 0,
            Form::Negate(inner) | Form::Transpose(inner) => inner.height,
            Form::Sum(terms) => tallest(&mut terms.iter().map(|term| &term.1)),
            Form::Product(factors) => tallest(&mut factors.iter().map(|factor| &factor.1)),
            Form::Power(base, _, exponent) => base.height.max(exponent.height),
            Form::Call(_, arguments) => tallest(&mut arguments.iter()),
            Form::List(rows) => tallest(&mut rows.iter().flatten()),
            Form::Index(base, subscripts) => {
                subscripts
                    .iter()
                    .fold(base.height, |height, subscript| match subscript {
                        Subscript::One(index) => height.max(index.height),
                        Subscript::Range(first, last) => height.max(first.height).max(last.height),
                        Subscript::All => height,
                    })
            }
        };
        Expr {
            form,
            span,
            height: below + 1,
        }
    }

    pub fn signed_number(value: f64, span: Range<usize>) -> Expr {
        let number = Expr::new(Form::Number(value.abs()), span.clone());
        if value < 0.0 {
            Expr::new(Form::Negate(Box::new(number)), span)
        } else {
            number
        }
    }

    pub(super) fn level(&self) -> Level {
        match self.form {
            Form::Sum(_) => Level::Sum,
            Form::Product(_) => Level::Product,
            Form::Negate(_) => Level::Sign,
            Form::Power(..) => Level::Power,
            _ => Level::Atom,
        }
    }
}

/// Two trees are equal when they say the same, wherever their text stood.
impl PartialEq for Expr {
    fn eq(&self, other: &Expr) -> bool {
        self.form == other.form
    }
}
