//! The ways in which a run can end, and the page's views.

use super::{Entry, entries};

pub(super) const STATUSES: &[Entry] = entries! {
    "converged": "converged", "converged",
        "The point passes the KKT test: it is feasible and the forces on it balance, in these units and in any others. That need \
         not make it the best point, or even a minimum.";
    "iteration-limit": "iteration-limit", "iteration limit",
        "The run used up its iterations, and the point does not pass the KKT test.";
    "stalled": "stalled", "stalled",
        "The point does not pass the KKT test, and the method can make no more progress from it.";
    "infeasible": "infeasible", "infeasible",
        "The iterates settled where the violation is locally least, but not zero. Either no point \
         is feasible, or another start is needed to find one.";
    "unbounded": "unbounded", "unbounded",
        "The cost improves without limit along feasible points, so there is no solution to find.";
    "non-finite": "non-finite", "not finite",
        "The cost, a constraint or a gradient is undefined or infinite at the start.";
    "failed": "failed", "a function failed",
        "One of the problem's own functions reported an error, which ended the run.";
    "time-limit": "time-limit", "out of time",
        "The run used up its seconds. The point is the best that it had reached, and need not be \
         a solution.";
    "interrupted": "interrupted", "interrupted",
        "The run was stopped before it could end, so its point need not be a solution.";
};

pub(super) const VIEWS: &[Entry] = entries! {
    "subproblem": "Subproblem", "subproblem",
        "Colours the surface by what the inner solver minimises in this iteration, or by the \
         interior-point method's barrier function. Its valley \
         moves as the multipliers change, and narrows as ρ grows or u shrinks.";
    "central-path": "Central path", "central path",
        "The minimisers of the barrier function, for every β, that lead to the run's solution; the \
         white dot is the one for the present β. A run that ends at a saddle has a path of saddles.";
    "basins": "Solution reached", "solution reached",
        "Solves from many starts, and colours each start by the solution that it leads to.";
    "work": "Work needed", "work needed",
        "Solves from many starts, and colours each start by the evaluations that it takes.";
    "inner-path": "Inner iterates", "inner iterates",
        "Shows the steps that the inner solver took from the last iterate to this one.";
    "forces": "Forces", "forces",
        "Draws the cost's pull, −grad f, each constraint's push, and what is left over. At a KKT \
         point they cancel.";
    "follow": "Follow the iterate", "follow the iterate",
        "Keeps the iterate in the middle and magnifies as the steps shrink, since the last ones \
         are too small to see otherwise.";
    "unrolled": "Unrolled", "unrolled torus",
        "Cuts the torus open and lays it flat. A path that leaves by one edge returns by the \
         opposite one.";
    "algorithm": "Algorithm", "algorithm",
        "Lists each run's method as pseudo-code. The line that has just run is lit, and a branch \
         that this iteration did not take is dimmed.";
    "section": "Cross-section", "cross-section",
        "Plots the cost, the exact penalty and the subproblem along a cut through the iterate p, \
         across the constraint that pushes hardest, with f(p) subtracted from each. For the interior-point method it plots the \
         barrier function, plus λᵀh if there are equalities.";
    "sweep": "Sweep", "sweep",
        "Solves again over a grid of values of two settings, to show which work and at what cost.";
    "by-evaluations": "Charts over evaluations", "charts over evaluations",
        "Runs the charts over work done instead of iterations, which compares methods fairly.";
    "by-seconds": "Charts over seconds", "charts over seconds",
        "Runs the charts over the time spent solving, which counts all of a step's work. Times differ \
         from one solve to the next, and mean little for a small problem.";
    "more-charts": "More charts", "more charts",
        "Adds charts of the cost, the multipliers, the inner tolerance ϵ, the smoothing width u and \
         the stationarity.";
    "step": "One inner step", "one inner step",
        "Takes the next step of the inner solver apart: the gradient, the step in the tangent plane, \
         the way back onto the manifold, and the transport.";
    "step-length": "‖v‖", "step length",
        "Shows the step as if the solver had chosen this length. The run itself stays as it is.";
    "metric": "Unit balls", "unit balls",
        "Draws the steps that the metric counts as equally long. The Riemannian gradient points to \
         the one that climbs most.";
    "together": "Both paths", "both paths", "Lays the paths of both runs on one picture.";
    "scoreboard": "Scoreboard", "scoreboard",
        "Solves every preset with every method, from several starts and in both profiles, and \
         compares their evaluations.";
    "performance-profile": "Performance profile", "performance profile",
        "For each factor, the share of cases that a method solves within that factor of the fewest \
         evaluations. Its left end counts wins, and its right end counts solved cases.";
};
