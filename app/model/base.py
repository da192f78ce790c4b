"""The base class and the scalar types of everything that a client sends."""

from typing import Annotated, Any

from pydantic import (
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Discriminator,
    Field,
    Strict,
    StringConstraints,
)

# Far beyond any schedule, and small enough that sums and squares of such numbers stay finite.
LARGEST_NUMBER = 1e12
LONGEST_TEXT = 255


class Input(BaseModel):
    """A misspelt field is an error: ignoring it would quote another schedule than was meant."""

    model_config = ConfigDict(
        extra="forbid",
        allow_inf_nan=False,
        use_attribute_docstrings=True,
        serialize_by_alias=True,
    )


class Output(BaseModel):
    model_config = ConfigDict(
        use_attribute_docstrings=True, json_schema_serialization_defaults_required=True
    )


def _as_id(value: object) -> object:
    """One function for both rules, since a large request calls it thousands of times."""
    if isinstance(value, str) and "\0" in value:
        raise ValueError("text cannot hold a NUL character")
    return str(value) if type(value) is int else value


def _whole_float_as_integer(value: object) -> object:
    return int(value) if type(value) is float and value.is_integer() else value


def short_or_object(value: object) -> str:
    """Pick the branch of a union by shape, so that an error speaks of that branch alone."""
    return "<object>" if isinstance(value, dict | BaseModel) else "<short>"


# Union tags are written in angle brackets, which lets `parsing` drop them from pointers.
BY_SHAPE: Any = Discriminator(short_or_object)
WHOLE_FLOATS_TOO = BeforeValidator(_whole_float_as_integer)

Id = Annotated[
    str,
    StringConstraints(strict=True, min_length=1, max_length=LONGEST_TEXT),
    BeforeValidator(_as_id, json_schema_input_type=str | int),
]
Number = Annotated[float, Strict(), Field(ge=-LARGEST_NUMBER, le=LARGEST_NUMBER)]
NonNegative = Annotated[float, Strict(), Field(ge=0, le=LARGEST_NUMBER)]
Positive = Annotated[float, Strict(), Field(gt=0, le=LARGEST_NUMBER)]
Probability = Annotated[float, Strict(), Field(ge=0, le=1)]
OnTimeProbability = Annotated[float, Strict(), Field(gt=0, le=1)]
Flag = Annotated[bool, Strict()]
Whole = Annotated[int, Strict(), Field(ge=0, le=2**63 - 1), WHOLE_FLOATS_TOO]
Count = Annotated[int, Strict(), Field(ge=1, le=10**9), WHOLE_FLOATS_TOO]
