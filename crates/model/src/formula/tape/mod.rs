//! The tape, which evaluates a problem and differentiates it in reverse mode.
//!
//! A tape is the expression graph as a list of steps over one array of values. A forward sweep
//! computes the cost f and the constraints g and h. A reverse sweep then computes the adjoint
//! ȳ = ∂L/∂y of every value y, for L = w·f + aᵀg + bᵀh, and the adjoints of the variables are ∇L.
//! See Griewank and Walther, Evaluating Derivatives (2008), chapter 3. The sweeps allocate nothing,
//! though a primitive such as `eigvals` may.
//!
//! `layout` builds the tape. `second` computes Hessian-vector products from it, and `sparse` the
//! Jacobian and the Hessian as sparse matrices.

mod layout;
mod second;
mod sparse;
mod squares;
mod strips;

use std::ops::Range;
use std::sync::Arc;

pub(super) use self::layout::Roots;
pub(super) use self::second::SecondOrder;
pub(super) use self::sparse::SparseDerivatives;
use super::graph::{Elementary, Kink, Op, Pull, whole_power};
use super::multiplier::Multiplier;
use super::shape::Shape;
use riemann_core::kernel::{View, all_finite, axpy};

/// The position and shape of an array among the values. Its adjoints and tangents have the same
/// position in their own arrays.
#[derive(Clone, Copy)]
struct Slot {
    start: usize,
    shape: Shape,
}

impl Slot {
    #[inline]
    fn range(self) -> Range<usize> {
        self.start..self.start + self.shape.len()
    }

    #[inline]
    fn view(self, memory: &[f64]) -> View<'_> {
        View::new(&memory[self.range()], self.shape.rows, self.shape.cols)
    }
}

/// One operation. It writes its result from position `out` on, and reads only earlier positions.
struct Step {
    out: usize,
    action: Action,
}

/// What a step computes, with the positions of its arguments. Scalar operations have variants of
/// their own, which avoid the overhead of an array step, because small problems consist of little
/// else.
enum Action {
    Affine {
        offset: f64,
        terms: Box<[(f64, usize)]>,
    },
    Multiply(usize, usize),
    Divide(usize, usize),
    WholePower(usize, i32),
    Map(usize, &'static Elementary),
    Array(Box<ArrayStep>),
}

#[derive(Clone)]
struct ArrayStep {
    kernel: Kernel,
    args: Vec<Slot>,
    shape: Shape,
    /// The indices in `args` of the arguments whose adjoints the reverse sweep must update.
    pulls: Vec<usize>,
    /// The quoted text of the operation, if it can have a kink, for the message that reports one.
    text: Option<Box<str>>,
}

#[derive(Clone)]
enum Kernel {
    Op(Op),
    /// The product of the one argument and a constant matrix, transposed or not.
    Product(Arc<Multiplier>, bool),
}

pub(super) struct Tape {
    steps: Vec<Step>,
    /// The positions of the variables. Constants come before them, and the steps' results after
    /// them.
    point: Range<usize>,
    cost: usize,
    inequalities: Vec<Range<usize>>,
    equalities: Vec<Range<usize>>,
    /// The positions of the maxima that the problem's smooth reformulation replaces by new
    /// variables.
    kinks: Vec<Range<usize>>,
    /// Whether it has a `where`, and so may hold values that are not finite and yet do no harm.
    has_choice: bool,
    /// The estimated number of multiply-adds in one forward sweep.
    pub work: usize,
}

/// The memory that the sweeps write to. Clones of a problem share the tape, and each has its own
/// workspace.
#[derive(Clone)]
pub(super) struct Workspace {
    values: Vec<f64>,
    adjoints: Vec<f64>,
    scratch: Vec<f64>,
    /// Counts the evaluations, so that what was derived from the values can tell that it is stale.
    evaluations: u64,
}

impl Tape {
    /// The number of entries in a point.
    pub fn entries(&self) -> usize {
        self.point.len()
    }

    /// How many inequalities and equalities there are.
    pub fn counts(&self) -> [usize; 2] {
        [&self.inequalities, &self.equalities].map(|ranges| ranges.iter().map(Range::len).sum())
    }

    /// The position of each constraint's value, with the inequalities first.
    fn constraints(&self) -> impl Iterator<Item = usize> {
        self.inequalities
            .iter()
            .chain(&self.equalities)
            .cloned()
            .flatten()
    }

    /// The values of the maxima in `kinks` at the point last evaluated.
    pub fn kink_values(&self, workspace: &Workspace) -> Vec<f64> {
        self.kinks
            .iter()
            .flat_map(|range| &workspace.values[range.clone()])
            .copied()
            .collect()
    }

    /// The first operation that was at a kink when the last gradient was taken, with its text.
    pub fn kink(
        &self,
        Workspace {
            values, adjoints, ..
        }: &Workspace,
    ) -> Option<(Kink, &str)> {
        self.steps.iter().find_map(|step| {
            let Action::Array(array) = &step.action else {
                return None;
            };
            let (Kernel::Op(op), Some(text)) = (&array.kernel, &array.text) else {
                return None;
            };
            let own = Slot {
                start: step.out,
                shape: array.shape,
            };
            let from = Pull {
                k: 0,
                args: &|k| array.args[k].view(values),
                value: &values[own.range()],
                adjoint: own.view(adjoints),
            };
            Some((op.kink(from)?, &**text))
        })
    }

    /// The forward sweep. Writes the constraints at `p` to `g` and `h`, and returns the cost.
    pub fn evaluate(
        &self,
        workspace: &mut Workspace,
        p: &[f64],
        g: &mut [f64],
        h: &mut [f64],
    ) -> f64 {
        workspace.evaluations += 1;
        let Workspace {
            values, scratch, ..
        } = workspace;
        let v = values.as_mut_slice();
        v[self.point.clone()].copy_from_slice(p);
        for step in &self.steps {
            v[step.out] = match step.action {
                Action::Affine { offset, ref terms } => terms
                    .iter()
                    .fold(offset, |sum, &(weight, a)| sum + weight * v[a]),
                Action::Multiply(a, b) => v[a] * v[b],
                Action::Divide(a, b) => v[a] / v[b],
                Action::WholePower(a, n) => whole_power(v[a], n),
                Action::Map(a, function) => (function.value)(v[a]),
                Action::Array(ref array) => {
                    array.forward(step.out, v, scratch);
                    continue;
                }
            };
        }
        for (ranges, mut out) in [(&self.inequalities, g), (&self.equalities, h)] {
            for range in ranges {
                let part;
                (part, out) = out.split_at_mut(range.len());
                if let [one] = part {
                    *one = v[range.start]
                } else {
                    part.copy_from_slice(&v[range.clone()])
                }
            }
        }
        if self.has_choice {
            self.clear_untaken(v);
        }
        v[self.cost]
    }

    /// Makes every step's value finite, if the cost and the constraints are. A branch that was not taken has
    /// a zero adjoint, but a matrix product would multiply that by the branch's NaN and pass it on.
    fn clear_untaken(&self, v: &mut [f64]) {
        let mut results = self.constraints().chain([self.cost]);
        if !all_finite(&v[self.point.end..]) && results.all(|at| v[at].is_finite()) {
            for x in &mut v[self.point.end..] {
                *x = if x.is_nan() {
                    0.0
                } else {
                    x.clamp(f64::MIN, f64::MAX)
                };
            }
        }
    }

    /// The gradient of w·f + aᵀg + bᵀh at the point last evaluated.
    pub fn gradient(
        &self,
        workspace: &mut Workspace,
        w: f64,
        a: &[f64],
        b: &[f64],
        out: &mut [f64],
    ) {
        let Workspace {
            values,
            adjoints,
            scratch,
            ..
        } = workspace;
        self.reverse(values, w, [a, b], adjoints, scratch);
        out.copy_from_slice(&adjoints[self.point.clone()]);
    }

    /// The reverse sweep. Writes to `d` the adjoints of w·f + aᵀg + bᵀh, given the values `v`.
    fn reverse(&self, v: &[f64], w: f64, [a, b]: [&[f64]; 2], d: &mut [f64], scratch: &mut [f64]) {
        d[self.point.start..].fill(0.0);
        d[self.cost] = w;
        for (ranges, mut weights) in [(&self.inequalities, a), (&self.equalities, b)] {
            for range in ranges {
                let part;
                (part, weights) = weights.split_at(range.len());
                axpy(1.0, part, &mut d[range.clone()]);
            }
        }
        for step in self.steps.iter().rev() {
            let w = d[step.out];
            match step.action {
                Action::Array(ref array) => array.reverse(step.out, v, d, scratch),
                _ if w == 0.0 => {}
                Action::Affine { ref terms, .. } => {
                    terms.iter().for_each(|&(weight, a)| d[a] += w * weight)
                }
                Action::Multiply(a, b) => {
                    d[a] += w * v[b];
                    d[b] += w * v[a];
                }
                Action::Divide(a, b) => {
                    let ratio = w / v[b];
                    d[a] += ratio;
                    d[b] -= ratio * v[step.out];
                }
                Action::WholePower(a, n) => d[a] += w * f64::from(n) * whole_power(v[a], n - 1),
                Action::Map(a, function) => d[a] += w * (function.slope)(v[a], v[step.out]),
            }
        }
    }
}

impl ArrayStep {
    #[inline(never)]
    fn forward(&self, out: usize, values: &mut [f64], scratch: &mut [f64]) {
        let (before, out) = values.split_at_mut(out);
        let (before, out) = (&*before, &mut out[..self.shape.len()]);
        match &self.kernel {
            Kernel::Op(op) => op.forward(&|k| self.args[k].view(before), self.shape, out, scratch),
            Kernel::Product(matrix, transposed) => {
                out.fill(0.0);
                matrix.multiply_add(*transposed, self.args[0].view(before), out, scratch);
            }
        }
    }

    #[inline(never)]
    fn reverse(&self, out: usize, values: &[f64], adjoints: &mut [f64], scratch: &mut [f64]) {
        let (before, after) = adjoints.split_at_mut(out);
        let adjoint = Slot {
            start: 0,
            shape: self.shape,
        }
        .view(after);
        if self.pulls.is_empty() || adjoint.data.iter().all(|w| *w == 0.0) {
            return;
        }
        let value = &values[out..][..adjoint.data.len()];
        for &k in &self.pulls {
            let into = &mut before[self.args[k].range()];
            match &self.kernel {
                Kernel::Op(op) => {
                    let args = &|k: usize| self.args[k].view(values);
                    op.pull(
                        Pull {
                            k,
                            args,
                            value,
                            adjoint,
                        },
                        into,
                        scratch,
                    )
                }
                Kernel::Product(matrix, transposed) => {
                    matrix.multiply_add(!transposed, adjoint, into, scratch)
                }
            }
        }
    }
}
