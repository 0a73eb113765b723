//! Eigenvalues, singular values and matrix functions, with their derivatives.
//!
//! For a symmetric A = VΛVᵀ, the derivative of f(A) in the direction Ȧ is V·(F ⊙ VᵀȦV)·Vᵀ, where
//! Fᵢⱼ is the divided difference f[λᵢ, λⱼ]. This is the Daleckii–Krein formula; see Higham,
//! Functions of Matrices (2008), chapter 3. Below, W or w is the adjoint of the result.

use std::cell::RefCell;

use super::call::Call;
use super::{Function, Notation};
use crate::formula::error::Result;
use crate::formula::graph::{
    COUNTS, Curve, Graph, Id, Kink, Motion, NEAR_KINK, Op, Primitive, Pull, Value,
};
use crate::formula::shape::Shape;
use riemann_core::internal::exponential;
use riemann_core::kernel::{Eigen, Singular, View, axpy, multiply_add, norm, product};

pub(super) const FUNCTIONS: &[Function] = &[
    Function::new("eigvals", "A", |call| {
        let (a, _) = call.symmetric()?;
        call.node(&|graph| eigenvalues(graph, a))
    })
    .also(&["eig", "eigvalsh"]),
    Function::new("svdvals", "A", svdvals).also(&["svd"]),
    Function::new("opnorm", "A", |call| {
        let values = svdvals(call)?.id;
        call.node(&|graph| graph.block(values, 0, 0, Shape::SCALAR))
    }),
    Function::new("logm", "A", |call| of_symmetric(call, &LOG)),
    Function::new("sqrtm", "A", |call| of_symmetric(call, &ROOT))
        .written(Notation::Exponent("1/2")),
    Function::new("expm", "A", |call| {
        let (_, shape) = call.square()?;
        call.unary(Op::Primitive(&EXP), shape)
    }),
];

/// A matrix is taken to be unsymmetric, and its eigenvalues are NaN, if an entry differs from its
/// mirror image by more than this times 1 + ‖A‖. A smaller asymmetry, such as a finite difference
/// causes, is removed by taking the symmetric part.
const ASYMMETRY: f64 = 1e-3;
/// The relative rounding error of eigenvalues. A smaller gap between two of them is a tie, and
/// `logm` and `sqrtm` take a negative one of smaller magnitude to be 0.
const ROUNDING: f64 = 1e-13;
/// If three eigenvalues are within this relative distance, their second divided difference would be
/// lost to cancellation, and its limit f″/2 is used instead.
const CLUSTER: f64 = 1e-5;

/// The most decompositions that a thread remembers, and the most entries of their matrices.
const SLOTS: usize = 4093;
const REMEMBERED: usize = 1 << 21;

/// Matrices with their decompositions, each in a slot that follows from its address.
#[derive(Default)]
struct Memory {
    slots: Vec<Option<(Vec<f64>, Eigen)>>,
    entries: usize,
}

thread_local! {
    /// The derivative rules of an operation need the decomposition that its value has just computed.
    static MEMORY: RefCell<Memory> = RefCell::default();
}

/// ∇λᵢ = vᵢvᵢᵀ
const EIGENVALUES: Primitive = Primitive {
    name: "eigvals",
    forward: |args, out, _| out.copy_from_slice(&spectrum(args(0)).values),
    pull: |from, into, _| {
        axpy(
            1.0,
            &spectrum((from.args)(0)).with_values(&|k| from.adjoint.data[k]),
            into,
        )
    },
    push: |along, out, _| {
        let rotated = to_eigenbasis(&spectrum((along.args)(0)), (along.tangents)(0));
        let diagonal = rotated.iter().step_by(out.len() + 1);
        out.iter_mut().zip(diagonal).for_each(|(y, x)| *y = *x);
        true
    },
    // In the eigenbasis, the tangent of the pullback V·diag(w)·Vᵀ has the entries
    // Ȧᵢⱼ·(wᵢ − wⱼ)/(λᵢ − λⱼ). They are set to 0 where λᵢ = λⱼ.
    curve: |from, into, _| {
        let (eigen, w) = (spectrum((from.along.args)(0)), from.adjoint.data);
        let rotated = to_eigenbasis(&eigen, (from.along.tangents)(0));
        let noise = ROUNDING * norm(&eigen.values);
        let entry = |i: usize, j: usize| match eigen.values[i] - eigen.values[j] {
            gap if gap.abs() <= noise => 0.0,
            gap => rotated[i + j * w.len()] * (w[i] - w[j]) / gap,
        };
        add_from_eigenbasis(&eigen, &entry, into);
        true
    },
    scratch: |_| 0.0,
    work: |first| 2000.0 + 40.0 * first.size() * first.rows.min(first.cols) as f64,
    kink: tie,
};

/// ∇σᵢ = uᵢvᵢᵀ
const SINGULAR_VALUES: Primitive = Primitive {
    name: "svdvals",
    forward: |args, out, _| {
        let singular = Singular::new(args(0));
        out.iter_mut()
            .enumerate()
            .for_each(|(k, y)| *y = singular.value(k));
    },
    pull: |from, into, _| {
        let singular = Singular::new((from.args)(0));
        for (k, &w) in from
            .adjoint
            .data
            .iter()
            .enumerate()
            .filter(|(_, w)| **w != 0.0)
        {
            singular.add_pair(k, w, into);
        }
    },
    push: |_, _, _| false,
    curve: |_, _, _| false,
    work: |first| (EIGENVALUES.work)(first) + 200.0 * (first.rows.min(first.cols) as f64).powi(3),
    // A singular value also has a kink at 0, as |x| does.
    kink: |from| tie(from).or(from.zero_length().and(Some(Kink::Tie))),
    ..EIGENVALUES
};

const LOG: Primitive = Primitive {
    name: "logm",
    forward: |args, out, _| apply(args(0), libm::log, out),
    pull: |from, into, _| pull_through(from, into, divided_log),
    push: |along, out, _| push_through(along, out, divided_log),
    curve: |from, into, _| curve_through(from, into, divided_log, |x| -1.0 / (x * x)),
    kink: |_| None,
    ..EIGENVALUES
};

pub(super) const ROOT: Primitive = Primitive {
    name: "sqrtm",
    forward: |args, out, _| apply(args(0), f64::sqrt, out),
    pull: |from, into, _| pull_through(from, into, divided_root),
    push: |along, out, _| push_through(along, out, divided_root),
    curve: |from, into, _| curve_through(from, into, divided_root, |x| -0.25 / (x * x.sqrt())),
    ..LOG
};

/// The exponential of any square matrix. The pullback is the Fréchet derivative at Aᵀ in the
/// direction W, which is the upper right block of exp [Aᵀ W; 0 Aᵀ]; see Higham (2008), chapter 3. W
/// is scaled to norm 1 in that block, so that its size does not affect the accuracy.
const EXP: Primitive = Primitive {
    name: "expm",
    forward: |args, out, scratch| {
        let (a, work) = scratch[..2 * out.len()].split_at_mut(out.len());
        a.copy_from_slice(args(0).data);
        exponential(args(0).rows, a, out, work);
    },
    pull: |from, into, scratch| {
        let (a, w) = ((from.args)(0), from.adjoint);
        let (n, size) = (a.rows, norm(w.data));
        let (block, rest) = scratch[..12 * n * n].split_at_mut(4 * n * n);
        let (out, work) = rest.split_at_mut(4 * n * n);
        for (at, entry) in block.iter_mut().enumerate() {
            let (i, j) = (at % (2 * n), at / (2 * n));
            *entry = match (i / n, j / n) {
                (1, 0) => 0.0,
                (0, 1) => w.get(i, j - n) / size,
                _ => a.get(j % n, i % n),
            };
        }
        exponential(2 * n, block, out, work);
        for (into, column) in into
            .chunks_exact_mut(n)
            .zip(out.chunks_exact(2 * n).skip(n))
        {
            axpy(size, &column[..n], into);
        }
    },
    push: |_, _, _| false,
    curve: |_, _, _| false,
    scratch: |first| 12.0 * first.size(),
    work: |first| 3.0 * (EIGENVALUES.work)(first),
    ..LOG
};

pub(super) fn eigenvalues(graph: &mut Graph, a: Id) -> Id {
    graph.add(
        Op::Primitive(&EIGENVALUES),
        &[a],
        Shape::new(graph[a].shape.rows, 1),
    )
}

fn svdvals(call: &mut Call) -> Result<Value> {
    let Shape { rows, cols } = call.args[0].shape;
    call.unary(
        Op::Primitive(&SINGULAR_VALUES),
        Shape::new(rows.min(cols), 1),
    )
}

fn of_symmetric(call: &mut Call, function: &'static Primitive) -> Result<Value> {
    let (_, shape) = call.symmetric()?;
    call.unary(Op::Primitive(function), shape)
}

/// The result of [`decompose`], which is computed only if these entries are not remembered.
fn spectrum(a: View) -> Eigen {
    let len = a.data.len();
    if len > REMEMBERED {
        return decompose(a);
    }
    MEMORY.with_borrow_mut(|memory| {
        if memory.slots.is_empty() || memory.entries > REMEMBERED {
            (memory.slots, memory.entries) = (vec![None; SLOTS], 0);
        }
        let slot = &mut memory.slots[a.data.as_ptr().addr() / size_of::<f64>() % SLOTS];
        let is_same = |known: &[f64]| {
            known.len() == len
                && (known.iter().zip(a.data)).all(|(x, y)| x.to_bits() == y.to_bits())
        };
        match slot {
            Some((known, eigen)) if is_same(known) => eigen.clone(),
            _ => {
                let eigen = decompose(a);
                let old = slot.replace((a.data.to_vec(), eigen.clone()));
                memory.entries = memory.entries + len - old.map_or(0, |(known, _)| known.len());
                eigen
            }
        }
    })
}

/// The eigendecomposition of `a`. The eigenvalues are NaN unless `a` is symmetric to within
/// [`ASYMMETRY`].
fn decompose(a: View) -> Eigen {
    let (mut eigen, allowed) = (Eigen::quickly(a), ASYMMETRY * (1.0 + norm(a.data)));
    if (0..a.rows).any(|j| (0..j).any(|i| (a.get(i, j) - a.get(j, i)).abs() > allowed)) {
        eigen.values.fill(f64::NAN);
    }
    eigen
}

/// The spectrum of a matrix that should be positive semidefinite.
fn positive_spectrum(a: View) -> Eigen {
    let mut eigen = spectrum(a);
    let noise = ROUNDING * eigen.values[a.rows - 1];
    eigen
        .values
        .iter_mut()
        .filter(|x| (-noise..0.0).contains(x))
        .for_each(|x| *x = 0.0);
    eigen
}

fn apply(a: View, function: fn(f64) -> f64, out: &mut [f64]) {
    let eigen = positive_spectrum(a);
    out.copy_from_slice(&eigen.with_values(&|k| function(eigen.values[k])));
}

/// The pullback of a matrix function, which adds V·(F ⊙ VᵀWV)·Vᵀ. `divided` gives Fᵢⱼ in a form
/// that stays accurate as λᵢ and λⱼ meet, so repeated eigenvalues need no special care.
fn pull_through(from: Pull, into: &mut [f64], divided: fn(f64, f64) -> f64) {
    let eigen = positive_spectrum((from.args)(0));
    let (rotated, values) = (to_eigenbasis(&eigen, from.adjoint), &eigen.values);
    let entry = |i: usize, j: usize| rotated[i + j * values.len()] * divided(values[i], values[j]);
    add_from_eigenbasis(&eigen, &entry, into);
}

/// The pushforward of a matrix function. The derivative is self-adjoint, so this is the pullback
/// applied to Ȧ.
fn push_through(along: Motion, out: &mut [f64], divided: fn(f64, f64) -> f64) -> bool {
    out.fill(0.0);
    pull_through(along.pull(0, (along.tangents)(0)), out, divided);
    true
}

/// The second-order rule of a matrix function f, whose second derivative is `curvature`. In the
/// eigenbasis, entry (i, j) is Σₖ f[λᵢ, λₖ, λⱼ]·(ȦᵢₖWₖⱼ + WᵢₖȦₖⱼ), with the second divided
/// differences of f.
fn curve_through(
    from: Curve,
    into: &mut [f64],
    divided: fn(f64, f64) -> f64,
    curvature: fn(f64) -> f64,
) -> bool {
    let eigen = positive_spectrum((from.along.args)(0));
    let (x, n) = (&eigen.values, eigen.values.len());
    let t = to_eigenbasis(&eigen, (from.along.tangents)(0));
    let w = to_eigenbasis(&eigen, from.adjoint);
    let first: Vec<f64> = (0..n * n).map(|at| divided(x[at % n], x[at / n])).collect();
    let term = |i: usize, j: usize, k: usize| {
        let (low, high) = (i.min(j).min(k), i.max(j).max(k));
        let (middle, gap) = (i + j + k - low - high, x[high] - x[low]);
        let second = if gap > CLUSTER * x[high] {
            (first[high + middle * n] - first[low + middle * n]) / gap
        } else {
            0.5 * curvature((x[i] + x[j] + x[k]) / 3.0)
        };
        second * (t[k + i * n] * w[k + j * n] + w[k + i * n] * t[k + j * n])
    };
    add_from_eigenbasis(&eigen, &|i, j| (0..n).map(|k| term(i, j, k)).sum(), into);
    true
}

/// (log a − log b)/(a − b), computed without cancellation.
fn divided_log(a: f64, b: f64) -> f64 {
    if a == b {
        1.0 / a
    } else {
        libm::log1p((a - b).abs() / a.min(b)) / (a - b).abs()
    }
}

/// (√a − √b)/(a − b), computed without cancellation.
fn divided_root(a: f64, b: f64) -> f64 {
    1.0 / (a.sqrt() + b.sqrt())
}

/// The symmetric part of VᵀAV.
fn to_eigenbasis(eigen: &Eigen, a: View) -> Vec<f64> {
    let (v, n) = (eigen.vectors(), eigen.values.len());
    let rotated = product(v.transposed(), View::new(&product(a, v), n, n));
    (0..n * n)
        .map(|at| 0.5 * (rotated[at] + rotated[at / n + at % n * n]))
        .collect()
}

/// Adds V·M·Vᵀ, for the matrix M with these entries.
fn add_from_eigenbasis(eigen: &Eigen, entry: &dyn Fn(usize, usize) -> f64, into: &mut [f64]) {
    let (v, n) = (eigen.vectors(), eigen.values.len());
    let m: Vec<f64> = (0..n * n).map(|at| entry(at % n, at / n)).collect();
    multiply_add(
        View::new(&product(v, View::new(&m, n, n)), n, n),
        v.transposed(),
        into,
    );
}

/// Finds two equal eigenvalues or singular values whose adjoints differ. With equal adjoints, as in
/// their sum, the function is smooth at the tie.
fn tie(from: Pull) -> Option<Kink> {
    let mut pairs = from.value.windows(2).zip(from.adjoint.data.windows(2));
    pairs
        .any(|(y, w)| {
            (y[0] - y[1]).abs() <= NEAR_KINK * (1.0 + y[0].abs())
                && (w[0] - w[1]).abs() > 10.0 * COUNTS
        })
        .then_some(Kink::Tie)
}
