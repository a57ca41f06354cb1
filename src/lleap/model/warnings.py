"""What is allowed in a model but probably not meant."""

from lleap.model.network import Model


def model_warnings(model: Model) -> list[str]:
    return []
