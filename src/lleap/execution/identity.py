"""Whether two studies are the same, so that one may resume the other's checkpoint."""

import sys
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, fields

from lleap.execution.fingerprints import function_fingerprint, model_fingerprints, value_fingerprint
from lleap.execution.study import Study
from lleap.mlmc.problem import Risk
from lleap.model.errors import listed, shown
from lleap.model.hooks import Hooks, hook_label
from lleap.model.laws import spelt


@dataclass(frozen=True)
class Identity:
    """What identifies a study. Checkpoints store these fields.

    `parameters` maps each name to its printed value and its fingerprint. `tallied` maps each metric whose distribution
    is kept to its thresholds.
    """

    seed: int
    metrics: list[str]
    truth: str
    method: str
    engine: str
    model: Mapping[str, str]
    parameters: Mapping[str, list[str]]
    hooks: Mapping[str, str]
    python: str
    tallied: Mapping[str, list[float]] = field(default_factory=dict)


def identify(study: Study, truth: str, method: str, engine: str, risks: Sequence[Risk]) -> Identity:
    values, hooks = {**study.knobs, **study.model.parameters}, study.hooks or Hooks()
    return Identity(
        seed=study.seed,
        metrics=study.metric_names,
        truth=truth,
        method=method,
        engine=engine,
        model=model_fingerprints(study.model),
        parameters={name: [spelt(value), value_fingerprint(value)] for name, value in values.items()},
        hooks={
            hook_label(kind.name, name): function_fingerprint(function)
            for kind in fields(hooks)
            for name, function in getattr(hooks, kind.name).items()
        },
        python=str(sys.implementation.cache_tag),
        tallied={study.metrics[risk.quantity].name: list(risk.thresholds) for risk in risks},
    )


def differences(stored: Identity, now: Identity) -> list[str]:
    """Each is a clause, such as `the seed is 2 and was 1`."""
    found = [*_in_parameters(stored, now)] or [*_in_model(stored, now)]  # a parameter's value is in the model too
    found += _in_hooks(stored, now)
    if now.metrics != stored.metrics:
        found.append(f"the metrics are {listed(now.metrics)} and were {listed(stored.metrics)}")
    if now.tallied.keys() != stored.tallied.keys():
        metrics, earlier = (listed(each.tallied) or "no metric" for each in (now, stored))
        found.append(f"quantiles or chances are asked of {metrics} and were of {earlier}")
    elif now.tallied != stored.tallied:
        found.append("the values of at_most differ")
    for option in ("seed", "truth", "method", "engine"):
        if (value := getattr(now, option)) != (before := getattr(stored, option)):
            found.append(f"the {option} is {shown(value)} and was {shown(before)}")
    return found


def _in_parameters(stored: Identity, now: Identity) -> Iterator[str]:
    for name, (value, fingerprint) in now.parameters.items():
        before, old_fingerprint = stored.parameters.get(name, (value, fingerprint))
        if fingerprint != old_fingerprint:
            change = "has changed" if value == before else f"is {value} and was {before}"
            yield f"the parameter {shown(name)} {change}"


def _in_model(stored: Identity, now: Identity) -> Iterator[str]:
    if sections := [name for name in {**now.model, **stored.model} if now.model.get(name) != stored.model.get(name)]:
        yield f"the model differs under {listed(sections)}"


def _in_hooks(stored: Identity, now: Identity) -> Iterator[str]:
    for label in {**now.hooks, **stored.hooks}:
        if label not in stored.hooks:
            yield f"{label} is new"
        elif label not in now.hooks:
            yield f"{label} is missing"
        elif now.python == stored.python and now.hooks[label] != stored.hooks[label]:
            yield f"{label} is another function"
