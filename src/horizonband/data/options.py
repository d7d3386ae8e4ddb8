"""How to read a file. The command's flags and the workflow's keys have the same names."""

import re
from typing import Any, Literal

from pydantic import BaseModel, ConfigDict, Field, field_validator

from horizonband.data.zones import zone_named


class ReadOptions(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, coerce_numbers_to_str=True)

    time: tuple[str, ...] = Field((), description="The column or columns of times, or `none`.")
    id: tuple[str, ...] = Field((), description="The columns of series names, or `none`.")
    target: tuple[str, ...] = Field((), description="The columns to forecast.")
    input: tuple[str, ...] = Field((), description="Columns that are known for the past alone.")
    exog: tuple[str, ...] = Field(
        (), description="Columns known in advance: numbers or categories."
    )
    sum_by: tuple[str, ...] = Field((), description="Columns whose groups get a sum, or `total`.")
    freq: str | None = Field(None, description="Such as `15min`, `h`, `D`, `B`, `W`, `MS`, `QE`.")
    date_format: str | None = Field(None, description="Such as `%d/%m/%Y`, `unix` or `year+week`.")
    language: str | None = Field(None, description="Of the names of months, such as `pl`.")
    zone: str | None = Field(None, description="The local clock, such as `Europe/Berlin`.")
    na: tuple[str, ...] = Field(
        (), description="More values that mean missing, such as `-200`, or `none`."
    )
    duplicates: Literal["error", "sum", "mean", "last"] = Field(
        "error", description="What to do with several values for one time."
    )
    gaps: Literal["missing", "zero"] | None = Field(
        None, description="What blanks and absent dates are: missing, unless they may be zeros."
    )
    decimal: Literal[".", ","] | None = Field(None, description="The decimal mark.")
    separator: str | None = Field(
        None, description="The character between cells, `tab` or `space`."
    )
    encoding: str | None = Field(None, description="Such as `cp1250`.")
    sheet: str | None = Field(None, description="The sheet of a workbook.")
    member: str | None = Field(None, description="The file in a zip, or the table in JSON.")
    header: tuple[str, ...] = Field((), description="The row or rows of column names, or `none`.")
    rows: str | None = Field(None, description="The rows of data, such as `5-40` or `5-`.")
    shape: str | None = Field(
        None, description="Whether times run `down`, `across` or both: `matrix`."
    )

    overlap: Literal["add", "replace"] | None = Field(
        None, description="Whether new rows add to those stored for their time, or replace them."
    )
    allow_gap: bool = Field(
        False, description="Accept a long pause before or after the other rows."
    )

    def lasting(self) -> dict[str, Any]:
        """Those given that also hold for later files."""
        once = {"rows", "allow_gap"} | ({"header"} if self.header != ("none",) else set())
        return self.model_dump(mode="json", exclude_defaults=True, exclude=once)

    @field_validator("zone")
    @classmethod
    def _a_known_zone(cls, zone: str | None) -> str | None:
        return None if zone is None else zone_named(zone)

    @field_validator("header")
    @classmethod
    def _row_numbers(cls, rows: tuple[str, ...]) -> tuple[str, ...]:
        if rows != ("none",) and not all(re.fullmatch(r"[1-9][0-9]{0,8}", row) for row in rows):
            raise ValueError("give the number of a row, counted from 1, or none")
        return rows

    @field_validator("rows")
    @classmethod
    def _a_range(cls, rows: str | None) -> str | None:
        if rows is not None and not re.fullmatch(r"[0-9]{0,9}-[0-9]{0,9}", rows):
            raise ValueError("give a range of rows, such as 5-40 or 5-")
        return rows

    @field_validator(
        "time", "id", "target", "input", "exog", "sum_by", "na", "header", mode="before"
    )
    @classmethod
    def _one_or_many(cls, value: Any) -> Any:
        return (value,) if isinstance(value, str | int | float) else value or ()
