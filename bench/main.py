"""Measures tuned ALM against IPOPT, and how it scales. Exits with 1 if a target is missed."""

import argparse
import math
import platform
import sys
from collections.abc import Callable, Iterator
from importlib.metadata import version
from pathlib import Path
from statistics import geometric_mean

from cases import Case, Cut, Pca
from loops import loop_findings
from solvers import Ipopt, Lab, Run

RACES = (Pca(150), Pca(1000), Cut(200), Cut(1000))
MEBIBYTE = 1 << 20

# What was measured, and whether it meets its target.
Finding = tuple[str, bool]


def fastest(solve: Callable[[], Run], repeats: int) -> Run:
    """Other work on the machine only ever adds time."""
    return min((solve() for _ in range(repeats)), key=lambda run: run.seconds)


def best_ipopt(case: Case) -> Run:
    """The faster of the two ways to give IPOPT the problem, preferring one that succeeds."""
    runs = [fastest(Ipopt(case, expand=expand).solve, 3) for expand in (False, True)]
    return min(runs, key=lambda run: (run.status != "Solve_Succeeded", run.seconds))


def judge(lab: Lab, ours: Run, peer: Run) -> Iterator[Finding]:
    name, found = lab.case.name, lab.residuals()
    is_confirmed = found.pass_kkt() and math.isclose(found.cost, ours.cost)
    text = f"{name}: {ours.status}; its cost and the KKT test confirmed on IPOPT's data"
    yield text, ours.status == "converged" and is_confirmed
    excess, ratio = (ours.cost - peer.cost) / abs(peer.cost), peer.seconds / ours.seconds
    yield f"{name}: cost {excess:+.3%} from IPOPT's ({peer.status}), at most +0.5%", excess <= 5e-3
    yield f"{name}: {ratio:.1f} times as fast, at least 5", ratio >= 5


def race(labs: list[Lab]) -> list[Finding]:
    print(f"{'':10}{'tuned ALM':>35}{'IPOPT':>35}")
    columns = f"{'ms':>10}{'evaluations':>13}{'cost':>12}"
    print(f"{'case':10}{columns}{columns}{'ratio':>8}")
    ratios = []
    findings: list[Finding] = []
    for lab in labs:
        ours, peer = fastest(lab.solve, 9), best_ipopt(lab.case)
        ratios.append(peer.seconds / ours.seconds)
        cells = (f"{1e3 * r.seconds:10.2f}{r.evaluations:13}{r.cost:12.5f}" for r in (ours, peer))
        print(f"{lab.case.name:10}{''.join(cells)}{ratios[-1]:8.1f}", flush=True)
        findings += judge(lab, ours, peer)
    mean = geometric_mean(ratios)
    return [*findings, (f"geometric mean: {mean:.1f} times as fast, at least 15", mean >= 15)]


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


def processor() -> str:
    info = Path("/proc/cpuinfo")
    lines = info.read_text(encoding="utf-8").splitlines() if info.exists() else []
    names = (line.partition(":")[2].strip() for line in lines if line.startswith("model name"))
    return next(names, platform.machine())


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("program", type=Path, help="the riemann-lab to measure")
    parser.add_argument("folder", type=Path, help="where to write the problem files")
    arguments = parser.parse_args()
    arguments.folder.mkdir(parents=True, exist_ok=True)

    def lab(case: Case) -> Lab:
        return Lab(arguments.program, arguments.folder, case)

    print(f"{processor()}, one thread; CasADi {version('casadi')}; least solve times\n")
    findings = race([lab(case) for case in RACES])
    findings += sparse_scaling(lab(Cut(1000)), lab(Cut(10_000)))
    findings += dense_memory(lab(Pca(3000)))
    findings += loop_findings(arguments.program)
    print()
    for text, met in findings:
        print(f"{'met' if met else 'MISSED':8}{text}")
    return 0 if all(met for _, met in findings) else 1


if __name__ == "__main__":
    sys.exit(main())
