//! `draw` and `scene` under `[picture]`: points, segments, arrows, circles, cones and frames from formulas.

use std::ops::Range;

use crate::experiment::outline::{Mark, MarkKind, Marks};
use crate::formula::Output;
use crate::limits;
use crate::text::error::Result;
use crate::text::names;
use crate::text::syntax::{Entry, Node, Value, fields};
use riemann_core::format::count;
use riemann_core::internal::Family;
use riemann_core::internal::Variables;

/// The keys of `[picture]` that are read here.
pub(crate) const KEYS: [&str; 3] = ["draw", "scene", "view"];

const EXAMPLE: &str = "{ point = \"a\", label = \"A\" }";

/// A mark as it is written. Its formulas are ranges of [`Written::formulas`].
struct Draft<'e, 'a> {
    node: &'e Node<'a>,
    kind: MarkKind,
    is_beside: bool,
    points: Range<usize>,
    from: Range<usize>,
    size: Range<usize>,
    label: Option<&'e Node<'a>>,
    constraint: Option<&'e Node<'a>>,
    axes: Vec<String>,
    is_thin: bool,
}

/// The marks of a file, before their formulas are compiled.
#[derive(Default)]
pub(crate) struct Written<'e, 'a> {
    pub formulas: Vec<&'e Node<'a>>,
    drafts: Vec<Draft<'e, 'a>>,
    view: Option<[f64; 2]>,
}

impl<'e, 'a> Written<'e, 'a> {
    pub fn read([draw, scene, view]: [Option<&'e Node<'a>>; 3]) -> Result<Self> {
        let mut written = Self::default();
        for (list, is_beside) in [(draw, false), (scene, true)] {
            for node in list.map_or(&[][..], Node::items) {
                written.add(node, node.entries(EXAMPLE)?, is_beside)?;
            }
        }
        if let Some(node) = view {
            let [longitude, latitude] = node.items() else {
                return Err(
                    node.error("a view is a longitude and a latitude in degrees, as in [30, 20]")
                );
            };
            written.view = Some(
                [
                    longitude.number("a longitude")?,
                    latitude.number("a latitude")?,
                ]
                .map(f64::to_radians),
            );
        }
        Ok(written)
    }

    fn add(&mut self, node: &'e Node<'a>, entries: &'e [Entry<'a>], is_beside: bool) -> Result<()> {
        use MarkKind::*;
        let keys = [
            "point",
            "segment",
            "arrow",
            "circle",
            "cone",
            "frame",
            "from",
            "radius",
            "angle",
            "axes",
            "label",
            "constraint",
            "thin",
        ];
        let [
            shapes @ ..,
            from,
            radius,
            angle,
            axes,
            label,
            constraint,
            thin,
        ] = fields(entries, keys)?;
        let kinds = [
            (Point, ""),
            (Segment, "from"),
            (Arrow, "from"),
            (Circle, "radius"),
            (Cone, "angle"),
            (Frame, "axes"),
        ];
        let mut given = kinds
            .into_iter()
            .zip(keys)
            .zip(shapes)
            .filter_map(|(kind, node)| Some((kind, node?)));
        let (Some((((kind, extra), name), points)), None) = (given.next(), given.next()) else {
            return Err(node.error(format!(
                "a mark has one of the keys point, segment, arrow, circle, cone and frame, as in {EXAMPLE}"
            )));
        };
        // A frame is not drawn, so it has no label and no style.
        let optional = if kind == Frame {
            &keys[6..]
        } else {
            &keys[6..10]
        };
        if let Some(stray) = entries
            .iter()
            .find(|entry| names::find(&entry.key, optional).is_some_and(|key| key != extra))
        {
            return Err(stray.error(format!("`{}` does not go with `{name}`", stray.key)));
        }
        if matches!(kind, Circle | Cone) && radius.or(angle).is_none() {
            return Err(node.error(format!("a {name} needs its `{extra}`")));
        }
        if kind == Frame && !is_beside {
            return Err(node.error("a frame belongs in `scene`"));
        }
        let mut named = Vec::new();
        if let Some(axes) = axes {
            for axis in pair(axes, "[\"time\", \"height\"]")? {
                named.push(axis.text("an axis")?.into());
            }
        }
        let [points, from, size] =
            [Some(points), from, radius.or(angle)].map(|node| self.push(node));
        self.drafts.push(Draft {
            node,
            kind,
            is_beside,
            points,
            from,
            size,
            label,
            constraint,
            axes: named,
            is_thin: thin.map_or(Ok(false), |node| node.switch("`thin`"))?,
        });
        Ok(())
    }

    /// A list of numbers is one column, and any other has a formula in each item.
    fn push(&mut self, node: Option<&'e Node<'a>>) -> Range<usize> {
        let first = self.formulas.len();
        match node {
            Some(node)
                if node
                    .items()
                    .iter()
                    .all(|item| matches!(item.value, Value::Number(_))) =>
            {
                self.formulas.push(node)
            }
            _ => self.formulas.extend(node.into_iter().flat_map(Node::items)),
        }
        first..self.formulas.len()
    }

    /// Checks the shapes of what the formulas give.
    pub fn check(
        &self,
        outputs: &[Output],
        variables: &Variables,
        constraints: usize,
    ) -> Result<Marks> {
        let mut starts = vec![0];
        for output in outputs {
            starts.push(starts[starts.len() - 1] + output.rows * output.columns);
        }
        let numbers = |formulas: &Range<usize>| starts[formulas.start]..starts[formulas.end];
        let mut marks = Marks {
            view: self.view,
            ..Marks::default()
        };
        let mut frames = 0;
        for draft in &self.drafts {
            let refuse = |message: String| Err(draft.node.error(message));
            let (entries, whose) = match (draft.is_beside, marks.beside.first()) {
                (true, Some(first)) => (first.entries, "a point of this scene has"),
                (true, None) => (
                    outputs[draft.points.start].rows.clamp(2, 3),
                    "a point of a scene has 2 or 3, here",
                ),
                (false, _) => match surface_entries(variables) {
                    Some(entries) => (entries, "a point in this picture has"),
                    None => {
                        return refuse(format!(
                            "{variables} has no surface to draw on; write `scene` for `draw`"
                        ));
                    }
                },
            };
            if let Some(misfit) = draft
                .points
                .clone()
                .chain(draft.from.clone())
                .find(|&i| outputs[i].rows != entries)
            {
                let Output { rows, columns, .. } = outputs[misfit];
                return Err(self.formulas[misfit].error(format!(
                    "this is {rows} × {columns}, but {whose} {entries} entries; give one column for each point, as in \"[x, y]\""
                )));
            }
            let (points, from, size) = (
                numbers(&draft.points),
                numbers(&draft.from),
                numbers(&draft.size),
            );
            let many = points.len() / entries;
            if let Some(given) = [from.len() / entries, size.len()]
                .into_iter()
                .find(|&given| given > 1 && given != many)
            {
                return refuse(format!(
                    "this has {}, so `from`, `radius` or `angle` needs one or as many, not {given}",
                    count(many, "point")
                ));
            }
            match draft.kind {
                MarkKind::Segment if many < 2 && from.is_empty() => {
                    return refuse("a segment needs two points or more, or `from`".into());
                }
                MarkKind::Cone if entries != 3 => {
                    return refuse("a cone's axis needs 3 entries".into());
                }
                MarkKind::Frame if many < 2 => {
                    return refuse("a frame needs two points or more, such as two corners".into());
                }
                MarkKind::Frame if entries != 2 && !draft.axes.is_empty() => {
                    return refuse("a frame with `axes` needs points of 2 entries".into());
                }
                MarkKind::Frame if frames == limits::FRAMES => {
                    return refuse(format!("a scene has a limit of {} frames", limits::FRAMES));
                }
                _ => {}
            }
            frames += usize::from(draft.kind == MarkKind::Frame);
            let mut formulas = draft.points.start..draft.size.end;
            let mark = Mark {
                kind: draft.kind,
                entries,
                points,
                from,
                size,
                labels: labels(draft.label, many)?,
                axes: draft.axes.clone(),
                is_thin: draft.is_thin,
                moves: formulas.any(|i| !outputs[i].is_constant),
                constraint: draft
                    .constraint
                    .map(|node| constraint(node, constraints))
                    .transpose()?,
            };
            if draft.is_beside {
                &mut marks.beside
            } else {
                &mut marks.on_manifold
            }
            .push(mark);
        }
        Ok(marks)
    }
}

/// The entries of a place in the picture of the first variable that has a surface.
fn surface_entries(variables: &Variables) -> Option<usize> {
    use Family::*;
    variables
        .list
        .iter()
        .find_map(|variable| match variable.kind.parts() {
            (Sphere | Simplex, [2])
            | (Rotations, [3])
            | (Stiefel | Oblique | Grassmann, [3, _]) => Some(3),
            (Euclidean | Torus | Hyperbolic | Spd, [2]) | (Euclidean, [2, 1]) => Some(2),
            _ => None,
        })
}

pub(super) fn pair<'e, 'a>(node: &'e Node<'a>, example: &str) -> Result<&'e [Node<'a>; 2]> {
    node.items()
        .try_into()
        .map_err(|_| node.error(format!("a list of two is needed here, as in {example}")))
}

fn labels(node: Option<&Node>, points: usize) -> Result<Vec<String>> {
    let items = node.map_or(&[][..], Node::items);
    if let (Some(node), true) = (node, items.len() > 1 && items.len() != points) {
        return Err(node.error(format!(
            "give one label, or one for each of the {points} points"
        )));
    }
    items
        .iter()
        .map(|item| item.text("a label").map(String::from))
        .collect()
}

fn constraint(node: &Node, constraints: usize) -> Result<usize> {
    match node.whole("`constraint`", 1)? {
        number if number <= constraints => Ok(number - 1),
        _ => Err(node.error(format!(
            "`subject_to` has only {}",
            count(constraints, "constraint")
        ))),
    }
}
