"""Loops against their vectorised forms, through the command line."""

import json
import math
import subprocess
import time
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from findings import Finding

TERMS = 50_000
REPEATS = 5
# Gradient descent adds little to an evaluation's time.
BRIEF = '[settings]\ninner = "gradient-descent"\nmax_iterations = 1\ninner_iterations = {steps}\n'


@dataclass(frozen=True)
class Sum:
    """One cost of n terms, written in both ways."""

    name: str
    manifold: str
    data: str
    looped: str
    vectorised: str

    def file(self, cost: str, n: int) -> str:
        head = f'manifold = "{self.manifold}"\nminimize = "{cost}"\n'
        return f"{head}[data]\nn = {n}\n{self.data}\n{BRIEF.format(steps=100)}"


SUMS = (
    Sum(
        "curve fit",
        "euclidean(3)",
        't = "rand(n, 1, 1)"\nb = "randn(n, 1, 2)"',
        "sum((p[1]*exp(p[2]*t[i]) + p[3] - b[i])^2 for i in 1:n)",
        "sum((p[1]*exp(p[2]*t) + p[3] - b).^2)",
    ),
    Sum(
        "logistic regression",
        "euclidean(10)",
        'A = "randn(n, 10, 1)*rand(10, 10, 3)"\nb = "randn(n, 1, 2)"',
        "sum(log1p(exp(-b[i]*A[i, :]*p)) for i in 1:n)",
        "sum(log1p(exp(-b.*(A*p))))",
    ),
    Sum(
        "registration",
        "euclidean(3, 3)",
        'A = "rand(3, 3, 3)*randn(3, n, 1)"\nB = "randn(3, n, 2)"',
        "sum(norm(p*A[:, i] - B[:, i])^2 for i in 1:n)",
        "norm(p*A - B)^2",
    ),
    Sum(
        "Rosenbrock",
        "euclidean(n + 1)",
        "",
        "sum(100*(p[i + 1] - p[i]^2)^2 + (1 - p[i])^2 for i in 1:n)",
        "sum(100*(p[2:n + 1] - p[1:n].^2).^2 + (1 - p[1:n]).^2)",
    ),
)

THOMSON = """manifold = "sphere(2)^300"
minimize = "sum(1/norm(p[i] - p[j]) for i in 1:300 for j in i+1:300)"
""" + BRIEF.format(steps=1)


def solve(program: Path, text: str) -> tuple[float, float, float]:
    """The least time of an evaluation and of the whole process, and the cost reached."""
    each, whole = math.inf, math.inf
    for _ in range(REPEATS):
        started = time.perf_counter()
        command = [str(program), "solve", "-", "--json"]
        done = subprocess.run(command, input=text, capture_output=True, text=True, check=False)
        whole = min(whole, time.perf_counter() - started)
        report = json.loads(done.stdout)
        each = min(each, report["seconds"] / report["evaluations"])
    return each, whole, report["cost"]


def loop_findings(program: Path) -> Iterator[Finding]:
    for case in SUMS:
        before, _, _ = solve(program, case.file(case.looped, TERMS // 10))
        for n in (TERMS, 10 * TERMS):
            looped, _, cost = solve(program, case.file(case.looped, n))
            plain, _, expected = solve(program, case.file(case.vectorised, n))
            text = f"{case.name}, {n} terms: {1e6 * looped:.0f} µs per evaluation"
            growth = f"{looped / before:.1f} times that of a tenth of them"
            is_met = looped <= 3 * plain and math.isclose(cost, expected, rel_tol=1e-6)
            ratio = f"{looped / plain:.2f} times the vectorised form, at most 3"
            if n == TERMS:
                yield f"{text}, {growth}, at most 15", looped <= 15 * before
                yield f"{text}, {ratio}", is_met
            else:
                # Past the caches, the growth is that of the memory's speed, in both forms alike.
                yield f"{text}, {growth}; {ratio}", is_met
            before = looped
    _, whole, _ = solve(program, THOMSON)
    yield f"Thomson, 300 points: read and stepped once in {whole:.3f} s, below 1", whole < 1
