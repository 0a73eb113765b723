//! Hessian-vector products by forward-over-reverse differentiation.
//!
//! The product ∇²L·x is the derivative of the gradient ∇L in the direction x. A forward sweep
//! computes the tangent ẏ of each value y, which is its derivative in that direction. A reverse
//! sweep then computes the tangent of each adjoint ȳ, and at the variables these are ∇²L·x. See the
//! second-order adjoints in Griewank and Walther, Evaluating Derivatives (2008), chapter 5.
//!
//! Conjugate gradients take many products at one point, so the adjoints and the partial derivatives
//! of entrywise steps are computed once and kept.

use super::{Action, ArrayStep, Kernel, Slot, Step, Tape, Workspace};
use crate::formula::graph::{Curve, Entrywise, Motion, quiet_product as times};
use riemann_core::kernel::fill;

/// The memory that Hessian-vector products need in addition to a [`Workspace`].
#[derive(Clone)]
pub(in crate::formula) struct SecondOrder {
    /// The first and second partial derivatives of each entry that an [`Entrywise`] step writes, in
    /// the order of the steps.
    partials: Vec<[f64; 5]>,
    /// The adjoints of L. They are kept separately because [`Tape::kink`] still reads those of the
    /// last gradient from the workspace.
    adjoints: Vec<f64>,
    tangents: Vec<f64>,
    adjoint_tangents: Vec<f64>,
    scratch: Vec<f64>,
    /// The evaluation at which the partials and the adjoints were computed. The next two fields are
    /// the weights of the cost and of the constraints in those adjoints.
    evaluation: Option<u64>,
    w: f64,
    weights: Vec<f64>,
}

/// A step that applies one rule to `len` entries.
#[derive(Clone, Copy)]
pub(super) struct Entries {
    pub rule: Entrywise,
    pub len: usize,
    /// The start and the stride of the arguments a and b. The stride of a scalar is 0. For a rule
    /// with one argument, b is the same as a.
    args: [(usize, usize); 2],
}

impl Entries {
    /// The positions of the two arguments of entry `i`.
    #[inline]
    pub fn args(&self, i: usize) -> (usize, usize) {
        let [(a, a_stride), (b, b_stride)] = self.args;
        (a + i * a_stride, b + i * b_stride)
    }
}

impl Step {
    /// The step as an [`Entrywise`] rule, if it is one.
    #[inline]
    pub(super) fn entries(&self) -> Option<Entries> {
        let (rule, a, b) = match self.action {
            Action::Affine { .. } | Action::Multiply(..) => return None,
            Action::Divide(a, b) => (Entrywise::Divide, a, b),
            Action::WholePower(a, n) => (Entrywise::WholePower(n), a, a),
            Action::Map(a, function) => (Entrywise::Map(function), a, a),
            Action::Array(ref array) => {
                let Kernel::Op(op) = &array.kernel else {
                    return None;
                };
                let arg = |slot: &Slot| (slot.start, usize::from(!slot.shape.is_scalar()));
                return Some(Entries {
                    rule: Entrywise::of(op)?,
                    len: array.shape.len(),
                    args: [arg(array.args.first()?), arg(array.args.last()?)],
                });
            }
        };
        Some(Entries {
            rule,
            len: 1,
            args: [(a, 0), (b, 0)],
        })
    }
}

impl Tape {
    /// Allocates enough scratch for the first and second derivatives of any one step.
    pub(super) fn tangent_scratch(&self, workspace: &Workspace) -> Vec<f64> {
        let mut most = 0;
        for step in &self.steps {
            if let Action::Array(array) = &step.action
                && let Kernel::Op(op) = &array.kernel
            {
                let largest = array.args.iter().map(|arg| arg.shape.len()).max();
                most = most.max(op.tangent_scratch(largest.unwrap_or(0)));
            }
        }
        vec![0.0; workspace.scratch.len() + most]
    }

    /// Writes the adjoints of w·f + weightsᵀ(g, h).
    pub(super) fn adjoints(
        &self,
        values: &[f64],
        w: f64,
        weights: &[f64],
        adjoints: &mut [f64],
        scratch: &mut [f64],
    ) {
        let (a, b) = weights.split_at(self.counts()[0]);
        self.reverse(values, w, [a, b], adjoints, scratch);
    }
}

impl SecondOrder {
    pub fn new(tape: &Tape, workspace: &Workspace) -> Self {
        let zeros = || vec![0.0; workspace.values.len()];
        let entries = tape.steps.iter().filter_map(Step::entries);
        SecondOrder {
            partials: Vec::with_capacity(entries.map(|entries| entries.len).sum()),
            adjoints: zeros(),
            tangents: zeros(),
            adjoint_tangents: zeros(),
            scratch: tape.tangent_scratch(workspace),
            evaluation: None,
            w: 0.0,
            weights: Vec::new(),
        }
    }

    /// Computes the partials and the adjoints of L = w·f + weightsᵀ(g, h) at the point last
    /// evaluated, unless they are up to date.
    pub fn prepare(&mut self, tape: &Tape, workspace: &Workspace, w: f64, weights: &[f64]) {
        let v = workspace.values.as_slice();
        if self.evaluation.replace(workspace.evaluations) != Some(workspace.evaluations) {
            self.partials.clear();
            for step in &tape.steps {
                if let Some(entries) = step.entries() {
                    self.partials.extend((0..entries.len).map(|i| {
                        let (a, b) = entries.args(i);
                        entries.rule.partials(v[a], v[b], v[step.out + i])
                    }));
                }
            }
        } else if self.w == w && self.weights == weights {
            return;
        }
        self.w = w;
        weights.clone_into(&mut self.weights);
        tape.adjoints(v, w, weights, &mut self.adjoints, &mut self.scratch);
    }

    /// Sets `jx` to J·x and `out` to (∇²L + JᵀDJ)·x, where J is the Jacobian of the constraints and
    /// D = diag(`curvatures`). [`prepare`](Self::prepare) must be called first.
    ///
    /// The term JᵀDJ·x needs no sweep of its own. The tangents of the constraints are J·x, and the
    /// reverse sweep multiplies by Jᵀ whatever their adjoint tangents start from, which is set to
    /// DJ·x.
    pub fn multiply(
        &mut self,
        tape: &Tape,
        workspace: &Workspace,
        curvatures: &[f64],
        x: &[f64],
        jx: &mut [f64],
        out: &mut [f64],
    ) {
        self.tangents[tape.point.clone()].copy_from_slice(x);
        self.forward(tape, &workspace.values);
        if tape.has_choice {
            // As with the values, a NaN in a branch that was not taken must not meet a matrix product.
            let untaken = self.tangents.iter_mut().zip(&self.adjoints);
            untaken
                .filter(|(tangent, adjoint)| **adjoint == 0.0 && !tangent.is_finite())
                .for_each(|(tangent, _)| *tangent = 0.0);
        }
        fill(0.0, &mut self.adjoint_tangents[tape.point.start..]);
        let mut first = 0;
        for range in tape.inequalities.iter().chain(&tape.equalities) {
            let rows = jx[first..].iter_mut().zip(&curvatures[first..]);
            let own = self.tangents[range.clone()]
                .iter()
                .zip(&mut self.adjoint_tangents[range.clone()]);
            for ((&tangent, seed), (jx, &curvature)) in own.zip(rows) {
                *jx = tangent;
                *seed += times(curvature, tangent);
            }
            first += range.len();
        }
        self.reverse(tape, &workspace.values);
        out.copy_from_slice(&self.adjoint_tangents[tape.point.clone()]);
    }

    /// Computes the tangents `t` of all values `v` from those of the variables.
    fn forward(&mut self, tape: &Tape, v: &[f64]) {
        let (t, mut partials) = (self.tangents.as_mut_slice(), self.partials.iter());
        for step in &tape.steps {
            match (&step.action, step.entries()) {
                (_, Some(entries)) => {
                    for (i, p) in (0..entries.len).zip(&mut partials) {
                        let (a, b) = entries.args(i);
                        t[step.out + i] = times(p[0], t[a]) + times(p[1], t[b]);
                    }
                }
                (Action::Affine { terms, .. }, _) => {
                    t[step.out] = terms.iter().map(|&(weight, a)| weight * t[a]).sum()
                }
                (&Action::Multiply(a, b), _) => t[step.out] = times(t[a], v[b]) + times(v[a], t[b]),
                (Action::Array(array), _) => {
                    array.push(step.out, tape.point.start, v, t, &mut self.scratch)
                }
                _ => unreachable!("the others are entrywise"),
            }
        }
    }

    /// Computes the tangents `e` of the adjoints `d`. By the product rule, the update ā += ȳ·∂y/∂a
    /// has a tangent of two terms: one with the tangent u of ȳ, and one with w = ȳ and the second
    /// derivatives of y.
    fn reverse(&mut self, tape: &Tape, v: &[f64]) {
        let (t, d) = (self.tangents.as_slice(), self.adjoints.as_slice());
        let (e, mut partials) = (
            self.adjoint_tangents.as_mut_slice(),
            self.partials.iter().rev(),
        );
        for step in tape.steps.iter().rev() {
            let (w, u) = (d[step.out], e[step.out]);
            match (&step.action, step.entries()) {
                (_, Some(entries)) => {
                    let has_two = entries.rule.pattern()[1];
                    for (i, p) in (0..entries.len).rev().zip(&mut partials) {
                        let ((a, b), w, u) = (entries.args(i), d[step.out + i], e[step.out + i]);
                        e[a] += times(u, p[0]) + times(w, times(p[2], t[a]));
                        if has_two {
                            e[a] += times(w, times(p[3], t[b]));
                            e[b] +=
                                times(u, p[1]) + times(w, times(p[3], t[a]) + times(p[4], t[b]));
                        }
                    }
                }
                (Action::Affine { terms, .. }, _) => {
                    terms.iter().for_each(|&(weight, a)| e[a] += u * weight)
                }
                (&Action::Multiply(a, b), _) => {
                    e[a] += times(u, v[b]) + times(w, t[b]);
                    e[b] += times(u, v[a]) + times(w, t[a]);
                }
                (Action::Array(array), _) => {
                    array.reverse(step.out, v, e, &mut self.scratch);
                    array.curve(step.out, tape.point.start, [v, t, d], e, &mut self.scratch);
                }
                _ => unreachable!("the others are entrywise"),
            }
        }
    }
}

impl ArrayStep {
    /// Whether each of the first two arguments depends on the variables. The first `constants`
    /// values of the tape do not.
    pub(super) fn varies(&self, constants: usize) -> [bool; 2] {
        [0, 1].map(|k| self.args.get(k).is_some_and(|arg| arg.start >= constants))
    }

    pub(super) fn result(&self, start: usize) -> Slot {
        Slot {
            start,
            shape: self.shape,
        }
    }

    /// Computes the tangent of the result. A product with a constant matrix is linear, so it is
    /// simply applied to the tangent of its argument.
    #[inline(never)]
    fn push(
        &self,
        out: usize,
        constants: usize,
        values: &[f64],
        tangents: &mut [f64],
        scratch: &mut [f64],
    ) {
        let Kernel::Op(op) = &self.kernel else {
            return self.forward(out, tangents, scratch);
        };
        let (before, after) = tangents.split_at_mut(out);
        let before = &*before;
        let along = Motion {
            args: &|k| self.args[k].view(values),
            tangents: &|k| self.args[k].view(before),
            varies: self.varies(constants),
            value: self.result(out).view(values),
        };
        op.push(along, &mut after[..self.shape.len()], scratch);
    }

    /// Adds the terms with this step's second derivatives to the adjoint tangents of its arguments.
    #[inline(never)]
    fn curve(
        &self,
        out: usize,
        constants: usize,
        [values, tangents, adjoints]: [&[f64]; 3],
        into: &mut [f64],
        scratch: &mut [f64],
    ) {
        let (Kernel::Op(op), own) = (&self.kernel, self.result(out)) else {
            return;
        };
        let adjoint = own.view(adjoints);
        if adjoint.data.iter().all(|w| *w == 0.0) {
            return;
        }
        let along = Motion {
            args: &|k| self.args[k].view(values),
            tangents: &|k| self.args[k].view(tangents),
            varies: self.varies(constants),
            value: own.view(values),
        };
        let tangent = &tangents[own.range()];
        for &k in &self.pulls {
            op.curve(
                Curve {
                    k,
                    along,
                    tangent,
                    adjoint,
                },
                &mut into[self.args[k].range()],
                scratch,
            );
        }
    }
}
