//! The built-in manifolds by name and size, as problem files give them.

use std::fmt;

use serde::{Deserialize, Serialize};

use super::Manifold;
use super::euclidean::Euclidean;
use super::hyperbolic::Hyperbolic;
use super::oblique::Oblique;
use super::rotations::Rotations;
use super::spd::Spd;
use super::sphere::Sphere;
use super::stiefel::Stiefel;
use super::torus::Torus;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum Kind {
    Euclidean(usize),
    Sphere(usize),
    Torus(usize),
    Hyperbolic(usize),
    Stiefel(usize, usize),
    Oblique(usize, usize),
    Rotations(usize),
    Spd(usize),
}

impl Kind {
    pub(crate) const NAMES: [&str; 8] = [
        "euclidean",
        "sphere",
        "torus",
        "hyperbolic",
        "stiefel",
        "oblique",
        "rotations",
        "spd",
    ];

    /// The manifold `name(sizes)`, or a sentence that says what is wrong with it.
    pub(crate) fn from_name(name: &str, sizes: &[usize]) -> Result<Kind, String> {
        let kind = match (name, sizes) {
            ("euclidean", &[n]) => Kind::Euclidean(n),
            ("sphere", &[n]) => Kind::Sphere(n),
            ("torus", &[n]) => Kind::Torus(n),
            ("hyperbolic", &[n]) => Kind::Hyperbolic(n),
            ("stiefel", &[n, k]) => Kind::Stiefel(n, k),
            ("oblique", &[n, k]) => Kind::Oblique(n, k),
            ("rotations", &[n]) => Kind::Rotations(n),
            ("spd", &[n]) => Kind::Spd(n),
            ("stiefel" | "oblique", _) => {
                return Err(format!(
                    "{name} takes two sizes, rows and columns, as in {name}(3, 2)"
                ));
            }
            _ if Self::NAMES.contains(&name) => {
                return Err(format!("{name} takes one size, as in {name}(2)"));
            }
            _ => {
                let known = Self::NAMES.join(", ");
                return Err(format!(
                    "there is no manifold `{name}`; the manifolds are {known}"
                ));
            }
        };
        let (rows, columns) = kind.shape();
        match kind {
            _ if sizes.contains(&0) => Err(format!("the sizes in {kind} must be at least 1")),
            _ if rows
                .checked_mul(columns)
                .is_none_or(|entries| entries > usize::MAX / 16) =>
            {
                Err(format!("{kind} is too large"))
            }
            Kind::Stiefel(n, k) if k > n => Err(format!(
                "{kind} is empty: {k} columns of {n} entries cannot be orthonormal; \
                 the rows come first, as in stiefel({k}, {n})"
            )),
            Kind::Stiefel(1, _) | Kind::Oblique(1, _) | Kind::Rotations(1) => Err(format!(
                "{kind} has no direction to move in; it needs at least 2 rows"
            )),
            _ => Ok(kind),
        }
    }

    pub(crate) fn name(self) -> &'static str {
        match self {
            Kind::Euclidean(_) => "euclidean",
            Kind::Sphere(_) => "sphere",
            Kind::Torus(_) => "torus",
            Kind::Hyperbolic(_) => "hyperbolic",
            Kind::Stiefel(..) => "stiefel",
            Kind::Oblique(..) => "oblique",
            Kind::Rotations(_) => "rotations",
            Kind::Spd(_) => "spd",
        }
    }

    /// Rows and columns of a point.
    pub(crate) fn shape(self) -> (usize, usize) {
        self.build().shape()
    }

    pub(crate) fn build(self) -> Box<dyn Manifold> {
        match self {
            Kind::Euclidean(n) => Box::new(Euclidean::new(n)),
            Kind::Sphere(n) => Box::new(Sphere::new(n)),
            Kind::Torus(n) => Box::new(Torus::new(n)),
            Kind::Hyperbolic(n) => Box::new(Hyperbolic::new(n)),
            Kind::Stiefel(n, k) => Box::new(Stiefel::new(n, k)),
            Kind::Oblique(n, k) => Box::new(Oblique::new(n, k)),
            Kind::Rotations(n) => Box::new(Rotations::new(n)),
            Kind::Spd(n) => Box::new(Spd::new(n)),
        }
    }
}

impl fmt::Display for Kind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Kind::Stiefel(n, k) | Kind::Oblique(n, k) => write!(f, "{}({n}, {k})", self.name()),
            Kind::Sphere(n) => write!(f, "{}({n})", self.name()),
            _ => write!(f, "{}({})", self.name(), self.shape().0),
        }
    }
}
