//! The two cones of the KKT conditions at the iterate: the directions that keep the active constraints to
//! first order, and the combinations of their gradients. Each is the polar of the other; Nocedal and
//! Wright (2006), sections 12.2 and 12.4.

use std::f64::consts::{FRAC_PI_2, TAU};

use super::forces::{reach, tangent_plane};
use super::labels::key_places;
use crate::plot::draw::colour::{self, Colour, DARK, WHITE};
use crate::plot::draw::drawing::{Drawing, Pen, weight};
use crate::plot::draw::geometry::{Rect, Xy, spaced};
use crate::plot::draw::legend;
use crate::plot::layers::Layer;
use crate::plot::sample::constraint::ScalarConstraint;
use crate::plot::sample::evaluator::Evaluator;
use crate::plot::sample::local::{Function, Local};
use crate::plot::scene::panel::PanelView;
use crate::plot::scene::space::projected::ProjectedSurface;
use riemann_core::gather::sort_by;
use riemann_core::internal::Geometry;

/// A constraint counts as active within so many pixels of its boundary, so that a point can be put there by hand.
const NEAR: f64 = 7.0;
/// Directions count as the same if they differ by no more radians than this.
const ALIKE: f64 = 5e-3;
const MOST_ACTIVE: usize = 12;
const TANGENT: Colour = Colour::hex(0x6a3fc0);
const GRADIENTS: Colour = Colour::hex(0xd99a00);

/// A closed convex cone in the plane, as arcs of directions. A ray is an arc without width.
#[derive(Debug)]
struct Cone(Vec<Xy>);

impl Cone {
    /// The directions that make no acute angle with any of these.
    fn polar(of: &[f64]) -> Self {
        let holds = |angle: f64| of.iter().all(|other| (angle - other).cos() <= ALIKE);
        // Every edge of the cone is at a right angle to one of them.
        let edges = of
            .iter()
            .flat_map(|angle| [angle - FRAC_PI_2, angle + FRAC_PI_2]);
        let mut edges: Vec<f64> = edges.map(|edge| edge.rem_euclid(TAU)).collect();
        sort_by(&mut edges, f64::total_cmp);
        let Some(&first) = edges.first() else {
            return Self(vec![[0.0, TAU]]);
        };
        edges.push(first + TAU);
        let arc = |pair: &[f64]| {
            let end = if holds((pair[0] + pair[1]) / 2.0) {
                pair[1]
            } else {
                pair[0]
            };
            holds(pair[0]).then_some([pair[0], end])
        };
        let arcs = edges.windows(2).filter_map(arc);
        let (wide, mut rays): (Vec<Xy>, Vec<Xy>) = arcs.partition(|[from, to]| to - from > ALIKE);
        let mut cone = Self(wide);
        rays.retain(|[angle, _]| !cone.contains(*angle));
        cone.0.extend(rays);
        cone
    }

    /// Directions of which every other in the cone is a combination with positive weights.
    fn generators(&self) -> Vec<f64> {
        self.0
            .iter()
            .flat_map(|&[from, to]| spaced(from, to, 4))
            .collect()
    }

    fn contains(&self, angle: f64) -> bool {
        let within =
            |&[from, to]: &Xy| (angle - from + ALIKE).rem_euclid(TAU) <= to - from + 2.0 * ALIKE;
        self.0.iter().any(within)
    }
}

/// The geometry at one point. Directions are angles in an orthonormal basis of the tangent plane.
struct Cones {
    basis: [Vec<f64>; 2],
    active: Vec<(ScalarConstraint, f64)>,
    /// That of −grad f, unless it is zero.
    descent: Option<f64>,
    is_feasible: bool,
    tangent: Cone,
    gradients: Cone,
}

impl Cones {
    /// A constraint is active if its boundary is no farther than `near`, to first order.
    fn new(evaluator: &Evaluator, p: &[f64], near: f64) -> Option<Self> {
        let mut local = Local::new(
            evaluator,
            Geometry::Manifold,
            Function::Lagrangian(&[], &[]),
            p,
        )?;
        let first = local.any_outside(&[])?;
        let basis = [first.clone(), local.any_outside(&[first])?];
        let polar = |local: &Local, v: &[f64]| {
            let [x, y] = basis.each_ref().map(|e| local.inner(e, v));
            (x.hypot(y), y.atan2(x))
        };
        let (mut active, mut is_feasible) = (Vec::new(), true);
        for constraint in ScalarConstraint::all(&evaluator.outline.constraints).take(1000) {
            let index = constraint.index
                + if constraint.equality {
                    local.inequalities()
                } else {
                    0
                };
            let (value, normal) = (local.constraints[index], local.normal(index));
            let (length, angle) = polar(&local, &normal);
            match value.abs() <= near * length {
                true => active.extend((length > 0.0).then_some((constraint, angle))),
                false => is_feasible &= value < 0.0 && !constraint.equality,
            }
        }
        active.truncate(MOST_ACTIVE);
        // An equality is two inequalities, with opposite gradients.
        let both_ways = |&(constraint, angle): &(ScalarConstraint, f64)| {
            [
                angle,
                angle + if constraint.equality { TAU / 2.0 } else { 0.0 },
            ]
        };
        let tangent = Cone::polar(&active.iter().flat_map(both_ways).collect::<Vec<_>>());
        let (length, uphill) = polar(&local, &local.gradient);
        // The gradient counts as zero if it vanishes within a fraction of a pixel.
        let products = basis.each_ref().map(|e| local.hessian(e));
        let curvature = products
            .iter()
            .map(|product| polar(&local, product).0)
            .fold(0.0, f64::max);
        Some(Self {
            descent: (length > 0.02 * near * curvature).then_some(uphill + TAU / 2.0),
            gradients: Cone::polar(&tangent.generators()),
            basis,
            active,
            is_feasible,
            tangent,
        })
    }

    /// What the picture shows. It is as exact as the picture is, and no verdict of the solver.
    fn finding(&self) -> &'static str {
        match self.descent {
            _ if !self.is_feasible => "The point is infeasible",
            None => "The gradient is zero",
            Some(_) if self.active.is_empty() => "No constraint is active",
            Some(angle) if self.gradients.contains(angle) => {
                "The pull lies in the cone of gradients"
            }
            Some(_) => "The pull lies outside the cone of gradients",
        }
    }
}

pub(crate) fn are_shown(view: &PanelView, evaluator: &Evaluator) -> bool {
    view.show.has(Layer::Cones)
        && Layer::Cones.applies(&evaluator.outline, view.show)
        && !view.leaves_the_manifold()
}

fn at(projected: &ProjectedSurface, view: &PanelView, evaluator: &Evaluator) -> Option<Cones> {
    Cones::new(evaluator, view.point(), NEAR / projected.projection.scale)
}

pub(crate) fn describe(
    projected: &ProjectedSurface,
    view: &PanelView,
    evaluator: &Evaluator,
) -> Option<String> {
    let cones = at(projected, view, evaluator)?;
    let names: Vec<String> = cones
        .active
        .iter()
        .map(|(constraint, _)| constraint.name())
        .collect();
    let names = if names.is_empty() {
        "none".into()
    } else {
        names.join(", ")
    };
    Some(format!(
        "Cones are drawn for the active constraints: {names}. {}.",
        cones.finding()
    ))
}

pub(super) fn draw(
    drawing: &mut Drawing,
    projected: &ProjectedSurface,
    view: &PanelView,
    evaluator: &Evaluator,
) {
    let (ProjectedSurface { space, projection }, p) = (projected, view.point());
    let world = space.locate(p, projection);
    let (origin, weight) = (projection.screen(world), weight(drawing.size));
    let Some(cones) = at(projected, view, evaluator).filter(|_| drawing.clip.contains(origin))
    else {
        return;
    };
    let [across, up] = cones.basis.each_ref().map(|e| space.push(p, e));
    let tip = |angle: f64, share: f64| {
        let way = (across * angle.cos() + up * angle.sin()).normalize();
        projection.screen(world + way * (share * reach(projection)))
    };
    // A small picture has no room for the key or for the arrows' names.
    let is_narrow = drawing.clip.width() < 280.0 || drawing.clip.height() < 180.0;
    tangent_plane(drawing, projected, p);
    let both = [
        (&cones.tangent, TANGENT, "linearised cone"),
        (&cones.gradients, GRADIENTS, "cone of gradients"),
    ];
    for (row, (cone, colour, name)) in both.into_iter().enumerate().filter(|_| cones.is_feasible) {
        for &[from, to] in &cone.0 {
            let rim = spaced(from, to, 32).map(|angle| tip(angle, 1.1));
            drawing.polygon(rim.clone().chain([origin]), colour.faded(0.42));
            drawing.line(rim, Pen::new(colour, 2.0));
            if to - from <= ALIKE {
                drawing.line(
                    [origin, tip(from, 1.1)],
                    Pen::new(colour.faded(0.6), 6.0 * weight),
                );
            }
        }
        if !is_narrow {
            legend::swatch(drawing, 1 + row, name, colour.mix(WHITE, 0.45), &view.theme);
        }
    }

    let pull = if evaluator.outline.maximize {
        "grad f"
    } else {
        "−grad f"
    };
    let gradient = |&(constraint, angle): &(ScalarConstraint, f64)| {
        (
            tip(angle, 0.75),
            format!("grad {}", constraint.name()),
            colour::constraint(constraint.entry),
        )
    };
    let descent = cones
        .descent
        .map(|angle| (tip(angle, 1.0), pull.into(), DARK));
    let arrows: Vec<(Xy, String, Colour)> = descent
        .into_iter()
        .chain(cones.active.iter().map(gradient))
        .collect();
    for (tip, _, colour) in &arrows {
        drawing.edged_arrow(origin, *tip, Pen::new(*colour, 2.6 * weight));
    }
    if is_narrow {
        let brief = cones
            .finding()
            .replace("The pull lies", "Pull")
            .replace(" of gradients", "");
        return legend::note(drawing, 0, &brief, &view.theme);
    }
    legend::note(drawing, 0, cones.finding(), &view.theme);
    let tips = arrows.iter().map(|(tip, ..)| *tip).chain([origin]);
    let taken: Vec<Rect> = tips
        .map(|tip| Rect::around(tip, [10.0; 2]))
        .chain(key_places(drawing))
        .collect();
    for (tip, name, colour) in &arrows {
        drawing.name(*tip, origin, name, *colour, &taken);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use riemann_model::experiment::Experiment;

    /// Which of the eight points of the compass lie in each cone at the origin, from the east and anticlockwise.
    fn compass(cost: &str, constraints: &str) -> (String, String, &'static str) {
        let text =
            format!("manifold = 'euclidean(2)'\nminimize = '{cost}'\nsubject_to = [{constraints}]");
        let experiment = Experiment::parse(&text).unwrap();
        let evaluator = Evaluator::new(experiment.outline().clone().into(), &experiment);
        let cones = Cones::new(&evaluator, &[0.0, 0.0], 0.01).unwrap();
        let within = |cone: &Cone| {
            let mark = |eighth: i32| {
                let (y, x) = (f64::from(eighth) * TAU / 8.0).sin_cos();
                let [a, b] = cones.basis.each_ref().map(|e| e[0] * x + e[1] * y);
                if cone.contains(b.atan2(a)) { '#' } else { '.' }
            };
            (0..8).map(mark).collect()
        };
        (
            within(&cones.tangent),
            within(&cones.gradients),
            cones.finding(),
        )
    }

    #[test]
    fn the_cones_are_those_of_a_corner_a_wall_a_curve_a_cusp_and_open_ground() {
        let (inside, outside) = (
            "The pull lies in the cone of gradients",
            "The pull lies outside the cone of gradients",
        );
        for (cost, constraints, tangent, gradients, finding) in [
            ("1e-9*y", "'y >= 0'", "#####...", "......#.", inside),
            (
                "x^2 + y^2",
                "'y >= 0'",
                "#####...",
                "......#.",
                "The gradient is zero",
            ),
            (
                "x + 2*y",
                "'x >= 0', 'y >= 0'",
                "###.....",
                "....###.",
                inside,
            ),
            (
                "x - 2*y",
                "'x >= 0', 'y >= 0'",
                "###.....",
                "....###.",
                outside,
            ),
            ("y", "'y >= 0', 'x <= 1'", "#####...", "......#.", inside),
            ("-y", "'y = x^2'", "#...#...", "..#...#.", inside),
            ("x", "'y >= 0', 'y <= x^3'", "#...#...", "..#...#.", outside),
            ("x", "'x = 0', 'y = 0'", "........", "########", inside),
            (
                "x",
                "'x <= 1'",
                "########",
                "........",
                "No constraint is active",
            ),
            (
                "x",
                "'x >= 1'",
                "########",
                "........",
                "The point is infeasible",
            ),
        ] {
            assert_eq!(
                compass(cost, constraints),
                (tangent.into(), gradients.into(), finding),
                "{constraints}"
            );
        }
    }
}
