//! What a name stands for, and what was probably meant by one that is unknown.

use std::collections::HashMap;

use crate::formula::array::Array;
use crate::formula::error::{COMPLEX, nearest};
use crate::formula::function::Function;
use crate::formula::graph::Value;
use crate::formula::scope::Scope;
use crate::formula::shape::Shape;
use crate::formula::syntax::{Known, other_spelling};
use riemann_core::format::quote;

pub(super) enum Meaning<'a> {
    /// A variable, or an entry of `[define]`.
    Own(&'a Value),
    /// An entry of the point, counted from 0.
    Entry(&'a Value, usize),
    Data(&'a Array),
    Number(f64),
    /// The name of a loop, with its value in each turn.
    Turns(&'a Array),
    /// Both an entry of the point and data.
    Both,
}

#[derive(Clone)]
pub(super) enum Binding {
    /// In a loop that is written out.
    Fixed(f64),
    Turns(Array),
}

pub(in crate::formula) struct Names<'a> {
    scope: &'a Scope,
    /// The variables and the entries of `[define]`. A formula for data has none.
    own: HashMap<String, Value>,
    /// The point, if it goes by `p` and its entries by `x`, `y`, `z`, `x1`, ….
    point: Option<Value>,
    /// The names of the loops around, from the outside in.
    pub(super) loops: Vec<(String, Binding)>,
    /// What to say of an unknown name, in a formula that is not one of the point.
    pub advice: Option<String>,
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
pub(in crate::formula) fn entry_number(name: &str) -> Option<usize> {
    match (name, numbered(name)) {
        ("x", _) => Some(1),
        ("y", _) => Some(2),
        ("z", _) => Some(3),
        (_, Some(("x" | "p", number))) => Some(number),
        _ => None,
    }
}

/// Whether papers write the identity matrix so: `I`, `Id`, `I3` or `I_n`.
pub(in crate::formula) fn is_identity(name: &str) -> bool {
    let stem = name.split('_').next().unwrap_or(name);
    matches!(
        stem.trim_end_matches(|c: char| c.is_ascii_digit()),
        "I" | "Id"
    )
}

/// What `find` has under `name`, or under another spelling of it: `α` for `alpha`, `c_1` for `c1`.
pub(in crate::formula) fn spelled<T>(name: &str, find: impl Fn(&str) -> Option<T>) -> Option<T> {
    let renumbered = || {
        let (stem, n) = numbered(name)?;
        find(&format!("{stem}{n}")).or_else(|| find(&format!("{stem}_{n}")))
    };
    find(name)
        .or_else(|| find(other_spelling(name)?))
        .or_else(renumbered)
}

impl<'a> Names<'a> {
    pub fn new(scope: &'a Scope) -> Self {
        Self {
            scope,
            own: HashMap::new(),
            point: None,
            loops: Vec::new(),
            advice: None,
        }
    }

    pub fn define(&mut self, name: &str, value: Value) {
        self.own.insert(name.into(), value);
    }

    /// Makes `value` the point `p`, with the names of its entries.
    pub fn define_point(&mut self, value: Value) {
        self.define("p", value.clone());
        self.point = Some(value);
    }

    pub(super) fn lookup(&self, name: &str) -> Option<Meaning<'_>> {
        let is_it = |bound: &str| bound == name || other_spelling(name) == Some(bound);
        match self.loops.iter().rev().find(|(bound, _)| is_it(bound)) {
            Some((_, Binding::Fixed(value))) => return Some(Meaning::Number(*value)),
            Some((_, Binding::Turns(values))) => return Some(Meaning::Turns(values)),
            None => {}
        }
        let exact = self.own.get(name).map(Meaning::Own);
        let data = spelled(name, |name| self.scope.get(name));
        let entry = self
            .point
            .as_ref()
            .zip(entry_number(name))
            .filter(|(point, number)| {
                point.item.is_none()
                    && point.shape.is_vector()
                    && (1..=point.shape.len()).contains(number)
            });
        exact.or_else(|| match (data, entry) {
            (Some(_), Some(_)) if !name.starts_with('p') => Some(Meaning::Both),
            (Some(array), _) => Some(Meaning::Data(array)),
            (None, Some((point, number))) => Some(Meaning::Entry(point, number - 1)),
            (None, None) => match name {
                "pi" => Some(Meaning::Number(std::f64::consts::PI)),
                "e" if !self.scope.has_variables => Some(Meaning::Number(std::f64::consts::E)),
                _ => spelled(name, |name| self.own.get(name)).map(Meaning::Own),
            },
        })
    }

    pub fn has(&self, name: &str) -> bool {
        self.lookup(name).is_some()
    }

    pub(super) fn known(&self, name: &str) -> Known {
        match self.lookup(name) {
            None => Known::No,
            // Before a bracket, the function of that name is meant.
            Some(Meaning::Own(_)) if Function::all().any(|function| function.name == name) => {
                Known::No
            }
            Some(Meaning::Own(value)) if !value.shape.is_scalar() || name == "p" => Known::Array,
            Some(Meaning::Data(array)) if !array.shape.is_scalar() => Known::Array,
            Some(_) => Known::Scalar,
        }
    }

    fn point_shape(&self) -> Option<Shape> {
        self.point.as_ref().map(|point| point.shape)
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
        match (self.point_shape(), entry_number(name)) {
            _ if let Some(advice) = &self.advice => format!("unknown name {shown}. {advice}"),
            (Some(_), Some(_))
                if self
                    .point
                    .as_ref()
                    .is_some_and(|point| point.item.is_some()) =>
            {
                format!(
                    "{shown} names an entry of a vector, but here p is a list of points. Write `p[i]` for a point, and `p[i][1]` for its entry"
                )
            }
            (None, _) if !self.own.is_empty() => {
                format!("unknown name {shown}. {}", self.hint(name))
            }
            (None, number) if !self.scope.has_variables && (name == "p" || number.is_some()) => {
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
            _ => format!("unknown name {shown}. {}", self.hint(name)),
        }
    }

    fn hint(&self, name: &str) -> String {
        if is_identity(name)
            && !self
                .scope
                .names()
                .any(|data| data.eq_ignore_ascii_case(name))
        {
            return "The identity matrix is `eye(n)`".into();
        }
        let own = ["p", "pi", "x", "y", "z"]
            .into_iter()
            .filter(|name| self.lookup(name).is_some());
        let defined = self.own.keys().map(String::as_str);
        let near = nearest(name, &mut self.scope.names().chain(own).chain(defined));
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
        match (name.to_lowercase().as_str(), self.point_shape()) {
            ("i" | "j" | "k", _) if name.starts_with(char::is_lowercase) => {
                format!("For a loop, add `for {name} in 1:n`")
            }
            ("im" | "complex", _) => COMPLEX.into(),
            ("e", _) => "With [variables], Euler's number is `exp(1)`".into(),
            ("inf" | "infinity" | "nan", _) => {
                "Every number must be finite; leave out a bound that is infinite".into()
            }
            ("end", _) => "It means the last entry only inside an index, as in `p[end]`".into(),
            (_, Some(shape)) if shape.is_vector() => {
                "The point is `p`, with entries `x1`, `x2`, …; define other names under [data]"
                    .into()
            }
            (_, Some(_)) => {
                "The point is `p`, with entries `p[i, j]`; define other names under [data]".into()
            }
            (_, None) if self.own.is_empty() => {
                "Define it under [data], before this entry. Data cannot depend on the variables"
                    .into()
            }
            (_, None) => {
                "Define it under [variables], [data] or, before its use, under [define]".into()
            }
        }
    }

    /// `x*y` for `xy`, and `sin(x)` for `sinx`.
    pub fn split(&self, name: &str) -> Option<String> {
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
