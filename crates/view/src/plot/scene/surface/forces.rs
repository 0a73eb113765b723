//! The KKT conditions as a balance of forces in the tangent plane.

use crate::explain::{in_print, indexed, largest};
use crate::plot::draw::colour::{self, Colour, DARK, WHITE};
use crate::plot::draw::drawing::{Drawing, Pen, weight};
use crate::plot::draw::geometry::{Rect, distance, spaced};
use crate::plot::layers::Layer;
use crate::plot::sample::constraint::ScalarConstraint;
use crate::plot::sample::evaluator::Evaluator;
use crate::plot::scene::panel::PanelView;
use crate::plot::scene::space::Space;
use crate::plot::scene::space::across;
use crate::plot::scene::space::projected::ProjectedSurface;
use crate::plot::scene::space::projection::{Projection, World};
use riemann_core::internal::Geometry;
use riemann_core::solver::Iteration;

const MOST_ARROWS: usize = 5;
const LEFT_OVER: Colour = Colour::hex(0xc8102e);

struct Force {
    name: String,
    meaning: String,
    colour: Colour,
    vector: Vec<f64>,
}

/// −grad f, the strongest constraint forces, and last the sum of all forces.
fn balance(evaluator: &mut Evaluator, row: &Iteration) -> Vec<Force> {
    let (p, mu, lambda) = (&row.point, &row.mu_estimate, &row.lambda_estimate);
    let scaled =
        |gradient: Vec<f64>, by: f64| gradient.into_iter().map(|entry| by * entry).collect();
    let name = if evaluator.outline.maximize {
        "grad f"
    } else {
        "−grad f"
    };
    let mut forces = vec![Force {
        name: name.into(),
        meaning: "the pull of the cost".into(),
        colour: DARK,
        vector: scaled(evaluator.gradient(p, 1.0, &[], &[]), -1.0),
    }];
    let all: Vec<ScalarConstraint> =
        ScalarConstraint::all(&evaluator.outline.constraints).collect();
    let sizes: Vec<f64> = all
        .iter()
        .map(|constraint| constraint.of(mu, lambda).abs())
        .collect();
    for constraint in largest(&sizes, MOST_ARROWS)
        .into_iter()
        .map(|index| all[index])
    {
        let multiplier = indexed(
            if constraint.equality { "λ" } else { "μ" },
            constraint.index,
        );
        forces.push(Force {
            name: format!("−{multiplier} grad {}", constraint.name()),
            meaning: format!("the push of {}", constraint.name()),
            colour: colour::constraint(constraint.entry),
            vector: scaled(evaluator.normal(p, constraint), -constraint.of(mu, lambda)),
        });
    }
    let sum = scaled(evaluator.gradient(p, 1.0, mu, lambda), -1.0);
    forces.push(Force {
        name: "left over".into(),
        meaning: "the sum of all forces".into(),
        colour: LEFT_OVER,
        vector: sum,
    });
    forces
}

/// Whether the view has arrows for its forces, which are those of the manifold's own metric.
pub(crate) fn are_shown(view: &PanelView) -> bool {
    // The cones have arrows of their own, in the same place.
    view.show.has(Layer::Forces)
        && !view.show.has(Layer::Cones)
        && view.is_at_outer_iterate()
        && view.run.plan.settings.geometry() == Geometry::Manifold
}

/// The arrows in words, with their lengths in the manifold's metric.
pub(crate) fn describe(evaluator: &mut Evaluator, row: &Iteration) -> String {
    let forces = balance(evaluator, row);
    let words = |force: Force| {
        let length = in_print(evaluator.length(&row.point, &force.vector), 3);
        format!("{}, {}, of length {length}", force.name, force.meaning)
    };
    let forces: Vec<String> = forces.into_iter().map(words).collect();
    format!("Arrows show the forces: {}.", forces.join("; "))
}

/// The length in the world of the longest arrow.
pub(super) fn reach(projection: &Projection) -> f64 {
    0.23 * projection.frame.shorter_side() / projection.scale
}

pub(super) fn tangent_plane(
    drawing: &mut Drawing,
    ProjectedSurface { space, projection }: &ProjectedSurface,
    p: &[f64],
) {
    let world = space.locate(p, projection);
    let [first, second] = across(space.normal(world));
    let edge = spaced(0.0, std::f64::consts::TAU, 48).map(|t| {
        projection.screen(world + (first * t.cos() + second * t.sin()) * 1.1 * reach(projection))
    });
    drawing.polygon(edge.clone(), WHITE.faded(0.45));
    drawing.line(edge, Pen::new(DARK.faded(0.3), 0.8));
}

pub(super) fn arrows(
    drawing: &mut Drawing,
    projected: &ProjectedSurface,
    evaluator: &mut Evaluator,
    row: &Iteration,
) {
    let ProjectedSurface { space, projection } = projected;
    let world = space.locate(&row.point, projection);
    let (origin, weight) = (projection.screen(world), weight(drawing.size));
    if !drawing.clip.contains(origin) {
        return;
    }
    let forces = balance(evaluator, row);
    let pushed: Vec<World> = forces
        .iter()
        .map(|force| space.push(&row.point, &force.vector))
        .collect();
    let longest = pushed.iter().map(World::norm).fold(1e-4, f64::max);
    let tips: Vec<_> = pushed
        .iter()
        .map(|vector| projection.screen(world + vector * (reach(projection) / longest)))
        .collect();
    for (force, &tip) in forces.iter().zip(&tips) {
        drawing.edged_arrow(origin, tip, Pen::new(force.colour, 3.0 * weight));
    }
    let note = format!("left over {}", in_print(row.stationarity, 3));
    drawing.label(
        // The triangle has its own labels in the lower corners.
        projection
            .frame
            .at(if *space == Space::Triangle { 0.5 } else { 0.0 }, 1.0),
        &note,
        LEFT_OVER,
        WHITE.faded(0.88),
    );
    let taken: Vec<Rect> = tips
        .iter()
        .chain([&origin])
        .map(|&tip| Rect::around(tip, [10.0; 2]))
        .chain(super::labels::key_places(drawing))
        .collect();
    for (force, &tip) in forces
        .iter()
        .zip(&tips)
        .filter(|(_, tip)| distance(origin, **tip) > 7.0)
    {
        drawing.name(tip, origin, &force.name, force.colour, &taken);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::plot::scene::space::Space;
    use crate::plot::scene::space::projection::over;
    use crate::plot::tests::solved;

    const FLOOR: &str =
        "manifold = 'euclidean(2)'\nminimize = 'x^2 + 3*y'\nsubject_to = ['2*y >= 0']";

    /// The places of the labels at the solution, in a picture of 300 pixels with this point in its middle.
    fn labels_around(middle: [f64; 2]) -> Vec<Rect> {
        let (experiment, runs) = solved(FLOOR);
        let mut drawing = Drawing::new([300.0; 2]);
        let projected = ProjectedSurface {
            space: Space::Plane { stretch: 1.0 },
            projection: Projection::flat(drawing.clip, over(middle, 1.0)),
        };
        let mut evaluator = Evaluator::new(experiment.outline().clone().into(), &experiment);
        arrows(&mut drawing, &projected, &mut evaluator, runs[0].last());
        drawing.labels()
    }

    #[test]
    fn an_arrow_into_the_corner_keeps_its_name_clear_of_the_note_and_of_its_tip() {
        let places = labels_around([0.7, 0.4]);
        assert_eq!(places.len(), 3);
        for (index, place) in places.iter().enumerate() {
            assert!(!places[..index].iter().any(|other| place.overlaps(*other)));
            // The tip of −grad f: 69 pixels below the solution, which is at (45, 210).
            assert!(!place.contains([45.0, 279.0]));
        }
    }

    #[test]
    fn an_arrow_towards_the_key_of_the_infeasible_side_keeps_its_name_clear_of_it() {
        let places = labels_around([-0.5, -0.35]);
        // The push of the floor ends at (225, 28), just under the key.
        let key = Rect::around([255.0, 10.0], [90.0, 16.0]);
        assert!(!places.iter().any(|place| place.overlaps(key)));
    }

    #[test]
    fn the_forces_on_a_weight_resting_on_a_floor_cancel() {
        let (experiment, runs) = solved(FLOOR);
        let forces = balance(
            &mut Evaluator::new(experiment.outline().clone().into(), &experiment),
            runs[0].history.last().unwrap(),
        );
        assert_eq!(forces[1].name, "−μ₁ grad g₁");
        for (force, expected) in forces.iter().zip([-3.0, 3.0, 0.0]) {
            assert!(
                force.vector[0].abs() < 1e-4 && (force.vector[1] - expected).abs() < 1e-4,
                "{}",
                force.name
            );
        }
    }
}
