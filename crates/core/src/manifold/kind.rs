//! The built-in manifolds by name and size, as problem files give them.

use std::fmt;

use serde::{Deserialize, Serialize};

use super::Manifold;
use super::definition::Definition;
use super::factored::Factored;
use super::family::Family;
use crate::kernel::all_finite;

/// The most sizes that a family can take.
pub const MOST_SIZES: usize = 3;

/// The user is told if moving a given point onto the manifold changes an entry by more than this.
const NOTABLE: f64 = 0.05;

/// A matrix of up to this many entries is never factored.
const ALWAYS_DENSE: u64 = 10_000;

/// A family with sizes that are valid for it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Kind {
    family: Family,
    /// The sizes, followed by zeros if the family takes fewer than `MOST_SIZES`.
    sizes: [usize; MOST_SIZES],
    /// Whether a point is not the matrix of a fixed rank, but its factors.
    #[serde(default)]
    is_factored: bool,
}

impl Kind {
    /// The manifold `family(sizes)`, or a sentence that says what is wrong with it.
    pub fn new(family: Family, sizes: &[usize]) -> Result<Kind, String> {
        let definition = family.definition();
        let name = definition.name;
        let Some(manifold) = (definition.build)(sizes).filter(|_| sizes.len() <= MOST_SIZES) else {
            return Err(format!("{name} takes {}", definition.usage));
        };
        let (written, (rows, columns)) = (write(name, sizes), manifold.shape());
        if sizes.contains(&0) {
            return Err(format!("the sizes in {written} must be at least 1"));
        }
        // A matrix of a fixed rank may yet be factored.
        if rows.saturating_mul(columns) > usize::MAX / 16 && family != Family::FixedRank {
            return Err(format!("{written} is too large"));
        }
        if let Some(fault) = (definition.fault)(sizes) {
            return Err(format!("{written} {fault}"));
        }
        let sizes = std::array::from_fn(|i| sizes.get(i).copied().unwrap_or(0));
        Ok(Kind {
            family,
            sizes,
            is_factored: false,
        })
    }

    /// The same manifold with its points as factors, if it is of large matrices whose factors have at
    /// most half as many entries. Any other stays as it is.
    pub fn factored(self) -> Kind {
        let [m, n, r] = self.sizes.map(|size| size as u64);
        let is_factored = self.family == Family::FixedRank
            && m.saturating_mul(n) > ALWAYS_DENSE
            && m.saturating_mul(n) / 2 >= m.saturating_add(n).saturating_mul(r);
        Kind {
            is_factored,
            ..self
        }
    }

    /// The manifold, if its points are factors.
    pub fn factors(self) -> Option<Factored> {
        let [m, n, r] = self.sizes;
        self.is_factored.then(|| Factored::new(m, n, r))
    }

    /// The family and the sizes, to match on: `(Family::Sphere, [2])`.
    pub fn parts(&self) -> (Family, &[usize]) {
        let count = self.sizes.iter().take_while(|&&size| size > 0).count();
        (self.family, &self.sizes[..count])
    }

    pub fn definition(self) -> &'static Definition {
        self.family.definition()
    }

    /// Its usual symbol, as HTML.
    pub fn symbol(self) -> String {
        (self.definition().symbol)(self.parts().1)
    }

    /// Rows and columns of a point.
    pub fn shape(self) -> (usize, usize) {
        self.build().shape()
    }

    /// Moves `point` onto `manifold`, which must have been built from `self`. The error message
    /// calls the point `what`. Returns the largest change of an entry, if it is large enough to
    /// report.
    pub fn fit(
        self,
        manifold: &dyn Manifold,
        point: &mut [f64],
        what: &str,
    ) -> Result<Option<f64>, String> {
        let given = point.to_vec();
        if !all_finite(point) || !manifold.nearest(point) || !manifold.contains(point) {
            return Err(self.misfit(what));
        }
        let changes = given.iter().zip(&*point).map(|(a, b)| (a - b).abs());
        Ok(Some(changes.fold(0.0, f64::max)).filter(|&change| change > NOTABLE))
    }

    /// The error for a point, called `what`, that cannot be moved onto the manifold.
    pub fn misfit(self, what: &str) -> String {
        let points = self.definition().points;
        format!("{what} cannot be moved onto {self}, whose points {points}")
    }

    pub fn entries(self) -> usize {
        let (rows, columns) = self.shape();
        rows.saturating_mul(columns)
    }

    pub fn build(self) -> Box<dyn Manifold + Send + Sync> {
        if let Some(factored) = self.factors() {
            return Box::new(factored);
        }
        (self.definition().build)(self.parts().1).expect("the sizes were checked")
    }
}

impl fmt::Display for Kind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&write(self.definition().name, self.parts().1))
    }
}

fn write(name: &str, sizes: &[usize]) -> String {
    if sizes.is_empty() {
        return name.into();
    }
    let sizes: Vec<String> = sizes.iter().map(usize::to_string).collect();
    format!("{name}({})", sizes.join(", "))
}
