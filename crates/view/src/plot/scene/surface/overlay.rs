//! Everything on a surface that depends on the run, or moves with the cursor.

use std::rc::Rc;

use super::sampled::Boundary;
use super::{central_path, cones, forces, labels, step, trail, window};
use crate::plot::diagram::section::Sections;
use crate::plot::diagram::slice::Slice;
use crate::plot::draw::colour::DARK;
use crate::plot::draw::drawing::{Drawing, Pen};
use crate::plot::draw::geometry::{Xy, between, distance, spaced};
use crate::plot::draw::legend;
use crate::plot::layers::Layer;
use crate::plot::sample::evaluator::Evaluator;
use crate::plot::scene::marks::OnSurface;
use crate::plot::scene::panel::PanelView;
use crate::plot::scene::space::Space;
use crate::plot::scene::space::projected::ProjectedSurface;
use riemann_core::internal::CentralPath;
use riemann_model::internal::InnerStep;

/// What is drawn besides the view's own path.
pub(crate) struct Extras<'a> {
    pub boundaries: &'a [Boundary],
    pub marks: OnSurface<'a>,
    /// The other run, if both are on one picture.
    pub twin: Option<PanelView<'a>>,
    pub step: Option<InnerStep>,
    /// The central path of the view's run, and that of its twin.
    pub paths: [Option<Rc<CentralPath>>; 2],
}

pub(crate) fn draw(
    drawing: &mut Drawing,
    projected: &ProjectedSurface,
    view: &PanelView,
    mut evaluator: Option<&mut Evaluator>,
    extras: Extras,
) {
    let has_forces = forces::are_shown(view);
    if has_forces && evaluator.is_some() {
        forces::tangent_plane(drawing, projected, &view.row().point);
    }
    labels::corners(drawing, projected, &view.theme);
    let mut action = labels::action(projected, view);
    action.extend(
        extras
            .twin
            .iter()
            .flat_map(|twin| labels::action(projected, twin)),
    );
    let views = [Some(view), extras.twin.as_ref()]
        .into_iter()
        .zip(&extras.paths);
    let paths: Vec<_> = views
        .filter_map(|(view, path)| view.zip(path.as_deref()))
        .collect();
    for (view, path) in &paths {
        action.extend(central_path::curve(drawing, projected, view, path));
    }
    extras.marks.draw(drawing, projected, view.panel, DARK);
    if let Some(evaluator) = evaluator.as_deref().filter(|_| view.show.has(Layer::Slice)) {
        for view in extras.twin.iter().chain([view]) {
            action.extend(geodesic(drawing, projected, view, evaluator));
        }
    }
    // The cones at the start would cover its name.
    let is_under_cones = view.show.has(Layer::Cones) && view.point() == view.start();
    if extras.step.is_none() && !is_under_cones {
        labels::start(drawing, projected, view, &action);
    }
    // An inner step has names enough of its own.
    if extras.step.is_none() || !view.show.has(Layer::Step) {
        let busy = labels::busy_places(drawing, &action);
        extras.marks.name(drawing, projected, view.panel, &busy);
        labels::boundaries(drawing, projected, extras.boundaries.iter(), &action);
    }
    if let Some(evaluator) = evaluator.as_mut().filter(|_| view.show.has(Layer::Section)) {
        cut(drawing, projected, view, evaluator);
    }
    for view in extras.twin.iter().chain([view]) {
        trail::path(drawing, projected, view);
    }
    if let Some(evaluator) = evaluator
        .as_deref()
        .filter(|evaluator| cones::are_shown(view, evaluator))
    {
        cones::draw(drawing, projected, view, evaluator);
    }
    if let Some(evaluator) = evaluator.filter(|_| has_forces) {
        forces::arrows(drawing, projected, evaluator, view.row());
    }
    extras
        .twin
        .iter()
        .for_each(|twin| trail::head(drawing, projected, twin));
    extras
        .step
        .iter()
        .for_each(|inner| step::draw(drawing, projected, view, inner));
    if extras
        .step
        .as_ref()
        .is_none_or(|inner| inner.from != view.point())
    {
        trail::head(drawing, projected, view);
    }
    for (view, path) in &paths {
        central_path::target(drawing, projected, view, path);
    }
    if let Some((view, _)) = paths.first() {
        central_path::key(drawing, view, extras.twin.is_some());
    }
    view.guess
        .into_iter()
        .for_each(|guess| trail::guess(drawing, projected, guess));
    scale_bar(drawing, projected, view);
}

/// The line of the cross-section.
fn cut(
    drawing: &mut Drawing,
    projected: &ProjectedSurface,
    view: &PanelView,
    evaluator: &mut Evaluator,
) {
    if let [Some(section), _] = Sections::new(evaluator, [view.row(), view.twin().row()]).cuts {
        let points: Vec<&[f64]> = section
            .points
            .iter()
            .step_by(8)
            .map(|(_, point)| point.as_slice())
            .collect();
        projected.curve(
            drawing,
            &projected.route(&points),
            Pen::new(DARK, 1.3).dashed(),
            None,
        );
    }
}

/// The geodesic of the slice, with an arrow in the direction in which its distance is positive.
/// Returns places along the arrow, which labels should keep clear of.
fn geodesic(
    drawing: &mut Drawing,
    projected: &ProjectedSurface,
    view: &PanelView,
    evaluator: &Evaluator,
) -> Vec<Xy> {
    let Ok(Slice {
        local,
        direction,
        ends,
        ..
    }) = Slice::new(evaluator, view.place(), view.options)
    else {
        return Vec::new();
    };
    let (ProjectedSurface { space, projection }, pen) = (projected, Pen::new(DARK, 1.8));
    let points = spaced(ends[0], ends[1], 24).map(|t| local.along_geodesic(&direction, t));
    let points: Vec<Vec<f64>> = points
        .filter(|point| local.manifold.contains(point))
        .collect();
    let route = projected.route(&points.iter().map(Vec::as_slice).collect::<Vec<_>>());
    projected.curve(drawing, &route, pen, Some(pen.faded(0.25).dashed()));

    let (world, way) = (
        space.locate(&local.point, projection),
        space.push(&local.point, &direction),
    );
    let (from, exposure) = projected.see(world);
    let towards = projection.screen(world + way.normalize() / projection.scale);
    let tip = between(from, towards, 44.0 / distance(from, towards).max(0.5));
    if exposure >= 0.0 {
        drawing.edged_arrow(from, tip, Pen::new(DARK, 3.0));
    }
    spaced(0.0, 1.0, 4)
        .map(|share| between(from, tip, share))
        .collect()
}

/// A length to measure by, once the picture is magnified.
fn scale_bar(drawing: &mut Drawing, projected: &ProjectedSurface, view: &PanelView) {
    let ProjectedSurface { space, projection } = projected;
    let unit = match space {
        Space::Sphere(_) | Space::Disc if window(projected).is_none() => None,
        Space::Sphere(_) => Some(1.0),
        Space::Disc => {
            Some(2.0 / (1.0 - projection.world(projection.frame.centre()).norm_squared()).max(1e-9))
        }
        Space::Square => view.show.has(Layer::Follow).then_some(std::f64::consts::PI),
        Space::Plane { .. } => (view.show.has(Layer::Follow)
            || !(1e-2..=1e4).contains(&projection.scale))
        .then_some(1.0),
        Space::Torus | Space::Triangle => None,
    };
    if let Some(unit) = unit {
        legend::scale_bar(drawing, unit / projection.scale, &view.theme);
    }
}
