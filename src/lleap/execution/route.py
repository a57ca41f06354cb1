"""Which engines an estimate may use, given its model and its options."""

from collections.abc import Callable
from dataclasses import dataclass

from lleap.analysis.effort import expected_events
from lleap.execution.bucket_engines import approximated_features, missing_features
from lleap.execution.stand_ins import engine_metrics
from lleap.execution.study import Study, refuse_hooks
from lleap.leap.sweep.scope import can_sweep
from lleap.leap.sweep.timed_scope import TIMED
from lleap.model.errors import ModelError, printable
from lleap.model.features import features
from lleap.model.settling import is_random

_MOST_EVENTS = 1e9  # about an hour
_HIGH_VOLUME = 2e5  # events in a run
_REMEDY = 'Ask for the truth "des".'
_PAPERS_GAP = (
    "However small its bucket, the paper's scheme runs up to a cycle ahead of the DES at each stage. "
    "The interval leaves that out."
)


@dataclass(frozen=True)
class Route:
    """The bucket `engine` to use, or None for the DES alone. With `needs_des`, no bucket can replace the DES.

    Sweeps that are `close` only approximate, but miss no rare event, as an engine that is blind to hooks may.
    """

    engine: str | None
    needs_des: bool
    notes: tuple[str, ...] = ()
    close: bool = False

    @property
    def hides_risks(self) -> bool:
        return self.needs_des and not self.close


def choose_route(study: Study, truth: str | None, method: str, engine: str) -> Route:
    if truth == "extrapolate":
        refuse_hooks(study, "extrapolation", _REMEDY)
        if method == "mc":
            raise ModelError('The method "mc" runs the DES alone, so it cannot extrapolate. Leave out one of the two.')
    else:
        refuse_overlong_des(study)
    is_one_run = not any(is_random(each.model) for each in study.scenarios)
    if method == "mc" or (is_one_run and not (truth == "extrapolate" and _too_many_events(study))):
        return Route(None, study.hooks is not None)
    return route_with(engine, study, truth)


def route_with(engine: str, study: Study, truth: str | None = None) -> Route:
    """The engine below the DES, or the DES alone and the reason."""
    hooked = study.hooks is not None
    if (
        engine == "leap"
        and truth != "extrapolate"
        and study.is_exact
        and not all(map(_gains_from_buckets, study.scenarios))
    ):
        return Route(None, False)
    if missing := _in_any(study, lambda each: missing_features(engine, each.engine_model, engine_metrics(each))):
        lack = f'the engine "{engine}" lacks what this model uses: {missing}.'
        if truth == "extrapolate":
            raise ModelError(f"There is nothing to extrapolate from, because {lack} {_REMEDY}")
        return Route(None, hooked, (f"The DES ran alone, because {lack}",))
    approximated = _in_any(study, lambda each: approximated_features(engine, each.model, engine_metrics(each)))
    if approximated and truth == "extrapolate":
        raise ModelError(
            f'The engine "{engine}" only approximates {approximated}, so no bucket is small enough to extrapolate '
            f"from. {_REMEDY}"
        )
    notes = (_PAPERS_GAP,) if engine == "bucket" and truth == "extrapolate" else ()
    return Route(engine, hooked or bool(approximated), notes, close=engine == "leap" and not hooked)


def _gains_from_buckets(study: Study) -> bool:
    """The steps are the exact engine itself, and only quicker where many orders or runs fall in a bucket."""
    model = study.engine_model
    if missing_features("leap", model, study.metrics):
        return False
    # Sweeps take reviews one by one too. With nothing else to save on, that is not worth compiling them for.
    used = features(model).keys()
    has_only_reviews = "policy.review_every" in used and TIMED.isdisjoint(used)
    return (can_sweep(model, study.metrics) and not has_only_reviews) or expected_events(study.model)[0] > _HIGH_VOLUME


def refuse_overlong_des(study: Study) -> None:
    if problem := _too_many_events(study):
        remedy = "Use estimate with --truth extrapolate, which needs no DES, or check the horizon and that rate."
        raise ModelError(f"{problem} The most is {_MOST_EVENTS:,.0f}. {remedy}")


def _too_many_events(study: Study) -> str:
    """A run that has only times to measure ends when it has them, however far off the horizon is."""
    for each in study.scenarios:
        if len(each.timed) < len(each.metrics) or max(metric.count or 0 for metric in each.metrics) > _MOST_EVENTS:
            events, place = expected_events(each.model)
            if events > _MOST_EVENTS:
                return f"One run of the DES would take about {events:.2g} events, above all for {printable(place)}."
    return ""


def _in_any(study: Study, features: Callable[[Study], list[str]]) -> str:
    return "; ".join(dict.fromkeys(feature for each in study.scenarios for feature in features(each)))
