"""How a model points into a table."""

from collections.abc import Mapping
from typing import Annotated, Any

from lleap.formats.tables.table import read_date_order, read_decimal_mark
from lleap.model.errors import Fault
from lleap.model.frozen import Frozen, Reads
from lleap.model.reading import mapping_of, one_of, read_text

Text = Annotated[str, Reads(read_text)]


class Reference(Frozen):
    """With a `sheet` and no `file`, the table is in the model's own workbook."""

    file: Text | None = None
    sheet: Text | None = None
    row: Text | None = None
    where: Annotated[Mapping[str, str], Reads(mapping_of(read_text, read_text, "{column: value}"))] | None = None
    decimal_mark: Annotated[str, Reads(read_decimal_mark)] | None = None
    date_order: Annotated[str, Reads(read_date_order)] | None = None

    def _faults(self) -> list[Fault]:
        lacks = self.file is None and self.sheet is None
        return [Fault((), 'lacks "file". Add it: a CSV file or a workbook.')] if lacks else []

    def columns(self) -> list[str]:
        """Those that it names, the column of values first."""
        return list(self.where or ())

    def written(self) -> dict[str, Any]:
        return {field: dict(held) if isinstance(held, Mapping) else held for field, held in self if held is not None}


class Values(Reference):
    """What follows `empirical`."""

    column: Text | None = None

    def _faults(self) -> list[Fault]:
        if (self.column is None) == (self.row is None):
            return [Fault((), 'needs either "column" or "row". Give its heading, or the name that begins it.')]
        return super()._faults()

    def columns(self) -> list[str]:
        return [*filter(None, [self.column]), *super().columns()]


class Orders(Reference):
    """What follows a demand's `orders`."""

    time: Text | None = None
    quantity: Text | None = None
    blanks: Annotated[str, Reads(one_of("skip"))] | None = None

    def _faults(self) -> list[Fault]:
        if self.row is not None and (self.time or self.quantity):
            return [Fault((), 'has "row", whose times are the headings. Leave out "time" and "quantity".')]
        return super()._faults()

    def columns(self) -> list[str]:
        return [*filter(None, [self.quantity, self.time]), *super().columns()]
