//! A scene of marks beside the manifold or in its place: in the plane, in space, or on charts.

use super::{Figure, Ground};
use crate::plot::chart::Frame;
use crate::plot::draw::axis::Axis;
use crate::plot::draw::drawing::{Align, Drawing, Pen, SMALL, fitted};
use crate::plot::draw::geometry::{Rect, Xy, extent};
use crate::plot::sample::evaluator::Evaluator;
use crate::plot::scene::panel::PanelView;
use crate::plot::scene::space::Space;
use crate::plot::scene::space::projected::ProjectedSurface;
use crate::plot::scene::space::projection::{Projection, World, over};
use riemann_model::internal::{Camera, MarkKind, Marks, Outline, Picture};

/// The height of the line above a chart, which names its vertical axis.
const TITLE: f64 = 14.0;
/// From this ratio of width to height, the parts of a scene stand side by side.
const WIDE: f64 = 1.5;

/// What is left of a picture for the manifold, and the place of the scene if there is one.
pub(crate) fn split(outline: &Outline, size: Xy) -> (Xy, Option<Rect>) {
    let (whole, [width, height]) = (Rect::sized(size), size.map(|side| (side / 2.0).round()));
    match outline.marks.beside.is_empty() {
        true => (size, None),
        false if outline.picture == Picture::Scene => (size, Some(whole)),
        false if size[0] >= size[1] => (
            [width, size[1]],
            Some(whole.inset(width + 4.0, 0.0, 0.0, 0.0)),
        ),
        false => (
            [size[0], height],
            Some(whole.inset(0.0, height + 4.0, 0.0, 0.0)),
        ),
    }
}

/// Whether the scene is in space, and so turns with the camera.
pub(crate) fn is_solid(marks: &Marks) -> bool {
    marks.beside.first().is_some_and(|mark| mark.entries == 3)
}

/// Draws the axes of a chart that holds these ranges, and leaves the clip on the room between them.
fn chart(drawing: &mut Drawing, view: &PanelView, [x, y]: [Xy; 2], names: [&str; 2]) -> Frame {
    let (outer, theme) = (drawing.clip, &view.theme);
    let (x, y) = (Axis::spanning(x, 0.01), Axis::spanning(y, 0.04));
    let frame = Frame::within(outer.inset(0.0, TITLE, 0.0, 0.0), x, y);
    let x_name = fitted(names[0], SMALL, outer.width() / 2.0);
    frame.draw(drawing, theme, Pen::new(theme.grid, 1.0), &x_name, false);
    drawing.text(
        [outer.left + 2.0, outer.top + 9.0],
        &fitted(names[1], SMALL, outer.width() - 4.0),
        SMALL,
        theme.ink,
        Align::Left,
    );
    drawing.clip = frame.rect;
    frame
}

/// The scene at the view's point and at its twin's. Each frame begins a part of its own. A part's scale
/// holds its frame, or else its marks, at the start and the end of both runs.
pub(crate) fn draw(
    view: &PanelView,
    twin: Option<PanelView>,
    evaluator: &mut Evaluator,
    size: Xy,
) -> Drawing {
    let outline = evaluator.outline.clone();
    let project = |place: Rect, camera: Camera| match is_solid(&outline.marks) {
        true => Projection::solid(
            place,
            Camera {
                yaw: view.camera.yaw,
                pitch: view.camera.pitch,
                ..camera
            },
        ),
        false => Projection::flat(place, camera),
    };
    let at_anchors = view.anchors().map(|p| evaluator.marks(p));
    let values = evaluator.marks(view.point());
    let twin = twin.map(|twin| (twin.panel, evaluator.marks(twin.point())));
    let parts = || (outline.marks.beside).chunk_by(|_, next| next.kind != MarkKind::Frame);
    // The axis of the screen along which the parts follow one another.
    let along = usize::from(size[0] < WIDE * size[1]);
    let (mut drawing, mut part) = (Drawing::new(size), size);
    part[along] /= parts().count() as f64;
    for (index, marks) in parts().enumerate() {
        let mut centre = part.map(|side| side / 2.0);
        centre[along] += index as f64 * part[along];
        let place = Rect::around(centre, part);
        let unit = project(place, over([0.0; 2], 1.0));
        let (ground, is_framed) = (Ground::Free(unit.axes()), marks[0].kind == MarkKind::Frame);
        let mut seen: Vec<World> = Vec::new();
        for values in &at_anchors {
            match is_framed {
                true => seen.extend(ground.figure(&marks[0], values).anchors),
                false => seen.extend(
                    ground
                        .figures(marks, values)
                        .iter()
                        .flat_map(Figure::places),
                ),
            }
        }
        let [x, y] = [0, 1].map(|axis| {
            let turned = seen.iter().map(|&world| unit.turned(world));
            let near = turned.filter(|place| is_framed || place.amax() < 1e9);
            extent(near.map(|place| place[axis])).unwrap_or([-1.0, 1.0])
        });
        let mut figures = ground.figures(marks, &values);
        let mut second = (twin.as_ref()).map_or(Vec::new(), |(_, values)| {
            ground.moving_figures(marks, values)
        });
        drawing.clip = place;
        let projection = if let [x_name, y_name] = &marks[0].axes[..] {
            let frame = chart(&mut drawing, view, [x, y], [x_name, y_name]);
            // Each axis has a scale of its own, so the figures move to where `unit` shows them rightly.
            for figure in figures.iter_mut().chain(&mut second) {
                figure.shift(&|world| unit.world(frame.at([world.x, world.y])));
            }
            unit
        } else {
            drawing.line(
                place.inset(0.5, 0.5, 0.5, 0.5).outline(),
                Pen::new(view.theme.grid, 1.0),
            );
            // Without a frame, the margin is for the names.
            let margin = if is_framed { [4.0; 2] } else { [50.0, 44.0] };
            let scale = ((part[0] - margin[0]).max(10.0) / (x[1] - x[0]))
                .min((part[1] - margin[1]).max(10.0) / (y[1] - y[0]))
                .min(1e9);
            let centre = [x[0].midpoint(x[1]), y[0].midpoint(y[1])];
            project(place, over(centre, unit.scale / scale))
        };
        let projected = ProjectedSurface {
            space: Space::PLANE,
            projection,
        };
        let ink = view.theme.ink;
        super::draw(
            &mut drawing,
            &projected,
            &figures,
            (view.panel, ink),
            true,
            false,
        );
        if let Some((panel, _)) = twin {
            super::draw(&mut drawing, &projected, &second, (panel, ink), true, true);
        }
        super::name(&mut drawing, &projected, &figures, view.panel, &[]);
    }
    drawing
}
