//! What building and evaluating a problem allocate, counted by the allocator.

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;

use riemann_lab::Problem;
use riemann_lab::formula::Formulas;

use crate::support::scattered;

/// What one thread has allocated.
#[derive(Clone, Copy)]
pub struct Usage {
    live: isize,
    pub peak: isize,
    /// Every byte ever asked for.
    pub total: isize,
}

const NOTHING: Usage = Usage {
    live: 0,
    peak: 0,
    total: 0,
};

thread_local!(static USAGE: Cell<Usage> = const { Cell::new(NOTHING) });

fn record(bytes: isize) {
    let Usage { live, peak, total } = USAGE.get();
    USAGE.set(Usage {
        live: live + bytes,
        peak: peak.max(live + bytes),
        total: total + bytes.max(0),
    });
}

struct Counting;

// SAFETY: every request is passed unchanged to the system's allocator.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        record(layout.size() as isize);
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        record(-(layout.size() as isize));
        unsafe { System.dealloc(pointer, layout) }
    }
}

#[global_allocator]
static ALLOCATOR: Counting = Counting;

pub fn usage<T>(work: impl FnOnce() -> T) -> (T, Usage) {
    USAGE.set(NOTHING);
    (work(), USAGE.get())
}

#[test]
fn evaluating_allocates_nothing() {
    let formulas = Formulas::minimize(
        "trace(p'*S*p) + sum(sin(L*p)) + logdet(p'*p) + norm(inv(p'*p)) + p[1, 2]^3",
    )
    .define("S", "randn(40, 40, 1)")
    .define("L", "laplacian(planted(40, 0.05, 0.01, 1))")
    .subject_to("p >= 0")
    .subject_to("p*(p'*ones(40)) = 1");
    let mut problem = formulas.build((40, 3)).unwrap();
    let (p, mut g, mut h, mut gradient) = (scattered(120, 0), [0.0; 120], [0.0; 40], [0.0; 120]);
    let (cost, usage) = usage(|| {
        let cost = problem.evaluate(&p, &mut g, &mut h);
        problem.gradient(&p, 1.0, &g, &h, &mut gradient);
        cost
    });
    assert!(cost.is_finite());
    assert_eq!(usage.total, 0);
}

#[test]
fn dense_data_peaks_below_four_times_its_matrix() {
    let start = || {
        Formulas::minimize("-p'*A*p")
            .subject_to("p >= 0")
            .number("n", 600.0)
            .define("v", "spike(n, n/10, 1)")
    };
    let ways: [&dyn Fn() -> Formulas; 2] = [
        &|| {
            start()
                .define("N", "randn(n, n, 2)")
                .define("A", "2*v*v' + (N + N')/sqrt(2*n)")
        },
        &|| start().define("A", "2*v*v' + (randn(n, n, 2) + randn(n, n, 2)')/sqrt(2*n)"),
    ];
    for way in ways {
        let matrices =
            usage(|| way().build((600, 1)).unwrap()).1.peak as f64 / (8.0 * 600.0 * 600.0);
        assert!(matrices < 3.1, "{matrices} matrices");
    }
}

#[test]
fn a_sparse_graph_takes_memory_in_proportion_to_its_edges() {
    let peak = |n: usize| {
        let formulas = || {
            Formulas::minimize("trace(p*A*p')/4")
                .number("n", n as f64)
                .define("A", "laplacian(planted(n, 20/n, 4/n, 1))")
        };
        usage(|| {
            formulas()
                .subject_to("p*ones(n) = 0")
                .build((2, n))
                .unwrap()
        })
        .1
        .peak
    };
    assert!(peak(10_000) < 11 * peak(1000));
}

#[test]
fn no_large_square_is_formed_needlessly() {
    let n = 20_000;
    for cost in [
        "sum((p*p'*v).^2)",
        "norm((p*p')*ones(n) - 1)",
        "trace(p*p')",
        "sum(p*p')",
        "norm(p*p')^2",
        "trace(L*p*p')",
        "sum(L.*(p*p'))",
        "trace(p'*(v*v')*p)",
        "sum(sin(diag(p*p')))",
        "(p*p')[2, 3]",
        "norm(diag(p[:, 1])*p)",
        "norm(p*p'/norm(p)*v)",
        "trace(p'*(L'*L + 2*eye(n))*p)",
    ] {
        let formulas = Formulas::minimize(cost)
            .number("n", n as f64)
            .define("v", "rand(n, 1, 1)")
            .define("L", "planted(n, 2/n, 1/n, 1)");
        let (problem, usage) = usage(|| formulas.build((n, 2)));
        assert!(
            problem.is_ok() && usage.peak < 1000 * n as isize,
            "{cost}: {problem:?}, {} bytes",
            usage.peak
        );
    }
}
