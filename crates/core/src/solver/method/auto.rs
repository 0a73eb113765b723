//! Chooses between the tuned augmented Lagrangian and interior-point methods, by the problem's structure
//! and by the progress of the run.
//!
//! ALM is the more reliable, and its first-order steps are far cheaper where the derivatives are dense. On a
//! large sparse problem the interior-point method needs the fewest Newton steps, whatever the size.

use super::{Definition, Method, RUN_KEYS, SUBPROBLEM_KEYS, alm, interior};
use crate::solver::algorithm::{SolverState, View};
use crate::solver::record::{Choice, Safeguard};
use crate::solver::tuned::suits_newton;
use crate::solver::verdict::Ending;

/// Until the problem's structure has been looked at, it is ALM.
pub(super) const DEFINITION: Definition = Definition {
    label: "Automatic",
    description: [
        "automatic choice",
        "Takes the tuned interior-point method for a large sparse problem, and otherwise tuned ALM. \
         It begins again with the other if the first makes no progress.",
    ],
    keys: &[RUN_KEYS, SUBPROBLEM_KEYS, alm::KEYS, interior::KEYS],
    ..alm::DEFINITION
};

/// ALM counts as too slow once Newton's method has run out of steps in so many of its subproblems.
const UNFINISHED: usize = 2;
/// A lower limit on the iterations than this is not shared between the methods.
const SHARED_FROM: usize = 600;

/// The methods that a run has given up.
#[derive(Default)]
pub(crate) struct Chooser {
    has_left_interior: bool,
    has_alm_failed: bool,
}

fn choose(used: &mut Method, method: Method, reason: Choice) -> Safeguard {
    *used = method;
    let is_interior = method == Method::InteriorPoint;
    Safeguard::Chose {
        is_interior,
        reason,
    }
}

/// The user's own subproblem, inner solver and criterion for it need a method that has subproblems.
fn may_be_interior(run: &View) -> bool {
    let is_users = run.overrides.subproblem.is_some() || run.overrides.inner_solver.is_some();
    let parameters = &run.state.parameters;
    parameters.constrained && !is_users && run.state.inner_stop.is_none()
}

impl Chooser {
    /// Sets the `method` to begin with, and returns the note that says why.
    pub fn first(&mut self, run: View, method: &mut Method) -> Safeguard {
        *self = Self::default();
        let (first, reason) = match run.state.parameters.constrained {
            false => (Method::Alm, Choice::Unconstrained),
            true if may_be_interior(&run) && suits_newton(run.evaluator) => {
                (Method::InteriorPoint, Choice::Sparse)
            }
            true => (Method::Alm, Choice::Usual),
        };
        choose(method, first, reason)
    }

    /// Changes the `method` if it has failed with this `ending`, or is too slow. The run is then to begin again.
    pub fn change_over(
        &mut self,
        run: View,
        method: &mut Method,
        ending: Option<&Ending>,
    ) -> Option<Safeguard> {
        let SolverState {
            parameters,
            unfinished_newton,
            ..
        } = run.state;
        (may_be_interior(&run) && run.state.iterations() < parameters.max_iterations)
            .then_some(())?;
        let has_failed = ending.is_some_and(Ending::is_lack_of_progress);
        // The first method leaves half of the iterations to the second.
        let is_slow = ending.is_none()
            && !self.has_left_interior
            && (2 * run.state.iterations_in_units() >= parameters.max_iterations.max(SHARED_FROM)
                || *unfinished_newton >= UNFINISHED && run.evaluator.is_large_and_sparse());
        let reason = match (has_failed, is_slow) {
            (true, _) => Choice::Stalled,
            (_, true) => Choice::Slow,
            _ => return None,
        };
        let next = if *method == Method::InteriorPoint {
            self.has_left_interior = true;
            (!self.has_alm_failed).then_some(Method::Alm)?
        } else {
            self.has_alm_failed = has_failed;
            (!self.has_left_interior).then_some(Method::InteriorPoint)?
        };
        Some(choose(method, next, reason))
    }
}
