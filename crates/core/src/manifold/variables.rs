//! The unknowns of a problem file, each on a built-in manifold.

use std::fmt;
use std::ops::Range;

use serde::{Deserialize, Serialize};

use super::Manifold;
use super::kind::Kind;
use super::product::{Factors, Power};

/// The group under which the page lists a problem that has several variables.
pub const PRODUCT: &str = "product";

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Variable {
    pub name: String,
    pub kind: Kind,
    /// How many points there are, if it is a list of them.
    pub count: Option<usize>,
}

impl Variable {
    pub fn build(&self) -> Box<dyn Manifold + Send + Sync> {
        match self.count {
            None => self.kind.build(),
            Some(count) => Box::new(Power::new(self.kind.build(), count)),
        }
    }

    /// The same variable in factors, if it is a single matrix that [gains by that](Kind::factored).
    pub fn factored(&self) -> Self {
        let kind = self.count.map_or(self.kind.factored(), |_| self.kind);
        Self {
            kind,
            ..self.clone()
        }
    }

    pub fn entries(&self) -> usize {
        self.kind.entries().saturating_mul(self.count.unwrap_or(1))
    }
}

/// Its manifold, as a problem file writes it.
impl fmt::Display for Variable {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        self.kind.fmt(f)?;
        self.count.map_or(Ok(()), |count| write!(f, "^{count}"))
    }
}

/// The variables in order. The problem lives on the product of their manifolds.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Variables {
    pub list: Vec<Variable>,
    /// Whether the file names them under `[variables]`, instead of giving one `manifold`.
    pub are_named: bool,
}

impl Variables {
    /// The manifold, if there is only one variable and it is not a list of points.
    pub fn single(&self) -> Option<Kind> {
        match *self.list {
            [
                Variable {
                    kind, count: None, ..
                },
            ] => Some(kind),
            _ => None,
        }
    }

    /// The same variables, with each in factors that gains by that.
    pub fn factored(&self) -> Self {
        Self {
            list: self.list.iter().map(Variable::factored).collect(),
            are_named: self.are_named,
        }
    }

    /// The entries of a point.
    pub fn entries(&self) -> usize {
        let each = self.list.iter().map(Variable::entries);
        each.fold(0, usize::saturating_add)
    }

    /// The group under which the page lists the problem: its family's name, or [`PRODUCT`].
    pub fn group(&self) -> &'static str {
        match &*self.list {
            [only] if only.kind.parts().0 == super::family::Family::Real => {
                super::family::Family::Euclidean.definition().name
            }
            [only] => only.kind.definition().name,
            _ => PRODUCT,
        }
    }

    pub fn build(&self) -> Box<dyn Manifold + Send + Sync> {
        match &*self.list {
            [only] => only.build(),
            all => Box::new(all.iter().map(Variable::build).collect::<Factors<_>>()),
        }
    }

    /// Rows and columns of a point.
    pub fn shape(&self) -> (usize, usize) {
        self.build().shape()
    }

    /// Each variable, with the place of its entries in a point.
    pub fn places(&self) -> impl Iterator<Item = (&Variable, Range<usize>)> {
        self.list.iter().scan(0, |end, variable| {
            let start = std::mem::replace(end, *end + variable.entries());
            Some((variable, start..*end))
        })
    }
}

impl fmt::Display for Variables {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let factors: Vec<String> = self.list.iter().map(Variable::to_string).collect();
        f.write_str(&factors.join(" × "))
    }
}
