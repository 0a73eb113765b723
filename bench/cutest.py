"""Tuned ALM against IPOPT on the larger problems of CUTEst, where they lie beside the checkout."""

import json
import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from statistics import geometric_mean

from exact import ExactIpopt
from findings import Finding
from flat import FlatProblem
from program import TIME_LIMIT, solve
from timing import fastest

FOLDER = Path(__file__).resolve().parents[2] / "shared/reference/cutest"
LEAST_VARIABLES = 50
REPEATS = 3
# As in the other races, and nearer to ALM's KKT test than IPOPT's default of 1e-8.
IPOPT_TOLERANCE = 1e-6
MEAN_RATIO = 3
MOST_SLOWER = 5

RULES = f"""\
A run fails unless it reports success at a violation of at most 1e-5. A cost marked * is above the
listed one. The ratio is IPOPT's time over ALM's, each the least of {REPEATS}. In the mean it counts
- as at most 1/{MOST_SLOWER} where ALM fails, whatever IPOPT does;
- as at most 1 where ALM's cost is above both the listed one and that of a successful IPOPT;
- not at all where only IPOPT fails.
"""


def _is_above(cost: float, other: float) -> bool:
    return not cost <= other + 1e-4 * (1 + abs(other))


@dataclass(frozen=True)
class Outcome:
    """The cost and violation are those of the model, for both solvers."""

    status: str
    is_success: bool
    seconds: float
    cost: float
    violation: float

    @property
    def has_failed(self) -> bool:
        return not (self.is_success and self.violation <= 1e-5)

    def cells(self, listed: float) -> str:
        status = (
            f"{self.status}, infeasible" if self.is_success and self.has_failed else self.status
        )
        mark = "*" if _is_above(self.cost, listed) else " "
        return f"{1e3 * self.seconds:10.2f}{self.cost:14.7g}{mark} {status:28}"


@dataclass(frozen=True)
class Race:
    name: str
    listed: float
    ours: Outcome
    peer: Outcome
    is_confirmed: bool
    """Whether the model gives the cost and the violation that riemann-lab reports."""

    @property
    def ratio(self) -> float:
        return self.peer.seconds / min(self.ours.seconds, TIME_LIMIT)

    @property
    def counted(self) -> float | None:
        if self.ours.has_failed:
            return min(self.ratio, 1 / MOST_SLOWER)
        if self.peer.has_failed:
            return None
        is_worse = _is_above(self.ours.cost, max(self.listed, self.peer.cost))
        return min(self.ratio, 1) if is_worse else self.ratio


def run_race(program: Path, problem: FlatProblem, listed: float) -> Race:
    model, name = problem.model, problem.file.stem
    report = fastest(partial(solve, program, problem.file, "alm"), REPEATS)
    if report.message:
        print(f"{name}: {report.message}")
    cost, violation = (math.nan, math.nan) if report.message else model.measure(report.point)
    # Sums of large terms round differently in another order, so the room is absolute too.
    is_confirmed = math.isclose(cost, report.cost, rel_tol=1e-9, abs_tol=1e-9) and math.isclose(
        violation, report.violation, rel_tol=1e-6, abs_tol=1e-8
    )
    ours = Outcome(report.status, report.is_success, report.seconds, cost, violation)
    ipopt = ExactIpopt(model, IPOPT_TOLERANCE, TIME_LIMIT)
    found = fastest(partial(ipopt.solve, problem.start), REPEATS)
    peer = Outcome(found.status, found.is_success, found.seconds, *model.measure(found.x))
    return Race(name, listed, ours, peer, is_confirmed)


def _count(names: list[str]) -> str:
    return f"{len(names)} ({', '.join(names)})" if names else "none"


def summarise(races: list[Race]) -> None:
    print()
    for solver, runs in (("ALM", [r.ours for r in races]), ("IPOPT", [r.peer for r in races])):
        pairs = list(zip(races, runs, strict=True))
        failed = [race.name for race, run in pairs if run.has_failed]
        above = [r.name for r, run in pairs if not run.has_failed and _is_above(run.cost, r.listed)]
        print(f"{solver} fails on {_count(failed)}; ends above the listed cost on {_count(above)}")
    if ratios := [r.ratio for r in races if not (r.ours.has_failed or r.peer.has_failed)]:
        print(
            f"geometric mean of the {len(ratios)} that neither fails: {geometric_mean(ratios):.2f}"
        )


def judge(races: list[Race]) -> Iterator[Finding]:
    unconfirmed = [race.name for race in races if not race.is_confirmed]
    text = "CUTEst: ALM's cost and violation recomputed on IPOPT's model; they differ on"
    yield f"{text} {_count(unconfirmed)}", not unconfirmed
    ratios = [race.counted for race in races if race.counted is not None]
    mean = geometric_mean(ratios) if ratios else math.nan
    text = f"CUTEst: geometric mean over {len(ratios)} of {len(races)}: {mean:.2f} times as fast"
    yield f"{text}, at least {MEAN_RATIO}", mean >= MEAN_RATIO
    slow = [
        f"{race.name} fails" if race.ours.has_failed else f"{race.name} {1 / race.ratio:.1f}"
        for race in sorted(races, key=lambda race: race.ratio)
        if race.ours.has_failed or (race.counted is not None and race.ratio < 1 / MOST_SLOWER)
    ]
    text = f"CUTEst: ALM fails or is more than {MOST_SLOWER} times slower on"
    yield f"{text} {_count(slow)}, at most 0", not slow


def cutest_findings(program: Path) -> Iterator[Finding]:
    if not FOLDER.is_dir():
        print(f"Skipped, since there is no {FOLDER}.")
        return
    answers = json.loads((FOLDER / "answers.json").read_text(encoding="utf-8"))
    print(RULES)
    columns = (f"{f'{solver}, ms':>10}{'cost':>14}  {'status':28}" for solver in ("ALM", "IPOPT"))
    print(f"{'problem':10}{'n':>4}{''.join(columns)}{'ratio':>9}{'counts':>9}")
    races = []
    for problem in map(FlatProblem, sorted(FOLDER.glob("*.toml"))):
        if (size := problem.start.size) < LEAST_VARIABLES:
            continue
        race = run_race(program, problem, answers[problem.file.stem]["cost"])
        cells = race.ours.cells(race.listed) + race.peer.cells(race.listed)
        counted = "-" if race.counted is None else f"{race.counted:.3g}"
        print(f"{race.name:10}{size:4}{cells}{race.ratio:9.3g}{counted:>9}", flush=True)
        races.append(race)
    summarise(races)
    yield from judge(races)
