"""A synthetic pose graph of any size.

A robot climbs a helix, and measures each pose from the one before and from the one a turn earlier.
"""

from pathlib import Path

import numpy as np

from generators import Array

PER_TURN = 50
# The deviations of the measurements, in radians and in lengths of a step. The start has three
# times as much.
TURN_NOISE = 0.02
SHIFT_NOISE = 0.05

PROBLEM = """\
minimize = '''sum(
  100*norm(R[M[k, 2]] - R[M[k, 1]]*reshape(M[k, 3:11], 3, 3))^2
  + 10*norm(t[:, M[k, 2]] - t[:, M[k, 1]] - R[M[k, 1]]*M[k, 12:14]')^2 for k in 1:{edges})'''

[variables]
R = {{ in = "rotations(3)", count = {n}, start = "[reshape(P[i, 1:9], 3, 3) for i in 1:{n}]" }}
t = {{ in = "euclidean(3, {n})", start = "P[:, 10:12]'" }}

[data]
M = {{ file = "{name}-measured.csv" }}
P = {{ file = "{name}-start.csv" }}
"""


def _rotations(vectors: Array) -> Array:
    """Rodrigues' formula, for each row."""
    angles = np.linalg.norm(vectors, axis=1)[:, None, None]
    skew = np.cross(np.eye(3), vectors[:, None, :]) / angles
    return np.asarray(np.eye(3) + np.sin(angles) * skew + (1 - np.cos(angles)) * skew @ skew)


def _by_columns(matrices: Array) -> Array:
    return matrices.transpose(0, 2, 1).reshape(-1, 9)


def write_pose_graph(n: int, folder: Path) -> Path:
    random, name = np.random.default_rng(1), f"helix-{n}"
    turns = np.arange(1, n + 1) / PER_TURN
    angles, radius = 2 * np.pi * turns, PER_TURN / (2 * np.pi)
    places = np.column_stack([radius * np.cos(angles), radius * np.sin(angles), turns])
    headings = _rotations(np.outer(angles, [0.0, 0.0, 1.0]))
    first = np.concatenate([np.arange(n - 1), np.arange(n - PER_TURN)])
    second = np.concatenate([np.arange(1, n), np.arange(PER_TURN, n)])

    def disturbed(rotations: Array, shifts: Array, factor: float) -> Array:
        noise = factor * random.normal(size=(2, len(shifts), 3))
        turned = _by_columns(rotations @ _rotations(TURN_NOISE * noise[0]))
        return np.column_stack([turned, shifts + SHIFT_NOISE * noise[1]])

    back = headings[first].transpose(0, 2, 1)
    shifts = np.einsum("kij,kj->ki", back, places[second] - places[first])
    tables = {
        "measured": np.column_stack(
            [first + 1, second + 1, disturbed(back @ headings[second], shifts, 1)]
        ),
        "start": disturbed(headings, places, 3),
    }
    for part, table in tables.items():
        np.savetxt(folder / f"{name}-{part}.csv", table, fmt="%.12g", delimiter=",")
    file = folder / f"{name}.toml"
    file.write_text(PROBLEM.format(name=name, n=n, edges=len(first)), encoding="utf-8")
    return file
