"""References from a model to a history: a table of past values or orders."""

from collections.abc import Mapping
from typing import Annotated, Any, Literal

from pydantic import Field

from lleap.formats.tables.dates import ORDERS
from lleap.formats.tables.table import read_date_order, read_decimal_mark
from lleap.model.errors import Fault
from lleap.model.frozen import Frozen, Reads, Word
from lleap.model.reading import mapping_of, read_text

Text = Annotated[str, Reads(read_text)]
_Where = Annotated[Mapping[str, str], Reads(mapping_of(read_text, read_text, "{column: value}"))]
_DecimalMark = Annotated[str, Reads(read_decimal_mark, written=Literal[".", ","])]
_DateOrder = Annotated[str, Reads(read_date_order, written=Literal[*ORDERS])]


class Reference(Frozen):
    """Where to find a history. With a `sheet` and no `file`, it is in the model's own workbook."""

    file: Text | None = Field(default=None, description="a CSV file or a workbook, from the model's folder")
    sheet: Text | None = Field(default=None, description="the sheet of a workbook")
    row: Text | None = Field(default=None, description="the name that begins a row of values")
    where: _Where | None = Field(default=None, description="only the rows that have these values, by heading")
    decimal_mark: _DecimalMark | None = Field(
        default=None, description="decides whether 1,000 in a table is a thousand or one"
    )
    date_order: _DateOrder | None = Field(
        default=None, description="decides whether 03/04/2026 in a table is in April or March"
    )

    def _faults(self) -> list[Fault]:
        lacks = self.file is None and self.sheet is None
        return [Fault((), 'lacks "file". Add it: a CSV file or a workbook.')] if lacks else []

    def columns(self) -> list[str]:
        """The columns that it names, that of the values first."""
        return list(self.where or ())

    def written(self) -> dict[str, Any]:
        return {field: dict(held) if isinstance(held, Mapping) else held for field, held in self if held is not None}


class Values(Reference):
    """What follows `empirical`, or a forecast's `values`."""

    column: Text | None = Field(default=None, description="the heading or the number of a column of values")

    def _faults(self) -> list[Fault]:
        if (self.column is None) == (self.row is None):
            return [Fault((), 'needs either "column" or "row". Give its heading, or the name that begins it.')]
        return super()._faults()

    def columns(self) -> list[str]:
        return [*filter(None, [self.column]), *super().columns()]


class Orders(Reference):
    """What follows a demand's `orders`."""

    time: Text | None = Field(default=None, description="the column of dates or times")
    quantity: Text | None = Field(default=None, description="the column of quantities")
    blanks: Annotated[Literal["skip"], Word()] | None = Field(
        default=None, description="leave out orders with a blank, which are otherwise refused"
    )
    earlier: Annotated[Literal["waiting"], Word()] | None = Field(
        default=None, description="orders before the start wait at time 0, and are otherwise left out"
    )

    def _faults(self) -> list[Fault]:
        if self.row is not None and (self.time or self.quantity):
            return [Fault((), 'has "row", whose times are the headings. Leave out "time" and "quantity".')]
        return super()._faults()

    def columns(self) -> list[str]:
        return [*filter(None, [self.quantity, self.time]), *super().columns()]
