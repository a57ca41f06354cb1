"""Values that remember what reading did to them, so that a study can warn of it. They equal the plain ones."""

from typing import Any

from lleap.model.reading import FrozenMap


class RemarkedList(tuple[Any, ...]):
    """`remark` continues a sentence that the field's place begins."""

    remark = ""


class RemarkedMap(FrozenMap[Any, Any]):
    """Likewise."""

    remark = ""

    def __reduce__(self) -> Any:
        return RemarkedMap, (dict(self),), vars(self)


def remarked(held: Any, remark: str) -> Any:
    if not remark:
        return held
    copy = RemarkedMap(held) if isinstance(held, dict) else RemarkedList(held)
    copy.remark = remark
    return copy


def remark_on(held: object) -> str:
    return held.remark if isinstance(held, RemarkedList | RemarkedMap) else ""
