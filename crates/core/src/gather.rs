//! Filling an ordered map or set, and sorting, without a copy of the sort for each type.

use std::cmp::Ordering;

/// `collect` into a `BTreeMap` or a `BTreeSet` sorts first. That adds a copy of the sort for each type
/// of entry to the page's download, so the page's code inserts the entries one by one instead.
pub trait Gather: Iterator + Sized {
    fn gather<C: Default + Extend<Self::Item>>(self) -> C {
        let mut all = C::default();
        all.extend(self);
        all
    }
}

impl<I: Iterator> Gather for I {}

/// A stable sort. Each type that is sorted would add some 1.5 KB to the page's download, so in WebAssembly
/// they all share one sort of their positions.
pub fn sort_by<T: Clone>(items: &mut [T], compare: impl Fn(&T, &T) -> Ordering) {
    if !cfg!(target_arch = "wasm32") {
        return items.sort_by(compare);
    }
    let given = items.to_vec();
    let order = sorted_positions(given.len(), &|i, j| compare(&given[i], &given[j]));
    for (item, from) in items.iter_mut().zip(order) {
        item.clone_from(&given[from]);
    }
}

/// The numbers below `count`, in a stable order.
#[inline(never)]
pub fn sorted_positions(count: usize, compare: &dyn Fn(usize, usize) -> Ordering) -> Vec<usize> {
    let mut order: Vec<usize> = (0..count).collect();
    order.sort_by(|&i, &j| compare(i, j));
    order
}
