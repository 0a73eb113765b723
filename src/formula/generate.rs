//! Data made from a seed, the same on every machine and in the browser.
//!
//! Problem files depend on these exact numbers. So the samplers are fixed here, and take their
//! logarithms from `libm` instead of from the platform.

use rand::{Rng, SeedableRng};
use rand_pcg::Pcg64Mcg;

use super::array::Array;
use super::graph::Real;
use super::shape::Shape;
use crate::kernel::{Triplet, norm};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Generator {
    Normal {
        seed: u64,
    },
    /// In (0, 1).
    Uniform {
        seed: u64,
    },
    /// A unit vector with `support` equal entries in random places.
    Spike {
        support: usize,
        seed: u64,
    },
    /// The adjacency matrix of a random graph whose first and second halves are communities.
    Planted {
        within: Real,
        across: Real,
        seed: u64,
    },
    /// The columns of its argument, moved and scaled to mean 0 and variance 1.
    Standardize,
}

struct Random(Pcg64Mcg);

impl Random {
    fn new(seed: u64) -> Random {
        Random(Pcg64Mcg::seed_from_u64(seed))
    }

    fn uniform(&mut self) -> f64 {
        ((self.0.next_u64() >> 12) as f64 + 0.5) / (1_u64 << 52) as f64
    }

    /// Marsaglia's polar method.
    fn normal_pair(&mut self) -> [f64; 2] {
        loop {
            let (u, v) = (2.0 * self.uniform() - 1.0, 2.0 * self.uniform() - 1.0);
            let s = u * u + v * v;
            if s < 1.0 {
                let scale = (-2.0 * libm::log(s) / s).sqrt();
                return [u * scale, v * scale];
            }
        }
    }

    /// Keeps each of `candidates` with this probability, jumping from one success to the next.
    fn choose(
        &mut self,
        candidates: std::ops::Range<usize>,
        probability: f64,
        mut keep: impl FnMut(usize),
    ) {
        if probability == 0.0 {
            return;
        }
        let (log_miss, mut next) = (libm::log1p(-probability), candidates.start);
        loop {
            next = next.saturating_add((libm::log(self.uniform()) / log_miss) as usize);
            if next >= candidates.end {
                break;
            }
            keep(next);
            next += 1;
        }
    }
}

impl Generator {
    pub fn expected_nonzeros(self, shape: Shape) -> f64 {
        match self {
            Generator::Planted { within, across, .. } => shape.size() * (within.0 + across.0) / 2.0,
            _ => shape.size(),
        }
    }

    pub fn generate(self, shape: Shape, argument: Option<&Array>) -> Array {
        let mut entries = match (self, argument) {
            (
                Generator::Planted {
                    within,
                    across,
                    seed,
                },
                _,
            ) => {
                return Array::from_triplets(
                    shape,
                    &planted(shape.rows, within.0, across.0, Random::new(seed)),
                );
            }
            (_, Some(argument)) => argument.stored().to_vec(),
            (_, None) => vec![0.0; shape.len()],
        };
        match self {
            Generator::Normal { seed } => {
                let mut random = Random::new(seed);
                for pair in entries.chunks_mut(2) {
                    pair.iter_mut()
                        .zip(random.normal_pair())
                        .for_each(|(entry, value)| *entry = value);
                }
            }
            Generator::Uniform { seed } => {
                let mut random = Random::new(seed);
                entries.fill_with(|| random.uniform());
            }
            Generator::Spike { support, seed } => {
                let (mut random, mut needed) = (Random::new(seed), support);
                for (entry, left) in entries.iter_mut().zip((1..=shape.rows).rev()) {
                    if needed == left || random.uniform() * (left as f64) < needed as f64 {
                        (*entry, needed) = ((support as f64).sqrt().recip(), needed - 1);
                    }
                }
            }
            _ => entries.chunks_exact_mut(shape.rows).for_each(standardize),
        }
        Array::from_entries(shape, entries)
    }
}

fn planted(n: usize, within: f64, across: f64, mut random: Random) -> Vec<Triplet> {
    let mut triplets = Vec::new();
    for i in 0..n {
        let own_end = if i < n / 2 { n / 2 } else { n };
        for (candidates, probability) in [(i + 1..own_end, within), (own_end..n, across)] {
            random.choose(candidates, probability, |j| {
                triplets.extend([(i, j, 1.0), (j, i, 1.0)])
            });
        }
    }
    triplets
}

/// The variance divides by n. A column that does not vary becomes zeros.
fn standardize(column: &mut [f64]) {
    let (n, first) = (column.len() as f64, column[0]);
    let shift = column.iter().map(|x| x - first).sum::<f64>() / n;
    column.iter_mut().for_each(|x| *x = (*x - first) - shift);
    let deviation = norm(column) / n.sqrt();
    if deviation > 0.0 {
        column.iter_mut().for_each(|x| *x /= deviation);
    }
}
