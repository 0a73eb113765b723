"""Measures riemann-lab against other solvers, and how it scales. Exits with 1 on a miss."""

import argparse
import platform
import sys
from collections.abc import Callable, Iterable
from importlib.metadata import version
from pathlib import Path

from cutest import cutest_findings
from findings import Finding
from lai import low_rank_findings, projection_findings
from large import growth_findings, large_findings
from loops import loop_findings
from races import race_findings
from scaling import scaling_findings

# Each is given the program, and the folder for its problem files.
PARTS: dict[str, Callable[[Path, Path], Iterable[Finding]]] = {
    "races": race_findings,
    "scaling": scaling_findings,
    "loops": lambda program, _: loop_findings(program),
    "cutest": lambda program, _: cutest_findings(program),
    "large": lambda program, _: large_findings(program),
    "growth": growth_findings,
    "projection": projection_findings,
    "lowrank": low_rank_findings,
}


def processor() -> str:
    info = Path("/proc/cpuinfo")
    lines = info.read_text(encoding="utf-8").splitlines() if info.exists() else []
    names = (line.partition(":")[2].strip() for line in lines if line.startswith("model name"))
    return next(names, platform.machine())


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("program", type=Path, help="the riemann-lab to measure")
    parser.add_argument("folder", type=Path, help="where to write the problem files")
    parser.add_argument("--only", action="append", choices=PARTS, help="run this part; repeatable")
    arguments = parser.parse_args()
    arguments.folder.mkdir(parents=True, exist_ok=True)

    print(f"{processor()}, one thread; CasADi {version('casadi')}")
    findings: list[Finding] = []
    for name in arguments.only or PARTS:
        print(f"\n== {name}", flush=True)
        findings += PARTS[name](arguments.program, arguments.folder)
    print()
    for text, met in findings:
        print(f"{'met' if met else 'MISSED':8}{text}")
    return 0 if all(met for _, met in findings) else 1


if __name__ == "__main__":
    sys.exit(main())
