use super::stiefel::Stiefel;
use crate::kernel::{
    View, add_outer, advance, axpy, dot, multiply, multiply_add, norm, product, scale,
};
use crate::manifold::definition::Definition;
use crate::manifold::matrix::with_arrays;
use crate::manifold::{AT_EDGE, Block, MEMBERSHIP, Manifold, is_array, normal_entries};

pub(super) const DEFINITION: Definition = Definition {
    name: "fixedrank",
    aliases: &["fixedrankembedded", "fixedrankmatrices"],
    label: "Fixed rank",
    about: "The matrices of one size and one rank. \
            It is used for completing or compressing a table with few factors.",
    symbol: |sizes| format!("ℝ<sup>{}×{}</sup>, rank {}", sizes[0], sizes[1], sizes[2]),
    usage: "three sizes, rows, columns and the rank, as in fixedrank(5, 4, 2)",
    points: "have exactly that rank; it must have no less",
    build: |sizes| match *sizes {
        [m, n, r] => Some(Box::new(FixedRank::new(m, n, r))),
        _ => None,
    },
    fault: |sizes| {
        (sizes[2] > sizes[0].min(sizes[1])).then(|| {
            "is empty: the rank, which comes last, cannot exceed the rows or the columns".into()
        })
    },
};

/// The rank counts as less than r if the last pivot is below this fraction of the first.
const LEAST_PIVOT: f64 = 1e-13;
/// The most rounds of subspace iteration in the search for the nearest point.
const ROUNDS: usize = 500;
/// Roughly the most multiply-adds in that search, which limits the rounds for a large matrix.
const WORK: usize = 200_000_000;

/// The m × n matrices of rank r, under the Frobenius inner product.
///
/// No operation takes an SVD, and each costs a multiple of mnr: the bases come from Gram-Schmidt
/// with pivoting, and the retraction is one round of subspace iteration. The length of the chord,
/// ‖p − q‖, stands in for the distance, which has no closed form.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct FixedRank {
    m: usize,
    n: usize,
    r: usize,
}

/// The factorisation p = U·Wᵀ + rest, where U is m × r with orthonormal columns and W is n × r.
struct Factors<'s> {
    u: &'s mut [f64],
    w: &'s mut [f64],
    rest: &'s mut [f64],
    /// The first and the last pivot, which estimate the largest and the r-th singular value.
    pivots: [f64; 2],
    /// Work arrays: one of the size of U, and two of the size of W.
    spare: [&'s mut [f64]; 3],
}

impl Factors<'_> {
    fn has_full_rank(&self) -> bool {
        self.pivots[1] > LEAST_PIVOT * self.pivots[0]
    }
}

impl FixedRank {
    /// The matrices with `m` rows, `n` columns and the rank `r`. There are none unless r ≤ m and r ≤ n.
    pub fn new(m: usize, n: usize, r: usize) -> Self {
        Self { m, n, r }
    }

    /// Factorises `p` by r steps of Gram-Schmidt with column pivoting, and calls `work` with the
    /// result.
    fn factorize<T>(&self, p: &[f64], work: impl FnOnce(Factors) -> T) -> T {
        let Self { m, n, r } = *self;
        with_arrays(
            [m * r, n * r, m * n, m * r, n * r, n * r],
            |[u, w, rest, spare @ ..]| {
                rest.copy_from_slice(p);
                let mut pivots = [0.0; 2];
                for (j, w) in w.chunks_exact_mut(n).enumerate() {
                    let columns = rest.chunks_exact(m).map(|column| (norm(column), column));
                    let (length, longest) = columns
                        .max_by(|a, b| a.0.total_cmp(&b.0))
                        .unwrap_or_default();
                    pivots = [if j == 0 { length } else { pivots[0] }, length];
                    let (done, column) = u[..(j + 1) * m].split_at_mut(j * m);
                    column.copy_from_slice(longest);
                    for earlier in done.chunks_exact(m) {
                        axpy(-dot(earlier, column), earlier, column);
                    }
                    scale(1.0 / norm(column), column);
                    multiply(
                        View::new(rest, m, n).transposed(),
                        View::new(column, m, 1),
                        w,
                    );
                    add_outer(-1.0, column, w, rest);
                }
                work(Factors {
                    u,
                    w,
                    rest,
                    pivots,
                    spare,
                })
            },
        )
    }

    /// The entries of U and then those of W, for a point p = UWᵀ.
    pub(in crate::manifold) fn factors(&self, p: &[f64]) -> Vec<f64> {
        self.factorize(p, |Factors { u, w, .. }| [u, w].concat())
    }

    /// One round of subspace iteration on `y` from the row space of W: U ← orth(yW) and W ← yᵀU.
    fn iterate(&self, y: &[f64], u: &mut [f64], w: &mut [f64]) -> bool {
        let Self { m, n, r } = *self;
        let y = View::new(y, m, n);
        let has_rows = Stiefel::new(n, r).orthonormalize(w);
        multiply(y, View::new(w, n, r), u);
        let has_columns = Stiefel::new(m, r).orthonormalize(u);
        multiply(y.transposed(), View::new(u, m, r), w);
        has_rows && has_columns
    }

    /// out ← UWᵀ
    fn compose(&self, u: &[f64], w: &[f64], out: &mut [f64]) {
        let Self { m, n, r } = *self;
        multiply(View::new(u, m, r), View::new(w, n, r).transposed(), out);
    }

    /// a ← (I − UUᵀ)·a·(I − VVᵀ), the part of `a` that is normal to the manifold. `left` and `right` are
    /// work arrays of the sizes of U and V.
    fn keep_normal_part(&self, [u, v]: [View; 2], a: &mut [f64], [left, right]: [&mut [f64]; 2]) {
        let Self { m, n, r } = *self;
        multiply(View::new(a, m, n).transposed(), u, right);
        scale(-1.0, right);
        multiply_add(u, View::new(right, n, r).transposed(), a);
        multiply(View::new(a, m, n), v, left);
        scale(-1.0, left);
        multiply_add(View::new(left, m, r), v.transposed(), a);
    }

    /// Writes the Q factor of W to `v`, and Z = W·(WᵀW)⁻¹ to `z`. The pseudo-inverse of UWᵀ is ZUᵀ.
    fn dual_basis(&self, w: &[f64], v: &mut [f64], z: &mut [f64]) {
        let Self { n, r, .. } = *self;
        v.copy_from_slice(w);
        Stiefel::new(n, r).orthonormalize(v);
        // Z·(WᵀV) = V, and WᵀV is lower triangular, so Z follows by back substitution.
        z.copy_from_slice(v);
        let (w, v) = (View::new(w, n, r), View::new(v, n, r));
        for j in (0..r).rev() {
            let (column, later) = z[j * n..].split_at_mut(n);
            for (i, known) in (j + 1..).zip(later.chunks_exact(n)) {
                axpy(-dot(w.column(i), v.column(j)), known, column);
            }
            scale(1.0 / dot(w.column(j), v.column(j)), column);
        }
    }

    fn is_matrix(&self, p: &[f64]) -> bool {
        (1..=self.m.min(self.n)).contains(&self.r) && is_array(p, self.m * self.n)
    }
}

impl Manifold for FixedRank {
    fn shape(&self) -> (usize, usize) {
        (self.m, self.n)
    }

    fn dimension(&self) -> usize {
        (self.m + self.n).saturating_sub(self.r) * self.r
    }

    /// x − (I − UUᵀ)·x·(I − VVᵀ)
    fn project(&self, p: &[f64], x: &mut [f64]) {
        let Self { m, n, r } = *self;
        self.factorize(
            p,
            |Factors {
                 u,
                 w: v,
                 rest,
                 spare: [left, right, _],
                 ..
             }| {
                Stiefel::new(n, r).orthonormalize(v);
                multiply(View::new(x, m, n).transposed(), View::new(u, m, r), right);
                self.compose(u, right, rest);
                axpy(-1.0, rest, x);
                multiply(View::new(x, m, n), View::new(v, n, r), left);
                self.compose(left, v, x);
                axpy(1.0, rest, x);
            },
        );
    }

    /// The projection of H, plus N·xᵀ·p⁺ᵀ + p⁺ᵀ·xᵀ·N, where N is the normal part of G and p⁺ is the
    /// pseudo-inverse of p. Boumal (2023), chapter 7, writes it in terms of the SVD of p.
    fn riemannian_hessian(&self, p: &[f64], gradient: &[f64], x: &[f64], product: &mut [f64]) {
        let Self { m, n, r } = *self;
        self.factorize(p, |factors| {
            let (right, normal, [left, v, z]) = (factors.w, factors.rest, factors.spare);
            // `right` holds W until here, and is a work array afterwards.
            self.dual_basis(right, v, z);
            let (u, x) = (View::new(factors.u, m, r), View::new(x, m, n));
            let (v, z) = (View::new(v, n, r), View::new(z, n, r));

            normal.copy_from_slice(product);
            self.keep_normal_part([u, v], normal, [left, right]);
            axpy(-1.0, normal, product);

            normal.copy_from_slice(gradient);
            self.keep_normal_part([u, v], normal, [left, right]);
            let normal = View::new(normal, m, n);
            // With p⁺ᵀ = UZᵀ, the two terms are (N·xᵀU)·Zᵀ and U·(Nᵀ·xZ)ᵀ.
            multiply(x.transposed(), u, right);
            multiply(normal, View::new(right, n, r), left);
            multiply_add(View::new(left, m, r), z.transposed(), product);
            multiply(x, z, left);
            multiply(normal.transposed(), View::new(left, m, r), right);
            multiply_add(u, View::new(right, n, r).transposed(), product);
        });
    }

    /// The truncated SVD, as far as subspace iteration finds it.
    fn nearest(&self, p: &mut [f64]) -> bool {
        let given = p.to_vec();
        let found = self.is_matrix(p)
            && self.factorize(&given, |factors| {
                let has_rank = factors.has_full_rank();
                let Factors {
                    u,
                    w,
                    spare: [before, ..],
                    ..
                } = factors;
                for _ in 0..ROUNDS.min(1 + WORK / (p.len() * self.r)) {
                    before.copy_from_slice(u);
                    self.iterate(p, u, w);
                    axpy(-1.0, u, before);
                    if norm(before) < 1e-13 {
                        break;
                    }
                }
                self.compose(u, w, p);
                has_rank
            });
        found && self.contains(p)
    }

    fn contains(&self, p: &[f64]) -> bool {
        self.is_matrix(p)
            && self.factorize(p, |factors| {
                factors.has_full_rank() && norm(factors.rest) <= MEMBERSHIP * factors.pivots[0]
            })
    }

    fn retract(&self, p: &[f64], x: &[f64], t: f64, out: &mut [f64]) {
        let has_rank = self.factorize(p, |Factors { u, w, rest, .. }| {
            advance(p, x, t, rest);
            let has_rank = self.iterate(rest, u, w);
            self.compose(u, w, out);
            has_rank
        });
        if !(has_rank && self.contains(out)) {
            out.fill(f64::NAN);
        }
    }

    fn random_point(&self, seed: u64) -> Vec<f64> {
        let Self { m, n, r } = *self;
        let mut entries = normal_entries((m + n) * r, seed);
        if entries.is_empty() || m * n == 0 {
            return vec![0.0; m * n];
        }
        scale(libm::pow(r as f64, -0.25), &mut entries);
        let (u, w) = entries.split_at(m * r);
        product(View::new(u, m, r), View::new(w, r, n))
    }

    fn is_embedded(&self) -> bool {
        true
    }

    /// An estimate of σᵣ/max(σ₁, 1), where σ₁ ≥ … ≥ σᵣ are the singular values.
    fn edge_gap(&self, p: &[f64]) -> f64 {
        self.factorize(p, |factors| factors.pivots[1] / factors.pivots[0].max(1.0))
    }

    fn blocks(&self) -> Vec<Block> {
        Block::whole(self.shape(), false)
    }

    /// Where the rank has almost dropped, a step in a normal direction can raise it again. So the
    /// step is along the whole negative gradient, and not only its tangent part.
    fn leave_edge(&self, p: &[f64], x: &mut [f64]) {
        let can_move = self.edge_gap(p) < AT_EDGE && norm(x) > 0.0;
        scale(
            if can_move {
                -norm(p).max(1.0) / norm(x)
            } else {
                0.0
            },
            x,
        );
    }
}
