//! Data points, each in the colour of the column in which its row of the point is largest.

use crate::plot::chart::Frame;
use crate::plot::draw::axis::Axis;
use crate::plot::draw::colour::{self, GREY};
use crate::plot::draw::drawing::{Align, Drawing, Marker, Pen, SMALL, fitted};
use crate::plot::draw::geometry::{Rect, Xy};
use crate::plot::scene::panel::PanelView;
use riemann_core::gather::sort_by;

const MOST_POINTS: usize = 2000;

/// The column of row `i`'s largest entry, and that entry's share of the row: 1 once it stands alone.
fn membership(p: &[f64], rows: usize, i: usize) -> (usize, f64) {
    let row = || p.iter().skip(i).step_by(rows);
    let (cluster, most) =
        row().enumerate().fold(
            (0, f64::MIN),
            |best, (j, &v)| if v > best.1 { (j, v) } else { best },
        );
    (cluster, most.max(0.0) / row().map(|v| v.abs()).sum::<f64>())
}

/// For each column of `p`, the column of `reference` whose colour it takes. The order of the columns
/// is arbitrary, so they are paired by the points that they share, the largest overlap first.
fn matched(p: &[f64], reference: &[f64], rows: usize) -> Vec<usize> {
    let count = p.len() / rows.max(1);
    let mut pairs: Vec<[usize; 2]> = (0..rows)
        .map(|i| [p, reference].map(|point| membership(point, rows, i).0))
        .collect();
    sort_by(&mut pairs, Ord::cmp);
    let mut overlaps: Vec<_> = pairs.chunk_by(|a, b| a == b).collect();
    sort_by(&mut overlaps, |a, b| b.len().cmp(&a.len()));
    let (mut partners, mut is_taken) = (vec![None; count], vec![false; count]);
    for [own, other] in overlaps.into_iter().map(|overlap| overlap[0]) {
        if partners[own].is_none() && !is_taken[other] {
            (partners[own], is_taken[other]) = (Some(other), true);
        }
    }
    let mut free = (0..count).filter(|&column| !is_taken[column]);
    let complete = |partner: Option<usize>| partner.or_else(|| free.next());
    partners.into_iter().filter_map(complete).collect()
}

pub(crate) fn draw(view: &PanelView, points: &[Xy], [x_name, y_name]: &[String; 2]) -> Drawing {
    let (mut drawing, theme, p) = (Drawing::new(view.size), &view.theme, view.point());
    let [x, y] = [0, 1].map(|axis| Axis::spanning(points.iter().map(|point| point[axis]), 0.06));
    let frame = Frame::within(Rect::sized(view.size).inset(0.0, 14.0, 0.0, 0.0), x, y);
    let room = view.size[0] / 2.0 - 10.0;
    frame.draw(
        &mut drawing,
        theme,
        Pen::new(theme.grid, 1.0),
        &fitted(x_name, SMALL, room),
        false,
    );
    drawing.text(
        [2.0, 9.0],
        &fitted(y_name, SMALL, room),
        SMALL,
        theme.muted,
        Align::Left,
    );

    let mut sizes = vec![0; p.len() / points.len().max(1)];
    // Both panels take their colours from where the left run ends.
    let reference = view.anchors()[2 + view.panel];
    let clusters = matched(p, reference, points.len());
    for (i, &point) in points.iter().enumerate() {
        let (column, share) = membership(p, points.len(), i);
        let cluster = clusters[column];
        sizes[cluster] += 1;
        if i % points.len().div_ceil(MOST_POINTS) == 0 {
            // A point that is still shared between clusters is small and grey.
            let sure = if share.is_nan() { 0.0 } else { share * share };
            drawing.rimmed(
                frame.at(point),
                Marker::nth(cluster),
                2.4 + 1.6 * sure,
                GREY.mix(colour::category(cluster), sure),
            );
        }
    }
    let sizes: Vec<String> = sizes.iter().map(usize::to_string).collect();
    let summary = fitted(&format!("sizes {}", sizes.join(", ")), SMALL, room);
    drawing.text(
        [frame.rect.right, 9.0],
        &summary,
        SMALL,
        theme.ink,
        Align::Right,
    );
    drawing
}
