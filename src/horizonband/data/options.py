"""How to read a file. The command's flags and the workflow's keys have the same names."""

from typing import Any, Literal

from pydantic import BaseModel, ConfigDict, Field, field_validator


class ReadOptions(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, coerce_numbers_to_str=True)

    time: str | None = Field(None, description="The column of times, or `none`.")
    id: str | None = Field(None, description="The column of series names, or `none`.")
    target: tuple[str, ...] = Field((), description="The columns to forecast.")
    input: tuple[str, ...] = Field((), description="Columns whose past helps, with `together`.")
    exog: tuple[str, ...] = Field((), description="Columns that are known in advance.")
    freq: str | None = Field(None, description="Such as `15min`, `h`, `D`, `B`, `W`, `MS`, `QE`.")
    date_format: str | None = Field(None, description="Such as `%d/%m/%Y`.")
    na: tuple[str, ...] = Field((), description="More values that mean missing, such as `-200`.")
    duplicates: Literal["error", "sum", "mean", "last"] = Field(
        "error", description="What to do with several values for one time."
    )
    gaps: Literal["missing", "zero"] = Field(
        "missing", description="What blanks and absent dates are."
    )
    decimal: Literal[".", ","] | None = Field(None, description="The decimal mark.")
    separator: str | None = Field(None, description="The character between cells, or `tab`.")
    encoding: str | None = Field(None, description="Such as `cp1250`.")
    sheet: str | None = Field(None, description="The sheet of a workbook.")

    @field_validator("target", "input", "exog", "na", mode="before")
    @classmethod
    def _one_or_many(cls, value: Any) -> Any:
        return (value,) if isinstance(value, str | int | float) else value or ()
