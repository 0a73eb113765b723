"""`--method auto` against the specialist for each large problem, and at ten times the size.

The problems and `peers.py`, which solves each with GTSAM, IPOPT or pymanopt, lie beside the
checkout.
"""

import json
import math
import re
import subprocess
import sys
import time
import tomllib
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from statistics import geometric_mean

from findings import Finding
from poses import write_pose_graph
from timing import fastest

FOLDER = Path(__file__).resolve().parents[2] / "shared/reference/large"
REPEATS = 3
# A peer that takes longer than so many seconds is run only once.
LONG = 5
TIME_LIMIT = 120
MEAN_RATIO = 1
MOST_SLOWER = 3
MOST_MEGABYTES = 1000
COST_ERROR = 1e-4
VIOLATION = 1e-5
# Tenfold the variables give a grid's factor some 14 times the entries, and 40 times the work.
MOST_TIME_GROWTH = 30
MOST_MEMORY_GROWTH = 15


@dataclass(frozen=True)
class Solve:
    status: str
    seconds: float = math.inf
    besides: float = math.inf
    """The rest of the process's time, which reads and compiles the file and writes the report."""
    megabytes: float = math.inf
    cost: float = math.nan
    violation: float = math.nan
    steps: int = 0
    used: str = ""


@dataclass(frozen=True)
class Peer:
    name: str
    seconds: float


def solve(program: Path, file: Path) -> Solve:
    command = ["time", "--format=%M", str(program), "solve", str(file), "--json"]
    command += ["--method=auto", "--profile=tuned"]
    began = time.perf_counter()
    try:
        done = subprocess.run(command, capture_output=True, timeout=TIME_LIMIT, check=False)
    except subprocess.TimeoutExpired:
        return Solve("timed-out")
    whole = time.perf_counter() - began
    if not done.stdout:
        return Solve("refused")
    report = json.loads(done.stdout)
    return Solve(
        report["status"],
        seconds=report["seconds"],
        besides=whole - report["seconds"],
        megabytes=1024 * int(done.stderr.split()[-1]) / 1e6,
        cost=math.nan if report["cost"] is None else report["cost"],
        violation=math.nan if report["violation"] is None else report["violation"],
        steps=sum(row["inner_iterations"] for row in report["history"]),
        used=", ".join(choice["method"] for choice in report["used"]),
    )


def run_peer(name: str) -> Peer:
    command = [sys.executable, "-B", str(FOLDER / "peers.py"), name]
    report = json.loads(subprocess.run(command, stdout=subprocess.PIPE, check=True).stdout)
    return Peer(report["peer"], report["seconds"])


def fastest_peer(name: str) -> Peer:
    first = run_peer(name)
    others = [run_peer(name) for _ in range(REPEATS - 1) if first.seconds < LONG]
    return min([first, *others], key=lambda peer: peer.seconds)


def is_solved(ours: Solve, file: Path, answer: float) -> bool:
    """A better cost than the listed one counts, if its point is feasible."""
    sign = -1 if "maximize" in tomllib.loads(file.read_text(encoding="utf-8")) else 1
    is_good = sign * (ours.cost - answer) <= COST_ERROR * abs(answer)
    return ours.status == "converged" and ours.violation <= VIOLATION and is_good


def none_of(what: str, names: list[str]) -> Finding:
    return f"large: {what}: {', '.join(names) or 'none'}", not names


def large_findings(program: Path) -> Iterator[Finding]:
    if not FOLDER.is_dir():
        print(f"Skipped, since there is no {FOLDER}.")
        return
    answers = json.loads((FOLDER / "answers.json").read_text(encoding="utf-8"))
    print(f"{'problem':17}{'peer':12}{'its s':>7}{'our s':>7}{'ratio':>8}", end="")
    print(f"{'steps':>7}{'MB':>6}{'besides':>9}{'cost':>16}  method")
    solves, ratios, wrong = {}, {}, []
    for name, answer in answers.items():
        file = FOLDER / f"{name}.toml"
        peer, ours = fastest_peer(name), fastest(partial(solve, program, file), REPEATS)
        solves[name], ratios[name] = ours, peer.seconds / min(ours.seconds, TIME_LIMIT)
        if not is_solved(ours, file, answer["cost"]):
            wrong.append(f"{name} ({ours.status})")
        times = f"{peer.seconds:7.3f}{ours.seconds:7.3f}{ratios[name]:8.2f}"
        rest = f"{ours.steps:7}{ours.megabytes:6.0f}{ours.besides:9.3f}{ours.cost:16.10g}"
        print(f"{name:17}{peer.name:12}{times}{rest}  {ours.used}", flush=True)
    yield none_of("not solved", wrong)
    mean = geometric_mean(ratios.values())
    text = f"large: geometric mean over {len(ratios)}: {mean:.2f} times as fast"
    yield f"{text}, at least {MEAN_RATIO}", mean >= MEAN_RATIO
    slow = [name for name, ratio in ratios.items() if ratio < 1 / MOST_SLOWER]
    yield none_of(f"more than {MOST_SLOWER} times slower", slow)
    heavy = [name for name, ours in solves.items() if ours.megabytes > MOST_MEGABYTES]
    yield none_of(f"above {MOST_MEGABYTES} MB", heavy)
    late = [name for name, ours in solves.items() if ours.besides > max(1, ours.seconds)]
    yield none_of("reading takes longer than the solve, and than a second", late)


def resized(name: str, sizes: tuple[int, int], folder: Path) -> list[Path]:
    """One of the problems, with each of these values of its `n`."""
    text = (FOLDER / f"{name}.toml").read_text(encoding="utf-8")
    files = [folder / f"{name.partition('-')[0]}-{n}.toml" for n in sizes]
    for file, n in zip(files, sizes, strict=True):
        file.write_text(re.sub(r"(?m)^n = \d+$", f"n = {n}", text), encoding="utf-8")
    return files


def growth_findings(program: Path, folder: Path) -> Iterator[Finding]:
    pairs = [[write_pose_graph(poses, folder) for poses in (2500, 25_000)]]
    if FOLDER.is_dir():
        pairs.append(resized("rocket-1600", (1600, 16_000), folder))
        pairs.append(resized("torsion-100", (100, 316), folder))
    measures: list[tuple[str, Callable[[Solve], float], int]] = [
        ("s", lambda run: run.seconds, MOST_TIME_GROWTH),
        ("MB", lambda run: run.megabytes, MOST_MEMORY_GROWTH),
    ]
    for files in pairs:
        small, large = (fastest(partial(solve, program, file), REPEATS) for file in files)
        names = " to ".join(file.stem for file in files)
        text = f"{names}: {large.status}, {small.steps} to {large.steps} steps"
        is_prompt = large.besides <= max(1, large.seconds)
        yield f"{text}, {large.besides:.2f} s besides", large.status == "converged" and is_prompt
        for unit, measure, most in measures:
            before, after = measure(small), measure(large)
            text = f"{names}: {before:.4g} to {after:.4g} {unit}, {after / before:.1f}-fold"
            yield f"{text}, at most {most}", after <= most * before
