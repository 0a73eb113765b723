//! `[picture]`: how a point is drawn.

use super::data::Reader;
use super::marks::{self, Written, pair};
use crate::experiment::outline::Picture;
use crate::limits;
use crate::text::error::Result;
use crate::text::names;
use crate::text::syntax::{Entry, Node, fields};
use riemann_core::format::count;
use riemann_core::internal::Family;
use riemann_core::internal::{Kind, Variable, Variables};

/// Each kind, with the keys that it takes. The first is needed, and implies the kind.
const KINDS: [(&str, &[&str]); 5] = [
    ("window", &["x", "y"]),
    ("estimate", &["truth", "known"]),
    ("graph", &["edges"]),
    ("clusters", &["points", "columns", "axes"]),
    ("scene", &["scene"]),
];

/// The picture of the point, and the marks that are drawn with it.
pub(crate) fn read<'e, 'a>(
    entries: &'e [Entry<'a>],
    manifold: &Variables,
    reader: &mut Reader,
) -> Result<(Picture, Written<'e, 'a>)> {
    let [draw, scene, view] = marks::KEYS;
    let keys = [
        "kind", "x", "y", "truth", "known", "edges", "points", "columns", "axes", draw, scene, view,
    ];
    let [of_point @ .., draw, scene, view] = fields(entries, keys)?;
    let entries: Vec<&Entry> = entries
        .iter()
        .filter(|entry| names::find(&entry.key, &marks::KEYS).is_none())
        .collect();
    let picture = of_the_point(&entries, of_point, manifold, reader)?;
    if picture == Picture::Scene && scene.is_none_or(|scene| scene.items().is_empty()) {
        return Err(entries[0].error("the picture `scene` needs the key scene, with its marks"));
    }
    if let (Some(draw), false) = (
        draw,
        matches!(picture, Picture::Automatic | Picture::Window { .. }),
    ) {
        return Err(
            draw.error("this kind of picture has no surface to draw on; write `scene` for `draw`")
        );
    }
    Ok((picture, Written::read([draw, scene, view])?))
}

fn of_the_point(
    entries: &[&Entry],
    [kind, x, y, truth, known, edges, points, columns, axes]: [Option<&Node>; 9],
    manifold: &Variables,
    reader: &mut Reader,
) -> Result<Picture> {
    let Some(first) = entries.first() else {
        return Ok(Picture::Automatic);
    };
    let stated = kind.map(|node| {
        names::choose("picture", node.text("`kind`")?, &KINDS.map(|kind| kind.0))
            .map_err(|why| node.error(why))
    });
    let stated = stated.transpose()?;
    let takes = |keys: &[&str], entry: &Entry| names::find(&entry.key, keys).is_some();
    let chosen = KINDS
        .iter()
        .find(|(name, keys)| stated.map_or(takes(keys, first), |kind| kind == *name));
    let (name, keys) = chosen.expect("every key belongs to a kind");
    if let Some(stray) = entries
        .iter()
        .find(|entry| !takes(keys, entry) && !takes(&["kind"], entry))
    {
        return Err(stray.error(format!(
            "the picture `{name}` takes only {}",
            keys.join(", ")
        )));
    }
    let has_factors = |variable: &Variable| variable.kind.factors().is_some();
    if *name != "window" && manifold.list.iter().any(has_factors) {
        return Err(first.error("this picture needs the whole matrix, which is too large to keep"));
    }
    match (x, y, truth, edges, points) {
        (Some(x), Some(y), ..) => Ok(Picture::Window {
            x: extent(x, reader)?,
            y: extent(y, reader)?,
        }),
        (.., Some(truth), _, _) => estimate(truth, known, manifold, reader),
        (.., Some(edges), _) => graph(edges, manifold, reader),
        (.., Some(points)) => clusters(points, columns, axes, manifold, reader),
        _ if *name == "scene" => Ok(Picture::Scene),
        _ if *name == "window" => Err(first.error("a window needs x and y, as in x = [-2, 2]")),
        _ => Err(first.error(format!("the picture `{name}` needs the key {}", keys[0]))),
    }
}

fn extent(node: &Node, reader: &mut Reader) -> Result<[f64; 2]> {
    let [low, high] = pair(node, "[-2, 2]")?;
    let (low, high) = (reader.scalar(low)?, reader.scalar(high)?);
    if low < high && (high - low).is_finite() {
        Ok([low, high])
    } else {
        Err(node.error("a window goes from a lower number to a higher one"))
    }
}

fn estimate(
    truth: &Node,
    known: Option<&Node>,
    manifold: &Variables,
    reader: &mut Reader,
) -> Result<Picture> {
    let (n, k) = manifold.shape();
    let mut like_p = |key: &str, node: &Node| {
        let array = reader.array(node)?;
        match array.shape() {
            shape if shape == (n, k) => Ok(array),
            (rows, cols) => {
                Err(node.error(format!("`{key}` is {rows} × {cols}, but p is {n} × {k}")))
            }
        }
    };
    let truth = like_p("truth", truth)?;
    let known = known.map(|node| like_p("known", node)).transpose()?;
    let entry = |index: usize| {
        let (i, j) = (index % n, index / n);
        let is_known = known.as_ref().is_none_or(|known| known.get(i, j) != 0.0);
        is_known.then(|| truth.get(i, j))
    };
    Ok(Picture::Estimate {
        truth: (0..n * k).map(entry).collect(),
    })
}

fn graph(node: &Node, manifold: &Variables, reader: &mut Reader) -> Result<Picture> {
    let kind = manifold.single();
    let Some((Family::Oblique, &[2, n])) = kind.as_ref().map(Kind::parts) else {
        return Err(
            node.error("a graph's nodes lie on a circle, so its manifold must be oblique(2, n)")
        );
    };
    let array = reader.array(node)?;
    let (rows, cols) = array.shape();
    if (rows, cols) != (n, n) {
        let message = format!(
            "`edges` is {rows} × {cols}, but {n} nodes need an adjacency matrix or a Laplacian of {n} × {n}"
        );
        return Err(node.error(message));
    }
    let mut edges = Vec::new();
    array.for_each_nonzero(|i, j, _| {
        if edges.len() <= limits::EDGES && (i < j || (i > j && array.get(j, i) == 0.0)) {
            edges.push((i.min(j) as u32, i.max(j) as u32));
        }
    });
    if edges.len() > limits::EDGES {
        return Err(node.error(format!("a picture has a limit of {} edges", limits::EDGES)));
    }
    Ok(Picture::Graph { edges })
}

fn clusters(
    node: &Node,
    columns: Option<&Node>,
    axes: Option<&Node>,
    manifold: &Variables,
    reader: &mut Reader,
) -> Result<Picture> {
    let array = reader.array(node)?;
    let ((rows, cols), (n, _)) = (array.shape(), manifold.shape());
    if rows != n || cols < 2 {
        let message = format!(
            "`points` is {rows} × {cols}, but needs {}, as p has, and two columns or more",
            count(n, "row")
        );
        return Err(node.error(message));
    }
    let column = |node: &Node| match node.whole("a column", 1)? {
        j if j <= cols => Ok(j - 1),
        _ => Err(node.error(format!("`points` has only {cols} columns"))),
    };
    let shown = match columns.map(|node| pair(node, "[1, 2]")).transpose()? {
        Some([x, y]) => [column(x)?, column(y)?],
        None => [0, 1],
    };
    let axes = match axes
        .map(|node| pair(node, "[\"length\", \"width\"]"))
        .transpose()?
    {
        Some([x, y]) => [x.text("an axis")?.into(), y.text("an axis")?.into()],
        None => shown.map(|j| format!("column {}", j + 1)),
    };
    Ok(Picture::Clusters {
        points: (0..n).map(|i| shown.map(|j| array.get(i, j))).collect(),
        axes,
    })
}
