"""How long something takes: a number, or a distribution."""

from itertools import pairwise
from typing import Annotated, Literal, Self

from pydantic import BaseModel, Discriminator, Field, Tag, model_validator

from app.model.base import Input, NonNegative

# Beyond this the mean comes from draws so rare that no affordable simulation would see them.
LARGEST_SD_PER_MEAN = 10


class Uniform(Input):
    """Every time between `min` and `max` is as likely as any other."""

    type: Literal["uniform"] = "uniform"
    min: NonNegative
    max: NonNegative

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        if self.min > self.max:
            raise ValueError(f"min {self.min:g} is above max {self.max:g}")
        return self


class ThreePoint(Input):
    """An optimistic, a most likely and a pessimistic estimate."""

    type: Literal["triangular", "pert"]
    min: NonNegative
    mode: NonNegative
    max: NonNegative

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        if not self.min <= self.mode <= self.max:
            raise ValueError(
                f"mode {self.mode:g} must lie between min {self.min:g} and max {self.max:g}"
            )
        return self


class MeanAndSd(Input):
    """The mean and standard deviation of the duration itself. A negative draw counts as 0."""

    type: Literal["normal", "lognormal", "gamma", "weibull"]
    mean: NonNegative
    sd: NonNegative

    @model_validator(mode="after")
    def _spread_fits_mean(self) -> Self:
        if self.sd > LARGEST_SD_PER_MEAN * self.mean and self.type != "normal":
            raise ValueError(
                f"sd {self.sd:g} is more than {LARGEST_SD_PER_MEAN} times the mean "
                f"{self.mean:g}; model a rare long delay as a risk"
            )
        return self


class Exponential(Input):
    type: Literal["exponential"] = "exponential"
    mean: NonNegative


def _check_weights(weights: list[float], expected: int, per: str) -> None:
    if len(weights) != expected:
        raise ValueError(f"weights needs one number per {per}: {expected}, not {len(weights)}")
    if not any(weights):
        raise ValueError("weights are all 0")


class Empirical(Input):
    """Observed values, drawn independently of everything else."""

    type: Literal["empirical"] = "empirical"
    values: list[NonNegative] = Field(min_length=1)
    weights: list[NonNegative] | None = None

    @model_validator(mode="after")
    def _weights_fit(self) -> Self:
        if self.weights is not None:
            _check_weights(self.weights, len(self.values), "value")
        return self


class Histogram(Input):
    """Bins between rising `edges`, uniform within a bin."""

    type: Literal["histogram"] = "histogram"
    edges: list[NonNegative] = Field(min_length=2)
    weights: list[NonNegative]

    @model_validator(mode="after")
    def _bins_fit(self) -> Self:
        for low, high in pairwise(self.edges):
            if high < low:
                raise ValueError(f"edges must rise, but {high:g} follows {low:g}")
        _check_weights(self.weights, len(self.edges) - 1, "bin")
        return self


class Scenarios(Input):
    """Value k belongs to scenario k, so several such lists keep their correlation."""

    type: Literal["scenarios"] = "scenarios"
    values: list[NonNegative] = Field(min_length=1)


_TAG_OF_TYPE = {
    "uniform": "<uniform>",
    "triangular": "<three-point>",
    "pert": "<three-point>",
    "normal": "<mean-sd>",
    "lognormal": "<mean-sd>",
    "gamma": "<mean-sd>",
    "weibull": "<mean-sd>",
    "exponential": "<exponential>",
    "empirical": "<empirical>",
    "histogram": "<histogram>",
    "scenarios": "<scenarios>",
}
DURATION_TYPES = tuple(_TAG_OF_TYPE)


def _tag(value: object) -> str | None:
    if isinstance(value, dict):
        return _TAG_OF_TYPE.get(str(value.get("type")))
    if isinstance(value, BaseModel):
        return _TAG_OF_TYPE.get(getattr(value, "type", ""))
    return "<number>"


Duration = Annotated[
    Annotated[NonNegative, Tag("<number>")]
    | Annotated[Uniform, Tag("<uniform>")]
    | Annotated[ThreePoint, Tag("<three-point>")]
    | Annotated[MeanAndSd, Tag("<mean-sd>")]
    | Annotated[Exponential, Tag("<exponential>")]
    | Annotated[Empirical, Tag("<empirical>")]
    | Annotated[Histogram, Tag("<histogram>")]
    | Annotated[Scenarios, Tag("<scenarios>")],
    Discriminator(
        _tag,
        custom_error_type="duration_type",
        custom_error_message=f"a duration is a number or has a type: {', '.join(DURATION_TYPES)}",
    ),
]
