//! `manifold` and `start`.

use std::ops::Range;

use super::data::Reader;
use crate::formula::Scope;
use crate::kernel::all_finite;
use crate::limits;
use crate::manifold::{Family, Kind, MOST_SIZES};
use crate::text::error::Result;
use crate::text::format::{Notation, count, quote, raised};
use crate::text::names;
use crate::text::number::superscript;
use crate::text::syntax::Node;

/// Reads `sphere(2)`, `Stiefel (n, 2)`, `sphere 2` or `S²`.
pub(crate) fn manifold(node: &Node, scope: &Scope) -> Result<Kind> {
    let text = node.text("the manifold")?;
    let (family, arguments) = split(node, text)?;
    let size = |span: Range<usize>| {
        let plain: Option<String> = text[span.clone()].trim().chars().map(superscript).collect();
        let array = scope
            .evaluate(plain.as_deref().unwrap_or(&text[span.clone()]))
            .map_err(|error| {
                node.error_within(
                    &(span.start + error.span.start..span.start + error.span.end),
                    error.message,
                )
            })?;
        match array.get(0, 0) {
            n if array.shape() == (1, 1) && n >= 0.0 && n.fract() == 0.0 => Ok(n),
            _ => Err(node.error_within(&span, "a manifold's size must be a positive whole number")),
        }
    };
    let sizes = arguments
        .into_iter()
        .map(size)
        .collect::<Result<Vec<f64>>>()?;
    let too_large = || {
        node.error(format!(
            "a point of {} has more than the limit of {} entries",
            quote(text),
            limits::POINT_ENTRIES
        ))
    };
    if sizes.iter().any(|&n| n > limits::POINT_ENTRIES as f64) {
        return Err(too_large());
    }
    let sizes: Vec<usize> = sizes.into_iter().map(|n| n as usize).collect();
    let kind = Kind::new(family, &sizes).map_err(|why| node.error(why))?;
    let (rows, cols) = kind.shape();
    if rows.saturating_mul(cols) > limits::POINT_ENTRIES {
        Err(too_large())
    } else {
        Ok(kind)
    }
}

/// The manifold, if its sizes need nothing that is not yet in `scope`.
pub(crate) fn manifold_if_known(node: &Node, scope: &Scope) -> Result<Option<Kind>> {
    let text = node.text("the manifold")?;
    let (_, arguments) = split(node, text)?;
    let known = arguments
        .into_iter()
        .all(|span| scope.evaluate(&text[span]).is_ok());
    known.then(|| manifold(node, scope)).transpose()
}

/// The family, and the bytes of each size.
fn split(node: &Node, text: &str) -> Result<(Family, Vec<Range<usize>>)> {
    let text = text.trim_end();
    let name_end = text
        .find(|c: char| !c.is_alphabetic() && !c.is_whitespace())
        .unwrap_or(text.len());
    let (typed, rest) = text.split_at(name_end);
    let family = family(typed).map_err(|why| node.error_within(&(0..name_end), why))?;
    let inner = match rest.chars().next() {
        None => return Ok((family, Vec::new())),
        Some('(') if rest.ends_with(')') => name_end + 1..text.len() - 1,
        Some('(') => {
            return Err(
                node.error_within(&(name_end..text.len()), "the manifold must end with `)`")
            );
        }
        Some('^' | '-' | '_') => name_end + 1..text.len(),
        Some(_) => name_end..text.len(),
    };
    let mut depth = 0_isize;
    let mut start = inner.start;
    let divides = |c| {
        depth += isize::from(matches!(c, '(' | '[')) - isize::from(matches!(c, ')' | ']'));
        depth == 0 && matches!(c, ',' | ';')
    };
    let spans = text[inner].split(divides).filter_map(|size| {
        let span = start..start + size.len();
        start = span.end + 1;
        (!size.trim().is_empty()).then_some(span)
    });
    Ok((family, spans.take(MOST_SIZES + 1).collect()))
}

/// The family of which `typed` is the name or an alias.
fn family(typed: &str) -> Result<Family, String> {
    let (families, folded) = (|| Family::ALL.iter().copied(), names::fold(typed));
    if let Some(family) = families().find(|family| family.definition().aliases.contains(&&*folded))
    {
        return Ok(family);
    }
    let known: Vec<&str> = families().map(|family| family.definition().name).collect();
    let name = names::choose("manifold", typed.trim(), &known)?;
    Ok(Family::named(name).expect("the name is a family's"))
}

/// The file's start, moved onto the manifold.
pub(crate) fn start(node: &Node, kind: Kind, reader: &mut Reader) -> Result<Vec<f64>> {
    let array = reader.array(node)?;
    let (found, (rows, cols)) = (array.shape(), kind.shape());
    let same_vector = rows.min(cols) == 1 && found == (cols, rows);
    if found != (rows, cols) && !same_vector {
        let commas = node
            .raw
            .as_bytes()
            .windows(3)
            .any(|three| matches!(three, [b'0'..=b'9', b',', b'0'..=b'9']))
            && node.raw.contains(", ");
        let hint = if commas && found.0 > rows {
            "; in a list, the decimal mark is a point"
        } else {
            ""
        };
        return Err(node.error(wrong_shape(kind, found) + hint));
    }
    let given: Vec<f64> = (0..rows * cols)
        .map(|i| array.get(i % found.0, i / found.0))
        .collect();
    let manifold = kind.build();
    let mut point = given.clone();
    if !all_finite(&given) || !manifold.nearest(&mut point) || !manifold.contains(&point) {
        return Err(node.error(format!(
            "the start cannot be moved onto {kind}, whose points {}",
            kind.definition().points
        )));
    }
    let moved = given
        .iter()
        .zip(&point)
        .map(|(a, b)| (a - b).abs())
        .fold(0.0, f64::max);
    if moved > 0.05 && node.raw.starts_with('[') {
        let moved = Notation::FILE.rounded(moved, 2);
        reader.notes.push(format!(
            "The start was moved onto {kind}, which changed an entry by {moved}."
        ));
    }
    Ok(point)
}

fn wrong_shape(kind: Kind, found: (usize, usize)) -> String {
    let describe = |shape| match shape {
        (n, 1) => count(n, "number"),
        (rows, cols) => format!("{} of {}", count(rows, "row"), count(cols, "number")),
    };
    let message = format!(
        "the start has {}, but a point of {kind} has {}",
        describe(found),
        describe(kind.shape())
    );
    match kind.parts() {
        (Family::Sphere, &[n]) if found == (n, 1) && n > 1 => {
            let (m, raised) = (n - 1, raised(n as i64 - 1));
            format!(
                "{message}; the unit vectors with {n} entries form S{raised}, which is `sphere({m})`"
            )
        }
        _ if kind.shape().1 > 1 => {
            format!("{message}; a matrix is a list of rows, as in [[1, 0], [0, 1]]")
        }
        _ => message,
    }
}
