"""The models that ship with the package."""

from importlib.resources import files

from lleap.model.errors import ModelError, shown, suggestion

_FOLDER = files("lleap") / "examples"
SUFFIX = ".yaml"


def example_names() -> list[str]:
    """The names that `load` takes in place of a file, in alphabetical order."""
    return sorted(file.name.removesuffix(SUFFIX) for file in _FOLDER.iterdir() if file.name.endswith(SUFFIX))


def example_text(name: str) -> str:
    """The YAML of an example, named with or without its suffix."""
    stem, names = name.removesuffix(SUFFIX), example_names()
    if stem not in names:
        raise ModelError(f"{shown(name)} is not an example. {suggestion(stem, names)}")
    return (_FOLDER / f"{stem}{SUFFIX}").read_text(encoding="utf-8")
