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
    /// `sum(term for …)` and its kin or, without a function, `[term for …]`.
    Loop(Option<&'static Function>, Box<Expr>, Vec<Clause>),
    // These three are tests, which stand only in the first argument of `where`.
    Compare(Box<Comparison>),
    Not(Box<Expr>),
    /// Two or more tests.
    Connect(Connective, Vec<Expr>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::formula) enum Connective {
    And,
    Or,
}

impl Connective {
    pub fn word(self) -> &'static str {
        match self {
            Connective::And => "and",
            Connective::Or => "or",
        }
    }
}

/// A part of a loop's tail. The first is a `for`.
#[derive(Clone, Debug, PartialEq)]
pub(in crate::formula) enum Clause {
    /// A name, and the range or the vector that it runs through.
    For(String, Subscript),
    /// Comparisons of which one must hold. `and` starts another clause.
    If(Vec<Comparison>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::formula) enum Operator {
    Times,
    Over,
    EntrywiseTimes,
    EntrywiseOver,
    /// `A\b`
    Under,
    /// The backslash of `A\mu`, which is MATLAB's division or a part of LaTeX's name for a factor.
    Backslash,
    /// `·` or `@`: the inner product after a column, and otherwise `*`.
    Inner,
    /// `×`: the cross product of two columns, and otherwise `*`.
    Cross,
}

impl Operator {
    /// Whether it is `/` or `./`.
    pub fn divides(self) -> bool {
        matches!(self, Operator::Over | Operator::EntrywiseOver)
    }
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
    /// `first:last` or `first:step:last`. Both ends are included.
    Range(Vec<Expr>),
    All,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::formula) enum Relation {
    AtMost,
    AtLeast,
    Equal,
    // These three are only in a test.
    Less,
    Greater,
    Unequal,
}

/// `first`, then one or more relations, each with its right side.
#[derive(Clone, Debug, PartialEq)]
pub(in crate::formula) struct Comparison {
    pub first: Expr,
    pub rest: Vec<(Relation, Expr)>,
}

/// A constraint, which holds in each turn of its loop if it has one.
#[derive(Clone, Debug, PartialEq)]
pub(in crate::formula) struct Condition {
    pub comparison: Comparison,
    pub clauses: Vec<Clause>,
}

impl Subscript {
    pub fn parts(&mut self) -> &mut [Expr] {
        match self {
            Subscript::One(index) => std::slice::from_mut(index),
            Subscript::Range(parts) => parts,
            Subscript::All => &mut [],
        }
    }
}

impl Comparison {
    pub fn sides(&mut self) -> impl Iterator<Item = &mut Expr> {
        std::iter::once(&mut self.first).chain(self.rest.iter_mut().map(|(_, side)| side))
    }
}

impl Clause {
    pub fn parts(&mut self) -> Vec<&mut Expr> {
        match self {
            Clause::For(_, values) => values.parts().iter_mut().collect(),
            Clause::If(tests) => tests.iter_mut().flat_map(Comparison::sides).collect(),
        }
    }
}

impl Form {
    /// The expressions directly inside it.
    pub fn parts(&mut self) -> Vec<&mut Expr> {
        match self {
            Form::Number(_) | Form::Name(_) => Vec::new(),
            Form::Negate(inner) | Form::Transpose(inner) | Form::Not(inner) => vec![inner],
            Form::Compare(comparison) => comparison.sides().collect(),
            Form::Sum(terms) => terms.iter_mut().map(|term| &mut term.1).collect(),
            Form::Product(factors) => factors.iter_mut().map(|factor| &mut factor.1).collect(),
            Form::Power(base, _, exponent) => vec![base, exponent],
            Form::Call(_, arguments) | Form::Connect(_, arguments) => {
                arguments.iter_mut().collect()
            }
            Form::List(rows) => rows.iter_mut().flatten().collect(),
            Form::Index(base, subscripts) => {
                let indices = subscripts.iter_mut().flat_map(Subscript::parts);
                std::iter::once(&mut **base).chain(indices).collect()
            }
            Form::Loop(_, term, clauses) => {
                let tail = clauses.iter_mut().flat_map(Clause::parts);
                std::iter::once(&mut **term).chain(tail).collect()
            }
        }
    }
}

/// How tightly a form holds together, from loosest to tightest.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Level {
    Connected,
    Test,
    Sum,
    Product,
    Sign,
    Power,
    Atom,
}

impl Expr {
    pub fn new(mut form: Form, span: Range<usize>) -> Expr {
        let height = 1 + form
            .parts()
            .iter()
            .map(|part| part.height)
            .max()
            .unwrap_or(0);
        Expr { form, span, height }
    }

    /// Visits it and everything inside it.
    pub fn visit(&mut self, visit: &mut dyn FnMut(&Form)) {
        visit(&self.form);
        self.form
            .parts()
            .into_iter()
            .for_each(|part| part.visit(visit));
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
            Form::Connect(..) => Level::Connected,
            Form::Compare(_) | Form::Not(_) => Level::Test,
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
