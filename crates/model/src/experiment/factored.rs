//! Solving in factors a problem whose points are shown as matrices.
//!
//! A `fixedrank` variable that fits the limits is a matrix in the outline, in plans and in results. If
//! it is large, the solver still works on its factors, and each point is converted on its way in or out.

use std::ops::Range;

use crate::formula::FormulaProblem;
use riemann_core::internal::{Factored, Variables};
use riemann_core::solver::Solution;

/// A problem whose variables differ from the outline's in that some are factored.
pub(super) struct InFactors {
    pub variables: Variables,
    pub problem: FormulaProblem,
}

impl InFactors {
    /// The entries of each variable as it is shown, and as it is solved.
    fn places(&self) -> impl Iterator<Item = (Option<Factored>, [Range<usize>; 2])> {
        self.variables.places().scan(0, |end, (variable, at)| {
            let factored = variable.kind.factors();
            let len = factored
                .map(|own| own.sizes())
                .map_or(at.len(), |[m, n, _]| m * n);
            let shown = *end..*end + len;
            *end = shown.end;
            Some((factored, [shown, at]))
        })
    }

    /// Converts each factored variable of a point, which is as it is shown if `from` is 0, and as it is
    /// solved if that is 1. The variables of kinks, which may follow, stay as they are.
    fn convert(&self, p: &[f64], from: usize, each: fn(&Factored, &[f64]) -> Vec<f64>) -> Vec<f64> {
        let (mut converted, mut end) = (Vec::new(), 0);
        for (factored, places) in self.places().filter(|_| !p.is_empty()) {
            let entries = &p[places[from].clone()];
            converted.extend(factored.map_or_else(|| entries.to_vec(), |own| each(&own, entries)));
            end = places[from].end;
        }
        converted.extend(&p[end..]);
        converted
    }

    /// A start for the solver, and its entries that are random.
    pub fn start(&self, shown: &[f64], drawn: &[Range<usize>]) -> (Vec<f64>, Vec<Range<usize>>) {
        let places = self.places().map(|(_, places)| places);
        let drawn = places.filter(|[shown, _]| drawn.contains(shown));
        let drawn = drawn.map(|[_, solved]| solved).collect();
        (self.convert(shown, 0, Factored::point), drawn)
    }

    /// Turns a point of the solver into the one that is shown.
    pub fn show(&self, p: &mut Vec<f64>) {
        *p = self.convert(p, 1, Factored::matrix);
    }

    /// Makes a solution that of the problem in matrices, whose solver can resume from it.
    pub fn show_solution(&self, solution: &mut Solution) {
        let minima = solution.minima.iter_mut().map(|minimum| &mut minimum.point);
        for point in minima.chain([&mut solution.point, &mut solution.state.point]) {
            self.show(point);
        }
        // Every entry of the matrix has the unit of W.
        let units = &mut solution.state.units;
        for each in [&mut units.sizes, &mut units.origins] {
            *each = self.convert(each, 1, |factored, own| {
                let [m, n, _] = factored.sizes();
                vec![own[own.len() - 1]; m * n]
            });
        }
    }
}
