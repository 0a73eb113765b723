//! Filling an ordered map or set without the code that `collect` brings.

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
