"""The values that one parameter may take in a study: from its pydantic field, or as the user gives them."""

import math
import re
import typing
from collections.abc import Sequence
from typing import Any

from optuna.distributions import BaseDistribution, CategoricalDistribution, FloatDistribution, IntDistribution
from pydantic import TypeAdapter, ValidationError
from pydantic.fields import FieldInfo

from graftwork import InputError

Range = tuple[Any, Any] | list[Any]  # the lowest and highest, or the choices


def hints_of(field: FieldInfo) -> dict[str, Any]:
    """What `parameter` noted for tuning."""
    return field.json_schema_extra if isinstance(field.json_schema_extra, dict) else {}


def declared_range(field: FieldInfo, design: bool = False) -> BaseDistribution | None:
    """A field's range for tuning or for design, else its limits or choices. None if it opts out or has no bounds."""
    hint = (design and hints_of(field).get("design")) or hints_of(field).get("tune", True)
    if hint is False:
        return None
    forms = _forms(field)
    if bool in forms:
        return CategoricalDistribution([False, True])
    if choices := [each for form in forms if typing.get_origin(form) is typing.Literal for each in form.__args__]:
        return CategoricalDistribution(choices)
    if not {int, float} & set(forms):
        return None
    low, high = _limits(field, float not in forms) if hint is True else hint
    return _numbers(field, low, high) if math.isfinite(high - low) and low < high else None


def given_range(field: FieldInfo, given: Range) -> BaseDistribution:
    """A user's range, once the field has accepted its ends or its choices."""
    adapter: Any = TypeAdapter(field.rebuild_annotation())
    try:
        values = [adapter.validate_python(value) for value in given]
    except ValidationError as error:
        raise InputError(f"{error.errors()[0]['input']!r}: {error.errors()[0]['msg'].lower()}") from None
    if isinstance(given, list):
        if not values or not all(isinstance(value, str | int | float | None) for value in values):
            raise InputError("the choices must be numbers or words")
        return CategoricalDistribution(list(dict.fromkeys(values)))
    if len(values) != 2 or not all(type(value) in (int, float) and math.isfinite(value) for value in values):
        raise InputError("LOW:HIGH is for numbers. List other choices with commas.")
    if values[0] >= values[1]:
        raise InputError("the low end must be below the high end. Use --set to fix a value.")
    return _numbers(field, *values)


def described_range(field: FieldInfo, text: str) -> BaseDistribution:
    """The inverse of `describe`."""
    if ends := re.fullmatch(r"(\S+) to ([^\s,]+)(, log scale)?", text):
        low, high, log = float(ends[1]), float(ends[2]), bool(ends[3])
        return (
            FloatDistribution(low, high, log) if float in _forms(field) else IntDistribution(int(low), int(high), log)
        )
    takes_none = type(None) in _forms(field)
    return given_range(field, [None if word == "none" and takes_none else word for word in text.split(", ")])


def holds(distribution: Any, value: Any) -> bool:
    """Whether a value is in a range."""
    if isinstance(distribution, CategoricalDistribution):
        return value in distribution.choices
    return value is not None and bool(distribution.low <= value <= distribution.high)


def clamped(distribution: Any, value: float) -> Any:
    """The nearest number within a range."""
    return min(distribution.high, max(distribution.low, value))


def describe(distribution: Any) -> str:
    """A range in words."""
    if isinstance(distribution, CategoricalDistribution):
        return ", ".join(map(shown, distribution.choices))
    ends = f"{distribution.low:.10g} to {distribution.high:.10g}"
    return f"{ends}, log scale" if distribution.log else ends


def shown(value: Any) -> str:
    """A parameter's value as `--set` takes it."""
    return str(value).lower() if value is None or isinstance(value, bool) else str(value)


def _forms(field: FieldInfo) -> Sequence[Any]:
    """The annotation, or the members of its union."""
    origin = typing.get_origin(field.annotation)
    return typing.get_args(field.annotation) if origin in (typing.Union, type(int | None)) else [field.annotation]


def _limits(field: FieldInfo, whole: bool) -> tuple[float, float]:
    def limit(name: str) -> Any:
        return next((value for rule in field.metadata if (value := getattr(rule, name, None)) is not None), None)

    low = next((value for value in (limit("gt"), limit("ge")) if value is not None), -math.inf)
    high = next((value for value in (limit("lt"), limit("le")) if value is not None), math.inf)
    margin = 1 if whole else (high - low) / 10_000
    above = min(margin, low / 10_000) if low > 0 and not whole else margin
    return low + (0 if limit("gt") is None else above), high - (0 if limit("lt") is None else margin)


def _numbers(field: FieldInfo, low: float, high: float) -> BaseDistribution:
    log = bool(hints_of(field).get("log")) and low > 0
    if float in _forms(field):
        return FloatDistribution(low, high, log=log)
    return IntDistribution(math.ceil(low), math.floor(high), log=log)
