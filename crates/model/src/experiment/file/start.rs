//! A variable's start.

use super::data::Reader;
use super::space::Declaration;
use crate::formula::{Array, Operator};
use crate::text::error::Result;
use crate::text::syntax::Node;
use riemann_core::format::{Notation, count, quote, raised};
use riemann_core::internal::Family;
use riemann_core::internal::{Factored, Kind, Variable};

/// The file's start for this variable, moved onto its manifold.
pub(crate) fn read(
    declaration: &Declaration,
    variable: &Variable,
    reader: &mut Reader,
) -> Result<Option<Vec<f64>>> {
    let Some(node) = declaration.start else {
        return Ok(None);
    };
    let what = declaration.entry.map_or("start".into(), |entry| {
        format!("start of {}", quote(&entry.key))
    });
    if let Some(manifold) = variable.kind.factors() {
        return in_factors(node, &what, (variable.kind, manifold), reader).map(Some);
    }
    let (array, kind) = (reader.array(node)?, variable.kind);
    let fills = array.shape() == (1, 1) && variable.entries() > 1 && !may_be_list(node.raw);
    let given = if fills {
        Ok(vec![array.get(0, 0); variable.entries()])
    } else {
        entries(&array, variable)
    };
    let mut point = given.map_err(|misfit| {
        let has_decimal_comma = node.raw.contains(", ")
            && array.shape().0 > variable.entries()
            && node
                .raw
                .as_bytes()
                .windows(3)
                .any(|three| matches!(three, [b'0'..=b'9', b',', b'0'..=b'9']));
        let hint = if has_decimal_comma {
            "; in a list, the decimal mark is a point"
        } else {
            ""
        };
        node.error(format!("the {what} {misfit}{hint}"))
    })?;
    let (manifold, mut moved) = (kind.build(), None);
    for (index, point) in point.chunks_exact_mut(kind.entries()).enumerate() {
        let which = variable.count.map_or(format!("the {what}"), |_| {
            format!("point {} of the {what}", index + 1)
        });
        let change = kind
            .fit(&*manifold, point, &which)
            .map_err(|why| node.error(why + &fill_hint(kind, fills)))?;
        moved = if change > moved { change } else { moved };
    }
    if let (Some(moved), true) = (moved, fills || node.raw.starts_with('[')) {
        let moved = Notation::FILE.rounded(moved, 2);
        reader.notes.push(format!(
            "The {what} was moved onto {kind}, which changed an entry by {moved}."
        ));
    }
    Ok(Some(point))
}

/// The start of a factored variable, from a matrix or from the list of a point's entries.
fn in_factors(
    node: &Node,
    what: &str,
    (kind, manifold): (Kind, Factored),
    reader: &mut Reader,
) -> Result<Vec<f64>> {
    let [m, n, _] = manifold.sizes();
    let mut matrix = reader.operator(node, (m, n))?;
    match matrix.array() {
        Some(list) if list.shape() == kind.shape() => {
            let mut point = list.entries();
            let fitted = kind.fit(&manifold, &mut point, &format!("the {what}"));
            return fitted.map(|_| point).map_err(|why| node.error(why));
        }
        Some(number) if number.shape() == (1, 1) => {
            matrix = Operator::filled(number.get(0, 0), (m, n));
        }
        _ => {}
    }
    let (rows, cols) = matrix.shape;
    if (rows, cols) != (m, n) {
        let message = format!("the {what} is {rows} × {cols}, but a point of {kind} is {m} × {n}");
        return Err(node.error(message));
    }
    let point = matrix.truncate(manifold);
    point.ok_or_else(|| node.error(kind.misfit(&format!("the {what}"))))
}

/// Whether a text that gave one number may have been meant as several: `[1]`, `1,5` or `100 200`.
fn may_be_list(raw: &str) -> bool {
    let is_divided = |three: &[u8]| matches!(three, [b'0'..=b'9', b',' | b' ', b'0'..=b'9']);
    raw.starts_with(['[', '{'])
        || (!raw.contains(['(', '[']) && raw.as_bytes().windows(3).any(is_divided))
}

/// What to add to the error about a start that is off the manifold, if one number `fills` it.
fn fill_hint(kind: Kind, fills: bool) -> String {
    match kind.shape() {
        _ if !fills => String::new(),
        (rows, cols) if rows == cols => {
            format!(". One number fills every entry; the identity matrix is \"eye({rows})\"")
        }
        _ => ". One number fills every entry".into(),
    }
}

/// The entries of the variable, or the end of a sentence that says why the shapes differ.
fn entries(array: &Array, variable: &Variable) -> Result<Vec<f64>, String> {
    let ((rows, cols), kind, entries) = (array.shape(), variable.kind, array.entries());
    // How many points the array holds, the shape of each, and their entries.
    let (points, found, entries) = match (array.item(), variable.count) {
        (Some(item), _) => (Some(cols), item, entries),
        (None, None) => (None, (rows, cols), entries),
        (None, Some(_)) => {
            let by_rows = (0..rows).flat_map(|i| entries.iter().skip(i).step_by(rows).copied());
            (Some(rows), (cols, 1), by_rows.collect())
        }
    };
    let wanted = kind.shape();
    let fits = found == wanted || (wanted.0.min(wanted.1) == 1 && found == (wanted.1, wanted.0));
    match (points, variable.count) {
        (Some(given), None) => Err(format!(
            "is a list of {given}, but one point of {kind} is needed"
        )),
        (Some(given), Some(wanted)) if given != wanted => Err(format!(
            "lists {}, but {variable} has {wanted}",
            count(given, "point")
        )),
        _ if fits => Ok(entries),
        (Some(_), _) => Err(format!("has points of {}", misfit(kind, found))),
        (None, _) => Err(format!("has {}", misfit(kind, found))),
    }
}

fn misfit(kind: Kind, found: (usize, usize)) -> String {
    let describe = |shape| match shape {
        (n, 1) => count(n, "number"),
        (rows, cols) => format!("{} of {}", count(rows, "row"), count(cols, "number")),
    };
    let message = format!(
        "{}, but a point of {kind} has {}",
        describe(found),
        describe(kind.shape())
    );
    match other_count(kind) {
        Some((n, advice)) if found == (n, 1) => format!("{message}; {advice}"),
        _ if kind.shape().1 > 1 => {
            format!("{message}; a matrix is a list of rows, as in [[1, 0], [0, 1]]")
        }
        _ => message,
    }
}

/// For a manifold whose points have another number of entries elsewhere: that number, and what to write.
pub(crate) fn other_count(kind: Kind) -> Option<(usize, String)> {
    match kind.parts() {
        (Family::Sphere, &[n]) if n > 1 => {
            let (m, raised) = (n - 1, raised(n as i64 - 1));
            Some((
                n,
                format!(
                    "the unit vectors with {n} entries, pymanopt's Sphere({n}), form S{raised}, which is `sphere({m})`"
                ),
            ))
        }
        (Family::Simplex, &[n]) if n > 1 => {
            Some((n, format!("{n} probabilities form `simplex({})`", n - 1)))
        }
        (Family::Hyperbolic, &[n]) => Some((
            n + 1,
            format!(
                "{kind} is the Poincaré ball, not the hyperboloid with its {} entries",
                n + 1
            ),
        )),
        _ => None,
    }
}
