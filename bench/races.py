"""Tuned ALM against IPOPT on the two applications."""

import math
from collections.abc import Iterator
from pathlib import Path
from statistics import geometric_mean

from cases import Case, Cut, Pca
from findings import Finding
from solvers import Ipopt, Lab, Run
from timing import fastest

RACES = (Pca(150), Pca(1000), Cut(200), Cut(1000))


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
    yield f"{name}: {ratio:.1f} times as fast, above 15", ratio > 15


def race_findings(program: Path, folder: Path) -> list[Finding]:
    print(f"{'':10}{'tuned ALM':>35}{'IPOPT':>35}")
    columns = f"{'ms':>10}{'evaluations':>13}{'cost':>12}"
    print(f"{'case':10}{columns}{columns}{'ratio':>8}")
    ratios = []
    findings: list[Finding] = []
    for lab in (Lab(program, folder, case) for case in RACES):
        ours, peer = fastest(lab.solve, 9), best_ipopt(lab.case)
        ratios.append(peer.seconds / ours.seconds)
        cells = (f"{1e3 * r.seconds:10.2f}{r.evaluations:13}{r.cost:12.5f}" for r in (ours, peer))
        print(f"{lab.case.name:10}{''.join(cells)}{ratios[-1]:8.1f}", flush=True)
        findings += judge(lab, ours, peer)
    mean = geometric_mean(ratios)
    return [*findings, (f"geometric mean: {mean:.1f} times as fast, at least 50", mean >= 50)]
