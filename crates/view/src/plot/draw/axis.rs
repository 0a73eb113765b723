//! Axes: ranges, ticks and their labels.

use super::geometry::extent;
use crate::explain::{in_print, power_of_ten};

/// Values beyond this are drawn as if they were infinite, so that no range overflows.
const LARGEST: f64 = 1e150;
/// A range that is narrower than this share of its values is labelled from an origin within it.
const NARROW: f64 = 2e-5;

/// A value and its label.
pub(crate) type Tick = (f64, String);

/// A range of values, or of their common logarithms. It is finite and never empty.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Axis {
    low: f64,
    high: f64,
    log: bool,
}

impl Axis {
    pub fn linear(low: f64, high: f64) -> Self {
        Self::spanning([low, high], 0.0)
    }

    /// The range of the values, widened at both ends by the share `padding`.
    pub fn spanning(values: impl IntoIterator<Item = f64>, padding: f64) -> Self {
        let [low, high] =
            extent(values.into_iter().filter(|v| v.abs() < LARGEST)).unwrap_or([0.0, 1.0]);
        let size = low.abs().max(high.abs());
        let flat = high - low <= (1e-13 * size).max(1.0 / LARGEST);
        let pad = if flat {
            (0.1 * size).max(0.1)
        } else {
            padding * (high - low)
        };
        Self {
            low: low - pad,
            high: high + pad,
            log: false,
        }
    }

    /// A logarithmic range of at least a decade. Values under `floor`, zero among them, are drawn
    /// at the bottom.
    pub fn logarithmic(values: impl IntoIterator<Item = f64>, floor: f64) -> Self {
        let exponents = values
            .into_iter()
            .filter(|&v| v > 0.0 && v < LARGEST)
            .map(|v| v.max(floor).max(1.0 / LARGEST).log10());
        let [low, high] = extent(exponents).unwrap_or([0.0, 0.0]);
        let pad = (0.06 * (high - low)).max(0.55 - (high - low) / 2.0);
        Self {
            low: low - pad,
            high: high + pad,
            log: true,
        }
    }

    /// A logarithmic range with exactly these ends.
    pub fn decades(low: f64, high: f64) -> Self {
        Self {
            low: low.log10(),
            high: high.log10(),
            log: true,
        }
    }

    /// The range that holds both, if they have the same kind of scale.
    pub fn joined(self, other: Self) -> Self {
        match self.log == other.log {
            true => Self {
                low: self.low.min(other.low),
                high: self.high.max(other.high),
                ..self
            },
            false => self,
        }
    }

    /// Where `value` lies: 0 at the low end and 1 at the high one.
    pub fn share(self, value: f64) -> f64 {
        let position = match self.log {
            true if !value.is_nan() => value.max(0.0).log10().max(self.low),
            _ => value,
        };
        (position - self.low) / (self.high - self.low)
    }

    /// The value at a share of the range.
    pub fn value(self, share: f64) -> f64 {
        let position = self.low + share * (self.high - self.low);
        if self.log {
            10f64.powf(position)
        } else {
            position
        }
    }

    /// The value from which the labels count, if they would otherwise differ only in far digits.
    pub fn origin(self) -> Option<Tick> {
        if self.log || self.high - self.low >= NARROW * self.low.abs() {
            return None;
        }
        let rounded = |digits: usize| {
            let value: f64 = format!("{:.*e}", digits - 1, self.value(0.5))
                .parse()
                .ok()?;
            (self.low..=self.high)
                .contains(&value)
                .then(|| (value, in_print(value, digits)))
        };
        (1..=17).find_map(rounded)
    }

    /// At least two round values and at most `room`, with their labels.
    pub fn ticks(self, room: usize) -> Vec<Tick> {
        match self.log {
            true => self.powers(room.max(2)),
            false => self.multiples(room.max(2), i32::MIN),
        }
    }

    /// The same for a count, which has whole values only.
    pub fn whole_ticks(self, room: usize) -> Vec<Tick> {
        self.multiples(room.max(2), 0)
    }

    /// Multiples of 1, 2 or 5 times a power of ten, whose exponent is at least `finest`.
    fn multiples(self, room: usize, finest: i32) -> Vec<Tick> {
        let origin = self.origin().map(|(value, _)| value);
        let [low, high] = [self.low, self.high].map(|end| end - origin.unwrap_or(0.0));
        let top = ((high - low).log10().floor() as i32).max(finest);
        let steps = ((top - 2).max(finest)..=top)
            .rev()
            .flat_map(|exponent| [5.0, 2.0, 1.0].map(|digit| digit * 10f64.powi(exponent)));
        let mut values = Vec::new();
        for step in steps {
            // A value that only rounding puts outside the range is kept.
            let multiples = (low / step - 1e-9).ceil() as i64..=(high / step + 1e-9).floor() as i64;
            if multiples.clone().count() > room && values.len() >= 2 {
                break;
            }
            values = multiples.map(|multiple| multiple as f64 * step).collect();
        }
        let tick = |value: f64| {
            let sign = if origin.is_some() && value > 0.0 {
                "+"
            } else {
                ""
            };
            (
                origin.unwrap_or(0.0) + value,
                format!("{sign}{}", in_print(value, 9)),
            )
        };
        thinned(values, room).map(tick).collect()
    }

    /// Powers of ten and, if there are few, some of their multiples.
    fn powers(self, room: usize) -> Vec<Tick> {
        let (first, last) = (self.low.ceil() as i32, self.high.floor() as i32);
        let digits: &[f64] = match self.high - self.low <= 2.0 && room >= 7 {
            true => &[1.0, 2.0, 5.0],
            false if last <= first => &[1.0, 3.0],
            false => {
                let step = (last - first) / room as i32 + 1;
                let mut exponents: Vec<i32> = (first..=last).filter(|e| e % step == 0).collect();
                if exponents.len() < 2 {
                    exponents = thinned((first..=last).collect(), room).collect();
                }
                let tick = |exponent: i32| (10f64.powi(exponent), power_of_ten(exponent.into()));
                return exponents.into_iter().map(tick).collect();
            }
        };
        let values = (first - 1..=last)
            .flat_map(|exponent| digits.iter().map(move |digit| digit * 10f64.powi(exponent)))
            .filter(|value| (self.low..=self.high).contains(&value.log10()));
        let tick = |value: f64| (value, in_print(value, 1));
        thinned(values.collect(), room).map(tick).collect()
    }
}

/// At most `room` of the values, evenly spaced and as far apart as can be.
fn thinned<T>(values: Vec<T>, room: usize) -> impl Iterator<Item = T> {
    let stride = match values.len() {
        count if count <= room => 1,
        count if room == 2 => count - 1,
        count => count.div_ceil(room),
    };
    values.into_iter().step_by(stride)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn labels(axis: Axis) -> String {
        axis.ticks(5)
            .into_iter()
            .map(|(_, label)| label)
            .collect::<Vec<_>>()
            .join(" ")
    }

    #[test]
    fn ticks_are_round_at_any_scale() {
        assert_eq!(labels(Axis::linear(-0.1, 0.75)), "0 0.2 0.4 0.6");
        assert_eq!(
            labels(Axis::linear(0.9e-20, 4.1e-20)),
            "10⁻²⁰ 2×10⁻²⁰ 3×10⁻²⁰ 4×10⁻²⁰"
        );
        assert_eq!(
            labels(Axis::linear(5.43209, 5.43241)),
            "5.4321 5.4322 5.4323 5.4324"
        );
        assert_eq!(
            labels(Axis::logarithmic([1e-7, 2.0], 1e-12)),
            "10⁻⁶ 10⁻⁴ 10⁻² 1"
        );
        assert_eq!(labels(Axis::logarithmic([1.0, 3.3], 1e-12)), "1 3");
        assert_eq!(labels(Axis::logarithmic([3.0, 33.0], 1e-12)), "3 10 30");
    }

    #[test]
    fn a_narrow_range_is_labelled_from_a_round_value_within_it() {
        let axis = Axis::linear(5.4321 - 1.1e-9, 5.4321 + 2.1e-9);
        assert_eq!(axis.origin().unwrap().1, "5.4321");
        assert_eq!(labels(axis), "−10⁻⁹ 0 +10⁻⁹ +2×10⁻⁹");
    }

    #[test]
    fn zero_sits_at_the_bottom_of_a_logarithmic_axis() {
        let axis = Axis::logarithmic([0.0, 1e-3, f64::INFINITY, f64::NAN], 1e-12);
        assert_eq!(axis.share(0.0), 0.0);
        assert!((axis.share(1e-3) - 0.5).abs() < 1e-12);
        assert!(axis.share(f64::NAN).is_nan());
    }
}
