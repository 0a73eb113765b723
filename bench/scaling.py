"""How time and memory grow with the size of the two applications."""

from collections.abc import Iterator
from pathlib import Path

from cases import Cut, Pca
from findings import Finding
from solvers import Lab, Run
from timing import fastest

MEBIBYTE = 1 << 20


def convergence(lab: Lab, run: Run) -> Finding:
    text = f"{lab.case.name}: {run.status} in {run.seconds:.2f} s and {run.evaluations} evaluations"
    return text, run.status == "converged"


def sparse_scaling(small: Lab, large: Lab) -> Iterator[Finding]:
    runs = [fastest(lab.solve, 9) for lab in (small, large)]
    yield convergence(large, runs[1])
    measures = {
        "µs per evaluation": [1e6 * run.seconds / run.evaluations for run in runs],
        "MiB at the peak": [lab.peak_bytes() / MEBIBYTE for lab in (small, large)],
    }
    for unit, (before, after) in measures.items():
        text = f"{small.case.name} to {large.case.name}: {before:.1f} to {after:.1f} {unit}"
        yield f"{text}, {after / before:.1f}-fold, at most 15", after <= 15 * before


def dense_memory(lab: Lab) -> Iterator[Finding]:
    yield convergence(lab, lab.solve())
    peak = lab.peak_bytes()
    matrices = peak / (8 * lab.case.n**2)
    text = f"{lab.case.name}: {peak / MEBIBYTE:.0f} MiB at the peak"
    yield f"{text}, {matrices:.2f} times its matrix, below 4", matrices < 4


def scaling_findings(program: Path, folder: Path) -> Iterator[Finding]:
    yield from sparse_scaling(Lab(program, folder, Cut(1000)), Lab(program, folder, Cut(10_000)))
    yield from dense_memory(Lab(program, folder, Pca(3000)))
