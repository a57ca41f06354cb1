"""What a plan can be made for."""

from collections.abc import Iterator

from lleap.analysis.support import OVER_TIME, STATIONARY, refusals
from lleap.model.errors import ModelError, one_per_line
from lleap.model.features import CORE, named
from lleap.model.model import Model
from lleap.model.value_features import MORE_VALUES

_NEWEST_FIRST = named(part="issue=newest")
SUPPORTED = (CORE | MORE_VALUES | OVER_TIME | STATIONARY) - _NEWEST_FIRST

_REASONS = {_NEWEST_FIRST: "The program takes the oldest units to go first. Leave that out, or use compare."}


def refuse_unplannable(model: Model) -> None:
    if problems := list(_problems(model)):
        raise ModelError(one_per_line(problems))


def _problems(model: Model) -> Iterator[str]:
    for words, reason in refusals(SUPPORTED, _REASONS, model).items():
        yield f"plan lacks what this model uses: {words}. {reason or 'Leave that out, or use compare.'}"
    for name, shipment in model.shipments.items():
        for field in (field for field in ("every", "first") if not isinstance(getattr(shipment, field), float)):
            yield (
                f"shipments.{name}.{field} is uncertain, and a plan books its runs on known departures. Give a "
                "constant, or use compare."
            )
