//! Every axis can be read, whatever its range and the size of its chart.

use super::*;
use crate::plot::draw::axis::Axis;
use crate::plot::draw::drawing::{Align, text_width};
use crate::plot::draw::geometry::Xy;

fn chart(x: Axis, y: Axis, counted: bool) -> Chart {
    Chart {
        counted,
        ..Chart::new(x, y, "evaluations", Vec::new())
    }
}

/// The numbers under the frame and those on its left, each with the place that it covers.
fn labels(chart: &Chart, size: Xy) -> [Vec<(String, Rect)>; 2] {
    let (mut labels, frame) = ([Vec::new(), Vec::new()], chart.frame(size).rect);
    for shape in chart.draw(size, &Theme::LIGHT).shapes {
        if let Shape::Text {
            at,
            text,
            size,
            align,
            ..
        } = shape
            && !text.starts_with(char::is_alphabetic)
        {
            let (width, is_left) = (text_width(&text, size), align == Align::Right);
            assert!(if is_left {
                at[0] < frame.left
            } else {
                at[1] > frame.bottom
            });
            let centre = [at[0] - if is_left { width / 2.0 } else { 0.0 }, at[1]];
            labels[usize::from(is_left)].push((text, Rect::around(centre, [width, 0.9 * size])));
        }
    }
    labels
}

/// Two values of any size, which may be far apart, very close or the same.
fn values() -> impl Strategy<Value = [f64; 2]> {
    let middle = prop_oneof![
        Just(0.0),
        -9.0..9.0,
        (-9.0..9.0, -30..30)
            .prop_map(|(digits, exponent): (f64, i32)| digits * 10f64.powi(exponent))
    ];
    let spread = prop_oneof![
        Just(0.0),
        0.0..30.0,
        (-17.0..20.0).prop_map(|exponent| 10f64.powf(exponent))
    ];
    (middle, spread).prop_map(|(value, spread): (f64, f64)| {
        [
            value,
            value + spread * if value == 0.0 { 1.0 } else { value.abs() },
        ]
    })
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 20_000, rng_seed: RngSeed::Fixed(7), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn every_axis_has_two_labels_that_differ_and_stand_clear(
        width in prop_oneof![170.0..260.0, 260.0..1400.0],
        height in prop_oneof![80.0..110.0, 110.0..700.0],
        count in prop::option::of(prop_oneof![1..12u32, 12..3_000_000u32]),
        across in values(),
        up in values(),
        is_logarithmic: bool,
    ) {
        let x = count.map_or(Axis::spanning(across, 0.0), |count| Axis::linear(0.0, count.into()));
        let y = match is_logarithmic {
            true => Axis::logarithmic(up.map(f64::abs), 0.0),
            false => Axis::spanning(up, 0.08),
        };
        // Only charts of counts are as narrow as a phone's half.
        let size = [width + if count.is_some() { 0.0 } else { 90.0 }, height];
        let sheet = Rect::sized(size).inset(-0.5, -0.5, -0.5, -0.5);
        for labels in labels(&chart(x, y, count.is_some()), size) {
            prop_assert!(labels.len() >= 2, "{labels:?}");
            for (index, (text, place)) in labels.iter().enumerate() {
                prop_assert!(place.outline().iter().all(|&corner| sheet.contains(corner)), "{labels:?}");
                for (other, there) in &labels[..index] {
                    prop_assert!(text != other && !place.overlaps(*there), "{labels:?}");
                }
            }
        }
    }
}

#[test]
fn a_large_chart_has_large_labels_at_the_places_of_its_frame() {
    let (chart, size) = (
        chart(Axis::linear(0.0, 90.0), Axis::linear(0.0, 1.0), true),
        [1200.0, 600.0],
    );
    let [across, up] = labels(&chart, size);
    assert!(across.len() >= 5 && up.len() >= 5);
    for (text, place) in across {
        assert!(place.height() > 17.0);
        assert!(
            (chart.frame(size).x_at(place.centre()) - text.parse::<f64>().unwrap()).abs() < 1e-9
        );
    }
}
