//! Random formulas, against nalgebra for their values and differences for their gradients.

use nalgebra::DMatrix;
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64Mcg;
use riemann_lab::formula::Formulas;

use crate::curvature::assert_derivatives;
use crate::support::*;

type Matrix = DMatrix<f64>;
/// A formula and its value.
type Term = (String, Matrix);

struct Maker {
    random: Pcg64Mcg,
    sizes: &'static [usize],
    p: Matrix,
    data: Vec<Matrix>,
    /// Terms made so far, some of which are used again.
    made: Vec<Term>,
}

fn number(value: f64) -> Matrix {
    Matrix::from_element(1, 1, value)
}

impl Maker {
    fn new(seed: u64, sizes: &'static [usize]) -> Self {
        let mut maker = Self {
            random: Pcg64Mcg::seed_from_u64(seed),
            sizes,
            p: number(0.0),
            data: Vec::new(),
            made: Vec::new(),
        };
        let (rows, cols) = (maker.size(), maker.size());
        maker.p = maker.entries(rows, cols, 1.0);
        maker
    }

    fn size(&mut self) -> usize {
        self.sizes[self.random.random_range(0..self.sizes.len())]
    }

    fn entries(&mut self, rows: usize, cols: usize, density: f64) -> Matrix {
        let scale = (density * rows.max(cols) as f64).sqrt().max(1.0);
        Matrix::from_fn(rows, cols, |_, _| {
            f64::from(self.random.random_bool(density)) * self.random.random_range(-1.0..1.0)
                / scale
        })
    }

    /// Dense or sparse, symmetric or not.
    fn data(&mut self, rows: usize, cols: usize) -> Term {
        let density = if rows * cols >= 256 && self.random.random_bool(0.6) {
            0.04
        } else {
            1.0
        };
        let mut matrix = self.entries(rows, cols, density);
        if rows == cols && self.random.random_bool(0.5) {
            matrix = &matrix + matrix.transpose();
        }
        self.data.push(matrix.clone());
        (format!("D{}", self.data.len()), matrix)
    }

    fn leaf(&mut self, rows: usize, cols: usize) -> Term {
        let (p, shape) = (self.p.clone(), (rows, cols));
        let earlier: Vec<_> = self
            .made
            .iter()
            .filter(|term| term.1.shape() == shape && term.0.len() < 200)
            .cloned()
            .collect();
        match self.random.random_range(0..6) {
            0 | 1 => self.data(rows, cols),
            2 if !earlier.is_empty() => earlier[self.random.random_range(0..earlier.len())].clone(),
            _ if p.shape() == shape => ("p".into(), p),
            _ if p.shape() == (cols, rows) => ("p'".into(), p.transpose()),
            _ if rows <= p.nrows() && cols <= p.ncols() => self.block(("p".into(), p), rows, cols),
            _ => {
                let ((l, left), (r, right)) =
                    (self.data(rows, p.nrows()), self.data(p.ncols(), cols));
                (format!("({l}*p*{r})"), left * p * right)
            }
        }
    }

    fn block(&mut self, (a, x): Term, rows: usize, cols: usize) -> Term {
        let (i, j) = (
            self.random.random_range(0..=x.nrows() - rows),
            self.random.random_range(0..=x.ncols() - cols),
        );
        (
            format!("({a})[{}:{}, {}:{}]", i + 1, i + rows, j + 1, j + cols),
            x.view((i, j), (rows, cols)).into(),
        )
    }

    fn term(&mut self, rows: usize, cols: usize, depth: u32) -> Term {
        let term = match depth {
            0 => self.leaf(rows, cols),
            _ if rows * cols == 1 && self.random.random_bool(0.7) => self.reduction(depth - 1),
            _ if self.random.random_bool(0.55) => self.structure(rows, cols, depth - 1),
            _ => self.entrywise(rows, cols, depth - 1),
        };
        self.made.push(term.clone());
        term
    }

    fn entrywise(&mut self, rows: usize, cols: usize, depth: u32) -> Term {
        let ((a, x), lower) = (
            self.term(rows, cols, depth),
            self.random.random_range(0..=depth),
        );
        let (b, y) = if self.random.random_bool(0.3) {
            self.term(1, 1, lower)
        } else {
            self.term(rows, cols, lower)
        };
        let y = if y.len() == 1 {
            Matrix::from_element(rows, cols, y[0])
        } else {
            y
        };
        match self.random.random_range(0..15) {
            11 => (format!("abs(sin({a}) - 2)"), x.map(|x| 2.0 - x.sin())),
            12 => (
                format!("min(cos({a}) + 1, sin({b}) - 1)"),
                y.map(|y| y.sin() - 1.0),
            ),
            13 => (
                format!("atan2({a}, 1 + {b}.^2)"),
                x.zip_map(&y, |x, y| x.atan2(1.0 + y * y)),
            ),
            14 => (format!("log1p({a}.^2)"), x.map(|x| (x * x).ln_1p())),
            0 => (format!("({a} + {b})"), x + y),
            1 => (
                format!("(2*{b} - {a}/3 + 0.5)"),
                (2.0 * y - x / 3.0).add_scalar(0.5),
            ),
            2 => (format!("({a}.*{b})"), x.component_mul(&y)),
            3 => (
                format!("({a}./(1 + {b}.^2))"),
                x.zip_map(&y, |x, y| x / (1.0 + y * y)),
            ),
            4 => (
                format!("((2 + sin({a})).^tanh({b}))"),
                x.zip_map(&y, |x, y| (2.0 + x.sin()).powf(y.tanh())),
            ),
            5 => (format!("(-{a})"), -x),
            6 => (format!("({a}.^2)"), x.map(|x| x * x)),
            7 => (format!("(atan({a}).^3)"), x.map(|x| x.atan().powi(3))),
            8 => (format!("(0.5*{a})"), 0.5 * x),
            9 => (format!("({a}/4)"), x / 4.0),
            _ => (format!("sin({a})"), x.map(f64::sin)),
        }
    }

    fn structure(&mut self, rows: usize, cols: usize, depth: u32) -> Term {
        let (inner, lower) = (self.size(), self.random.random_range(0..=depth));
        match self.random.random_range(0..16) {
            10 => {
                let (a, x) = self.term(cols, rows, depth);
                (
                    format!("reshape({a}, {rows}, {cols})"),
                    Matrix::from_column_slice(rows, cols, x.as_slice()),
                )
            }
            11 if cols > 1 => {
                let ((a, x), (b, y)) =
                    (self.term(rows, 1, depth), self.term(rows, cols - 1, lower));
                (
                    format!("hcat({a}, {b})"),
                    Matrix::from_iterator(rows, cols, x.iter().chain(&y).copied()),
                )
            }
            12 if rows > 1 => {
                let ((a, x), (b, y)) =
                    (self.term(rows - 1, cols, depth), self.term(1, cols, lower));
                let mut both = x.insert_row(rows - 1, 0.0);
                both.row_mut(rows - 1).copy_from(&y);
                (format!("vcat({a}, {b})"), both)
            }
            13 if rows == 1 => {
                let (a, x) = self.term(inner, cols, depth);
                (
                    format!("sum({a}, 1)"),
                    Matrix::from_fn(1, cols, |_, j| x.column(j).sum()),
                )
            }
            13 | 14 if cols == 1 => {
                let (a, x) = self.term(rows, inner, depth);
                (
                    format!("prod(cos({a}), 2)"),
                    Matrix::from_fn(rows, 1, |i, _| x.row(i).map(f64::cos).product()),
                )
            }
            15 => {
                let (a, x) = self.term(rows, cols, depth);
                (format!("triu({a})"), x.upper_triangle())
            }
            0 | 1 => {
                let (a, x) = self.term(cols, rows, depth);
                (format!("{a}'"), x.transpose())
            }
            2 => {
                let whole = self.term(rows.max(inner), cols.max(inner), depth);
                self.block(whole, rows, cols)
            }
            3 if cols == 1 => {
                let (a, x) = self.term(rows, rows, depth);
                (
                    format!("diag({a})"),
                    Matrix::from_column_slice(rows, 1, x.diagonal().as_slice()),
                )
            }
            3 | 4 if rows == cols => {
                let (a, x) = self.term(rows, 1, depth);
                (format!("diag({a})"), Matrix::from_diagonal(&x.column(0)))
            }
            5 if rows == cols => {
                let (a, x) = self.term(rows, inner, lower);
                let inverse = (&x * x.transpose() + Matrix::identity(rows, rows))
                    .try_inverse()
                    .unwrap();
                (format!("inv({a}*{a}' + eye({rows}))"), inverse)
            }
            _ => {
                let ((a, x), (b, y)) =
                    (self.term(rows, inner, depth), self.term(inner, cols, lower));
                (format!("({a}*{b})"), x * y)
            }
        }
    }

    fn reduction(&mut self, depth: u32) -> Term {
        let (n, k, lower) = (
            self.size(),
            self.size(),
            self.random.random_range(0..=depth),
        );
        let ((a, x), (b, y), (m, middle)) = (
            self.term(n, k, lower),
            self.term(n, k, depth),
            self.term(n, n, lower / 2),
        );
        let (text, value) = match self.random.random_range(0..14) {
            10 => (format!("mean({b})"), y.mean()),
            11 => (format!("logsumexp({b})"), y.map(f64::exp).sum().ln()),
            12 => (
                format!("sum(svdvals({b}).^4)"),
                (&y * y.transpose()).norm_squared(),
            ),
            13 if n <= 5 => (
                format!("det(expm(sin({m})))"),
                middle.map(f64::sin).trace().exp(),
            ),
            0 => (format!("sum({b})"), y.sum()),
            1 => (format!("dot({a}, {b})"), x.dot(&y)),
            2 => (format!("norm({b} + 3)"), y.add_scalar(3.0).norm()),
            3 => (format!("(norm({b})^2)"), y.norm_squared()),
            4 => (format!("trace({m})"), middle.trace()),
            5 => (format!("trace({a}'*{m}*{a})"), x.dot(&(middle * &x))),
            6 => (format!("trace({m}*{b}*{b}')"), y.dot(&(middle * &y))),
            7 => (
                format!("trace({b}*{a}'*{m})"),
                (y * x.transpose() * middle).trace(),
            ),
            8 if n <= 5 => (format!("det({m})"), middle.determinant()),
            _ => (
                format!("logdet({a}*{a}' + eye({n}))"),
                (&x * x.transpose() + Matrix::identity(n, n))
                    .determinant()
                    .ln(),
            ),
        };
        (text, number(value))
    }
}

fn check_random_problems(sizes: &'static [usize], seeds: std::ops::Range<u64>, depth: u32) {
    let (count, mut checked) = (seeds.end - seeds.start, 0);
    for seed in seeds {
        let mut maker = Maker::new(seed, sizes);
        let (shape, rows, cols) = (maker.p.shape(), maker.size(), maker.size());
        let ((cost, f), (constraint, g)) = (maker.term(1, 1, depth), maker.term(rows, cols, depth));
        // Differences cannot follow the sine of a large value.
        if maker.made.iter().any(|term| term.1.amax() > 200.0) {
            continue;
        }
        let mut formulas = Formulas::minimize(&cost).subject_to(&format!("{constraint} <= 0"));
        for (index, matrix) in maker.data.iter().enumerate() {
            formulas = formulas.matrix(
                &format!("D{}", index + 1),
                matrix.shape(),
                matrix.as_slice(),
            );
        }
        let what = format!("seed {seed}, p {shape:?}: {cost} subject to {constraint}");
        let mut problem = formulas
            .build(shape)
            .unwrap_or_else(|error| panic!("{what}: {error}"));
        assert_close(
            &values(&mut problem, maker.p.as_slice()),
            &[f.as_slice(), g.as_slice()].concat(),
            1e-9,
            &what,
        );
        assert_derivatives(&mut problem, maker.p.as_slice(), &what);
        checked += 1;
    }
    assert!(
        2 * checked > count,
        "only {checked} of {count} were checked"
    );
}

#[test]
fn small_formulas_have_correct_values_and_gradients() {
    check_random_problems(&[1, 2, 3, 5], 0..3000, 4);
}

#[test]
fn formulas_with_sparse_and_symmetric_data_have_correct_values_and_gradients() {
    check_random_problems(&[1, 2, 3, 18, 35, 35], 0..1000, 3);
}

/// The formula in the turn `#`, in which p and every other matrix of data are blocks of wider ones.
fn in_a_turn(formula: &str, maker: &Maker) -> String {
    let block = |name: &str, cols: usize| format!("{name}[:, {cols}*(# - 1) + 1:{cols}*#]");
    let word = |piece: &str| {
        let name = piece.trim_end_matches(|c: char| !c.is_alphanumeric());
        let replaced = match name.strip_prefix('D').map(|k| k.parse::<usize>().unwrap()) {
            Some(k) if k % 2 == 1 => block(
                &format!("hcat({name}, -{name}, {name}/2)"),
                maker.data[k - 1].ncols(),
            ),
            None if name == "p" => block(name, maker.p.ncols()),
            _ => name.into(),
        };
        replaced + &piece[name.len()..]
    };
    formula
        .split_inclusive(|c: char| !c.is_alphanumeric())
        .map(word)
        .collect()
}

#[test]
fn a_loop_is_the_sum_of_its_turns() {
    let mut checked = 0;
    for seed in 0..1500 {
        let mut maker = Maker::new(seed, &[1, 2, 3, 5]);
        let ((m, n), rows, cols) = (maker.p.shape(), maker.size(), maker.size());
        let term = in_a_turn(&maker.term(rows, cols, 3).0, &maker);
        let looped = format!("sum({} for i in 1:3)", term.replace('#', "i"));
        let written = ["1", "2", "3"].map(|i| term.replace('#', i)).join(" + ");
        let p = maker.entries(m, 3 * n, 1.0);
        let [found, expected] = [&looped, &written].map(|formula| {
            let mut formulas = Formulas::minimize("0").subject_to(&format!("{formula} = 0"));
            for (matrix, k) in maker.data.iter().zip(1..) {
                formulas = formulas.matrix(&format!("D{k}"), matrix.shape(), matrix.as_slice());
            }
            let mut problem = formulas
                .build(p.shape())
                .unwrap_or_else(|error| panic!("{formula}: {error}"));
            let values = values(&mut problem, p.as_slice());
            [
                gradient(&mut problem, p.as_slice(), &scattered(values.len(), 0)),
                values,
            ]
            .concat()
        });
        if expected.iter().all(|x| x.abs() < 1e4) {
            assert_close(&found, &expected, 1e-9, &format!("seed {seed}: {looped}"));
            checked += 1;
        }
    }
    assert!(checked > 1200, "{checked}");
}
