//! What a name stands for, and what was probably meant by one that is unknown.

use crate::formula::array::Array;
use crate::formula::error::nearest;
use crate::formula::function::{Function, not_smooth};
use crate::formula::scope::Scope;
use crate::formula::shape::Shape;
use crate::formula::syntax::{Known, other_spelling};
use crate::text::format::quote;

pub(super) enum Meaning<'a> {
    Point,
    /// An entry of the point, counted from 0.
    Entry(usize),
    Data(&'a Array),
    Number(f64),
    /// Both an entry of the point and data.
    Both,
}

#[derive(Clone, Copy)]
pub(super) struct Names<'a> {
    pub scope: &'a Scope,
    /// `None` in a formula for data.
    pub point: Option<Shape>,
}

/// The stem and number of `x2` or `x_2`.
fn numbered(name: &str) -> Option<(&str, usize)> {
    let stem = name.trim_end_matches(|c: char| c.is_ascii_digit());
    Some((
        stem.strip_suffix('_').unwrap_or(stem),
        name[stem.len()..].parse().ok()?,
    ))
}

/// The entry, counted from 1, that a name would be of a long enough vector.
fn entry_number(name: &str) -> Option<usize> {
    match (name, numbered(name)) {
        ("x", _) => Some(1),
        ("y", _) => Some(2),
        ("z", _) => Some(3),
        (_, Some(("x" | "p", number))) => Some(number),
        _ => None,
    }
}

impl<'a> Names<'a> {
    fn data(&self, name: &str) -> Option<&'a Array> {
        let respelled = || {
            numbered(name).and_then(|(stem, n)| {
                self.scope
                    .get(&format!("{stem}{n}"))
                    .or(self.scope.get(&format!("{stem}_{n}")))
            })
        };
        self.scope
            .get(name)
            .or_else(|| self.scope.get(other_spelling(name)?))
            .or_else(respelled)
    }

    pub fn lookup(&self, name: &str) -> Option<Meaning<'a>> {
        let entries = self
            .point
            .filter(|shape| shape.is_vector())
            .map_or(0, Shape::len);
        let entry = entry_number(name).filter(|number| (1..=entries).contains(number));
        match (self.data(name), entry) {
            (Some(_), Some(_)) if !name.starts_with('p') => Some(Meaning::Both),
            (Some(array), _) => Some(Meaning::Data(array)),
            (None, Some(number)) => Some(Meaning::Entry(number - 1)),
            (None, None) => match name {
                "p" => self.point.map(|_| Meaning::Point),
                "pi" => Some(Meaning::Number(std::f64::consts::PI)),
                "e" => Some(Meaning::Number(std::f64::consts::E)),
                _ => None,
            },
        }
    }

    pub fn known(&self, name: &str) -> Known {
        match self.lookup(name) {
            None => Known::No,
            Some(Meaning::Point) => Known::Array,
            Some(Meaning::Data(array)) if !array.shape.is_scalar() => Known::Array,
            Some(_) => Known::Scalar,
        }
    }

    /// The message for a name that [`lookup`](Self::lookup) does not find.
    pub fn unknown(&self, name: &str) -> String {
        let shown = quote(name);
        if let Some(function) = Function::named(name) {
            return format!(
                "{shown} is a function, and needs brackets: write `{0}(x)`, and its square as `{0}(x)^2`",
                function.name
            );
        }
        match (self.point, entry_number(name)) {
            (None, number) if name == "p" || number.is_some() => {
                format!(
                    "unknown name {shown}. Data cannot depend on the point, only on sliders and on data defined before it"
                )
            }
            (Some(shape), Some(_)) if !shape.is_vector() => {
                format!(
                    "{shown} names an entry of a vector, but here p is {shape}. Write `p[i, j]` for an entry, or `p` for all"
                )
            }
            (_, Some(0)) => {
                format!("unknown name {shown}: entries count from 1, so the first is `x1`")
            }
            (Some(shape), Some(number)) => format!(
                "{shown} would be entry {number} of p, which has only {}",
                shape.len()
            ),
            _ => not_smooth(name)
                .unwrap_or_else(|| format!("unknown name {shown}. {}", self.hint(name))),
        }
    }

    fn hint(&self, name: &str) -> String {
        let own = ["p", "pi", "x", "y", "z"]
            .into_iter()
            .filter(|name| self.lookup(name).is_some());
        let near = nearest(name, &mut self.scope.names().chain(own));
        let entry = numbered(name)
            .filter(|(stem, _)| self.known(stem) == Known::Array)
            .map(|(stem, n)| format!("{stem}[{n}]"));
        let other_case = near.filter(|near| near.to_lowercase() == name.to_lowercase());
        if let Some(meant) = other_case
            .map(String::from)
            .or(entry)
            .or_else(|| self.split(name))
            .or(near.map(String::from))
        {
            return format!("Did you mean {}?", quote(&meant));
        }
        match (name.to_lowercase().as_str(), self.point) {
            ("inf" | "infinity" | "nan", _) => {
                "Every number must be finite; leave out a bound that is infinite".into()
            }
            ("end", _) => "It means the last entry only inside an index, as in `p[end]`".into(),
            _ if name == "I" => "The identity matrix is `eye(n)`".into(),
            (_, Some(shape)) if shape.is_vector() => {
                "The point is `p`, with entries `x1`, `x2`, …; define other names under [data]"
                    .into()
            }
            (_, Some(_)) => {
                "The point is `p`, with entries `p[i, j]`; define other names under [data]".into()
            }
            (_, None) => "Define it under [data], before this entry".into(),
        }
    }

    /// `x*y` for `xy`, and `sin(x)` for `sinx`.
    fn split(&self, name: &str) -> Option<String> {
        if name.len() > 12 {
            return None;
        }
        let whole = |rest: &str| {
            if self.lookup(rest).is_some() {
                Some(rest.to_owned())
            } else {
                self.split(rest)
            }
        };
        name.char_indices()
            .skip(1)
            .map(|(at, _)| name.split_at(at))
            .find_map(|(first, rest)| {
                if Function::all().any(|function| function.name == first) {
                    Some(format!("{first}({})", whole(rest)?))
                } else {
                    self.lookup(first)
                        .and_then(|_| Some(format!("{first}*{}", whole(rest)?)))
                }
            })
    }
}
