"""Open-PSA's expressions: arithmetic, conditions, time laws and deviates, with times in hours."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import cached_property, reduce

import numpy as np
from numpy.typing import ArrayLike

from riskmodels.methods.values import laws
from riskmodels.methods.values.draws import NORMAL_95, Draws
from surveys.methods.panel import Floats

NUMBER, TIME, PARAMETER = "float", "system-mission-time", "parameter"
HOURS_A_YEAR = 8760.0


@dataclass(frozen=True, eq=False)
class Expression:
    """``operator`` is Open-PSA's tag, or one of ``NUMBER``, ``TIME`` and ``PARAMETER``.

    A number has a ``value``. A parameter has a ``name``, and its definition as its one argument.
    It is sampled once for all that use it. A switch lists each case's condition and value, and then
    its default.
    """

    operator: str
    arguments: tuple["Expression", ...] = field(default=(), repr=False)
    value: float = 0.0
    name: str = ""

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Expression):
            return NotImplemented
        return self._outline == other._outline

    def __hash__(self) -> int:
        return hash(self._outline)

    @cached_property
    def _outline(self) -> tuple[tuple[str, int, float, str], ...]:
        return tuple((p.operator, len(p.arguments), p.value, p.name) for p in self.parts())

    def parts(self) -> Iterator["Expression"]:
        """Itself and all within it, each parameter's definition once."""
        waiting, seen = [self], set()
        while waiting:
            part = waiting.pop()
            yield part
            if part.operator != PARAMETER or part.name not in seen:
                waiting += reversed(part.arguments)
            if part.operator == PARAMETER:
                seen.add(part.name)

    @cached_property
    def uses_time(self) -> bool:
        return self.operator == TIME or any(part.uses_time for part in self.arguments)

    @cached_property
    def is_uncertain(self) -> bool:
        return self.operator in DEVIATES or any(part.is_uncertain for part in self.arguments)

    def at(self, hours: float = HOURS_A_YEAR) -> float:
        """With each deviate at its mean. It is NaN where the expression has no value."""
        return float(Evaluation(np.float64(hours)).of(self))


Operator = Callable[..., ArrayLike]


def _folding(operation: Operator) -> Operator:
    return lambda *values: reduce(operation, values)


def _truth(test: Operator) -> Operator:
    """NaN passes through, so that a condition without a value cannot choose a branch."""
    return lambda *values: np.where(np.isnan(sum(values)), np.nan, test(*values))


def _switch(*values: Floats) -> Floats:
    chosen = values[-1]
    for condition, value in reversed(list(zip(values[:-1:2], values[1::2], strict=True))):
        chosen = np.where(np.isnan(condition), np.nan, np.where(condition, value, chosen))
    return chosen


def _periodic_test(*values: Floats) -> Floats:
    rate, *repair_rate, interval, first, hours = values
    return laws.tested(rate, interval, hours, first, *repair_rate)


_FUNCTIONS = ("abs", "cos", "sin", "tan", "cosh", "sinh", "tanh", "exp", "log", "log10", "sqrt")
ANY = range(1, 1 << 30)

# Each operator, and the numbers of arguments that it takes.
OPERATORS: dict[str, tuple[Operator, range]] = {
    **{name: (getattr(np, name), range(1, 2)) for name in (*_FUNCTIONS, "ceil", "floor")},
    **{f"a{name}": (getattr(np, f"arc{name}"), range(1, 2)) for name in ("cos", "sin", "tan")},
    "neg": (np.negative, range(1, 2)),
    "add": (_folding(np.add), ANY),
    "sub": (_folding(np.subtract), ANY),
    "mul": (_folding(np.multiply), ANY),
    "div": (_folding(np.divide), ANY),
    "min": (_folding(np.minimum), ANY),
    "max": (_folding(np.maximum), ANY),
    "mean": (lambda *values: sum(values) / len(values), ANY),
    "mod": (np.fmod, range(2, 3)),
    "pow": (np.power, range(2, 3)),
    "not": (_truth(np.logical_not), range(1, 2)),
    "and": (_truth(lambda *values: reduce(np.logical_and, values, np.True_)), ANY),
    "or": (_truth(lambda *values: reduce(np.logical_or, values, np.False_)), ANY),
    "eq": (_truth(np.equal), range(2, 3)),
    "df": (_truth(np.not_equal), range(2, 3)),
    "lt": (_truth(np.less), range(2, 3)),
    "gt": (_truth(np.greater), range(2, 3)),
    "leq": (_truth(np.less_equal), range(2, 3)),
    "geq": (_truth(np.greater_equal), range(2, 3)),
    "ite": (_switch, range(3, 4)),
    "switch": (_switch, range(1, 1 << 30, 2)),
    "exponential": (laws.unrepaired, range(2, 3)),
    "GLM": (lambda start, rate, repair, t: laws.repaired(rate, repair, t, start), range(4, 5)),
    "Weibull": (laws.worn, range(4, 5)),
    "periodic-test": (_periodic_test, range(4, 6)),
}
DEVIATES = {
    "uniform-deviate": range(2, 3),
    "normal-deviate": range(2, 3),
    "lognormal-deviate": range(2, 4),
    "gamma-deviate": range(2, 3),
    "beta-deviate": range(2, 3),
}


class Evaluation:
    """Expressions' values at ``hours``. With ``draws``, a first axis holds the samples.

    ``hours`` is a number or a row of them. Without draws, each deviate stands at its mean.
    """

    def __init__(self, hours: Floats | np.float64, draws: Draws | None = None) -> None:
        self._hours, self._draws = hours, draws
        self._parameters: dict[str, Floats] = {}

    def of(self, expression: Expression, owner: str = "") -> Floats:
        """``owner`` names the samples of the deviates that are in no parameter."""
        with np.errstate(all="ignore"):
            return self._of(expression, owner)

    def _of(self, expression: Expression, place: str) -> Floats:
        operator, name = expression.operator, expression.name
        if operator == NUMBER:
            return np.asarray(expression.value, dtype=float)
        if operator == TIME:
            return np.asarray(self._hours, dtype=float)
        if operator == PARAMETER:
            if name not in self._parameters:
                self._parameters[name] = self._of(expression.arguments[0], f"parameter {name}")
            return self._parameters[name]
        values = [self._of(part, f"{place} {i}") for i, part in enumerate(expression.arguments)]
        if operator not in DEVIATES:
            calculate, _ = OPERATORS[operator]
            return np.asarray(calculate(*values), dtype=float)
        if self._draws is None:
            return _mean(operator, values)
        return _sample(operator, values, self._draws, place)


def _mean(deviate: str, values: list[Floats]) -> Floats:
    first, second = values[:2]
    if deviate == "uniform-deviate":
        return (first + second) / 2
    if deviate == "gamma-deviate":
        return first * second
    if deviate == "beta-deviate":
        return first / (first + second)
    if deviate == "lognormal-deviate" and len(values) == 2:
        return np.exp(first + second**2 / 2)
    return first


def _sample(deviate: str, values: list[Floats], draws: Draws, name: str) -> Floats:
    """Each is a function of one fixed draw, so that a sample is the same at every time."""
    from scipy import special  # Slow to import, and a point value never needs it.

    first, second = values[:2]
    if deviate == "uniform-deviate":
        return first + (second - first) * draws.uniform(name)[:, None]
    if deviate == "gamma-deviate":
        return special.gammaincinv(first, draws.uniform(name)[:, None]) * second
    if deviate == "beta-deviate":
        return special.betaincinv(first, second, draws.uniform(name)[:, None])
    normal = draws.normal(name)[:, None]
    if deviate == "normal-deviate":
        return first + second * normal
    if len(values) == 2:
        return np.exp(first + second * normal)
    sigma = np.log(second) / np.where(values[2] == 0.95, NORMAL_95, special.ndtri(values[2]))
    return first * np.exp(sigma * normal - sigma**2 / 2)
