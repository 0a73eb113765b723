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
        "One of the problem's own functions reported an error, or the run's rule gave a number that \
         cannot be used, such as NaN or a negative ρ. That ended the run.";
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
    "cones": "Cones", "cones",
        "Draws the linearised cone of directions that keep the active constraints to first order, and the cone of their \
         gradients. A feasible point is a KKT point if the cost's pull, −grad f, lies in the second.";
    "trace": "Trace", "trace",
        "Solves at many values of a slider or a setting, and plots any value of the solutions against it. \
         The marker is the iterate under the cursor, and a solve that fails leaves a gap.";
    "trace-value": "Value", "traced value",
        "Formulas with semicolons between them, such as cost; mu[1]; x. They may use the problem's names, and the run's \
         cost, violation, stationarity, mu, lambda, rho, iterations and evaluations.";
    "trace-slope": "Slope", "tangent's slope",
        "A formula, such as mu[1], for the slope of a line through the marker. If the line touches the curve, \
         that formula is the curve's derivative.";
    "slice": "Slice", "slice",
        "Plots a function along the geodesic that leaves the iterate in a unit direction v. Its slope there \
         is ⟨grad, v⟩ and its curvature ⟨v, Hess v⟩, which make its first- and second-order models.";
    "slice-angle": "Turn", "slice's angle",
        "Turns the slice's direction by so many degrees. In more than two dimensions it turns towards the \
         direction of the greatest curvature.";
    "slice-reach": "Reach", "slice's reach",
        "How far along the geodesic the slice goes, which is also the line search's first trial.";
    "slice-line": "Straight line", "straight line",
        "Adds the same function along p + t·v, the straight line in the point's entries, which may leave the manifold.";
    "slice-armijo": "Line search", "backtracking",
        "Halves the step from the slice's reach until the function lies under the Armijo line, whose slope is c \
         times the tangent's. It illustrates the rule, and the run keeps the steps that its own search found.";
    "rate-view": "Rate", "rate plot",
        "Plots each error against the one before, in logarithmic axes. The slope of the points is the order of \
         convergence, and the farther they lie under the diagonal, the smaller is the factor.";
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
        "Solves every preset but the largest with every method, from several starts and in both profiles, and \
         compares their evaluations. A run of the file that has a rule enters too.";
    "rule": "Own rule", "your own rule",
        "ALM with the formulas of the file's [run.rule] in place of its terms or its updates. \
         It runs in the textbook profile.";
    "performance-profile": "Performance profile", "performance profile",
        "For each factor, the share of cases that a method solves within that factor of the fewest \
         evaluations. Its left end counts wins, and its right end counts solved cases.";
};
