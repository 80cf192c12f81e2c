"""A measured quantity, as the ranges of values that can be found at a site."""

import math
from typing import Annotated, Any, NamedTuple

from pydantic import PlainValidator

from islandmix.inputs.fields import amount


class Span(NamedTuple):
    """A range with its ends."""

    low: float
    high: float

    def overlaps(self, other: "Span") -> bool:
        return self.low <= other.high and other.low <= self.high

    def __str__(self) -> str:
        if self.high == math.inf:
            return f"at least {self.low:g}"
        return f"{self.low:g}" if self.low == self.high else f"{self.low:g} to {self.high:g}"


def span_of(content: dict[str, Any]) -> Span:
    if not content or set(content) - {"min", "max"}:
        raise ValueError("write a range with the keys `min` and `max`")
    span = Span(amount(content.get("min", 0)), amount(content["max"]) if "max" in content else math.inf)
    if span.low > span.high:
        raise ValueError(f"`min` is {span.low:g}, which is above `max`")
    return span


def _measured(content: Any) -> tuple[Span, ...]:
    items = content if isinstance(content, list) and content else [content]
    if any(isinstance(item, dict) and set(item) != {"min", "max"} for item in items):
        raise ValueError("write a range with both `min` and `max`")
    return tuple(span_of(item) if isinstance(item, dict) else Span(amount(item), amount(item)) for item in items)


Measured = Annotated[Any, PlainValidator(_measured)]
