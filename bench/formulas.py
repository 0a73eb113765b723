"""Scalar formulas of the problem files, as CasADi expressions.

This is the part of the language that CUTEst's files use, and anything else is a ValueError.
Python's own parser would not do: it nests a sum as deep as it is long, and gives up on long ones.
"""

import operator
import re
from collections import deque
from collections.abc import Callable

import casadi

TOKEN = re.compile(r"(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?|p\[\d+\]|\w+|[<>=]=|\S")
ENTRY = re.compile(r"x(\d+)|p\[(\d+)\]")
FUNCTIONS = ("sin", "cos", "tan", "asin", "acos", "atan", "sinh", "cosh", "exp", "log", "sqrt")
RELATIONS = ("<=", ">=", "=", "==")
SUMS = {"+": operator.add, "-": operator.sub}
PRODUCTS = {"*": operator.mul, "/": operator.truediv}

Operation = Callable[[casadi.SX, casadi.SX], casadi.SX]


class _Reader:
    def __init__(self, text: str, point: casadi.SX) -> None:
        self.tokens, self.point = deque([*TOKEN.findall(text), ""]), point

    def expect(self, token: str) -> None:
        if (found := self.tokens.popleft()) != token:
            raise ValueError(f"expected {token or 'the end'}, found {found or 'the end'}")

    def fold(self, operations: dict[str, Operation], part: Callable[[], casadi.SX]) -> casadi.SX:
        value = part()
        while self.tokens[0] in operations:
            operation = operations[self.tokens.popleft()]
            value = operation(value, part())
        return value

    def sum(self) -> casadi.SX:
        return self.fold(SUMS, lambda: self.fold(PRODUCTS, self.factor))

    def factor(self) -> casadi.SX:
        """A power binds to the right, and tighter than a sign before it."""
        if self.tokens[0] in SUMS:
            return -self.factor() if self.tokens.popleft() == "-" else self.factor()
        base = self.atom()
        if self.tokens[0] != "^":
            return base
        self.expect("^")
        return base ** self.factor()

    def atom(self) -> casadi.SX:
        token = self.tokens.popleft()
        if token == "(":
            value = self.sum()
            self.expect(")")
            return value
        if token in FUNCTIONS and self.tokens[0] == "(":
            return getattr(casadi, token)(self.atom())
        if entry := ENTRY.fullmatch(token):
            if not 1 <= (index := int(entry[1] or entry[2])) <= self.point.numel():
                raise ValueError(f"the point has no entry {token}")
            return self.point[index - 1]
        if not re.match(r"\.?\d", token):
            raise ValueError(f"expected a value, found {token or 'the end'}")
        return casadi.SX(float(token))


def expression(text: str, point: casadi.SX) -> casadi.SX:
    reader = _Reader(text, point)
    value = reader.sum()
    reader.expect("")
    return value


def constraint(text: str, point: casadi.SX) -> list[tuple[float, casadi.SX, float]]:
    """Rows of lower bound, expression and upper bound. `a <= g <= b` is one row."""
    reader = _Reader(text, point)
    left, rows = reader.sum(), list[tuple[float, casadi.SX, float]]()
    while reader.tokens[0] in RELATIONS:
        relation, right = reader.tokens.popleft(), reader.sum()
        small, large = (right, left) if relation == ">=" else (left, right)
        is_equation = relation in ("=", "==")
        if small.is_constant():
            lower, body, upper = float(small), large, float(small) if is_equation else casadi.inf
        else:
            body, upper = (small, float(large)) if large.is_constant() else (small - large, 0.0)
            lower = upper if is_equation else -casadi.inf
        if rows and casadi.is_equal(rows[-1][1], body):
            before = rows.pop()
            lower, upper = max(lower, before[0]), min(upper, before[2])
        rows.append((lower, body, upper))
        left = right
    reader.expect("")
    if not rows:
        raise ValueError("a constraint needs <=, >= or =")
    return rows
