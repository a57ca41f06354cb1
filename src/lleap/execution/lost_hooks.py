"""Dropping hooks from a pickled result, since they may be lambdas or be in a module that its reader lacks."""

from dataclasses import replace

from lleap.execution.study import Study
from lleap.model.hooks import Hooks


def without_hooks(study: Study) -> Study:
    """Empty hooks stand for lost ones: a study that never had any has None."""
    return study if study.hooks is None else replace(study, hooks=Hooks())


def has_lost_hooks(study: Study) -> bool:
    return study.hooks == Hooks()
