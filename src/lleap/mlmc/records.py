"""An estimator's state as plain JSON values, and back with every bit intact.

These keys are stored in checkpoints, which every later release must read. Add keys, and never change one.
"""

from typing import Any, TypeAlias

import numpy as np

from lleap.arrays import Floats
from lleap.mlmc.groups import Groups
from lleap.mlmc.histogram import Histogram
from lleap.mlmc.ladder import Pilot
from lleap.mlmc.level import LevelRuns, Moments
from lleap.mlmc.problem import Batches, Job
from lleap.mlmc.state import EstimatorState, Probe

Record: TypeAlias = dict[str, Any]


def state_record(state: EstimatorState) -> Record:
    pilot, unfinished = state.pilot, state.unfinished
    return {
        "next_stream": state.next_stream,
        "smallest_bucket": state.smallest_bucket,
        "pilot": {"buckets": list(pilot.buckets), "values": _written(pilot.values)} if pilot else None,
        "levels": [_level_record(level) for level in state.levels],
        "started": state.started,
        "next_level": _level_record(state.next_level) if state.next_level else None,
        "unfinished": {"job": _job_record(unfinished.job), "batch_runs": unfinished.runs} if unfinished else None,
        "asked_for": _written(np.array(state.asked_for)),
        "probes": [{"job": _job_record(probe.job), "sums": _written(probe.sums)} for probe in state.probes],
        "work": state.work,
        "foreseen_work": state.foreseen_work,
    }


def read_state(record: Record, quantities: int) -> EstimatorState:
    pilot, unfinished = record["pilot"], record["unfinished"]
    return EstimatorState(
        next_stream=record["next_stream"],
        smallest_bucket=record["smallest_bucket"],
        pilot=_read_pilot(pilot, quantities) if pilot else None,
        levels=[_read_level(level, quantities) for level in record["levels"]],
        started=record["started"],
        next_level=_read_level(record["next_level"], quantities) if record["next_level"] else None,
        unfinished=Batches(_read_job(unfinished["job"]), unfinished["batch_runs"]) if unfinished else None,
        asked_for=_read(record["asked_for"]).tolist(),
        probes=[Probe(_read_job(probe["job"]), _read(probe["sums"])) for probe in record["probes"]],
        work=record["work"],
        foreseen_work=record["foreseen_work"],
    )


def _read_pilot(record: Record, quantities: int) -> Pilot:
    return Pilot(record["buckets"], _read(record["values"]).reshape(len(record["buckets"]), -1, quantities))


def _level_record(level: LevelRuns) -> Record:
    record = {
        "rungs": list(level.rungs),
        "stream": level.stream,
        "even": level.even,
        "blocks": level.blocks,
        "points": level.points,
        "block_sums": _written(level.block_sums),
        "least_variance": _written(level.least_variance),
        "term": _moments_record(level.term),
    }
    if len(level.rungs) > 1:
        record |= {"finer": _moments_record(level.finer), "coarser": _moments_record(level.coarser)}
    if level.histograms:
        record["tallies"] = [_histogram_record(histogram) for histogram in level.histograms]
    if groups := level.groups:
        record["groups"] = {
            "quantities": groups.quantities.tolist(),
            "sums": _written(groups.sums),
            "runs": groups.runs.tolist(),
        }
    return record


def _read_level(record: Record, quantities: int) -> LevelRuns:
    level = LevelRuns(tuple(record["rungs"]), record["stream"], quantities, record["even"])
    level.blocks, level.points = record["blocks"], record["points"]
    level.block_sums = _read(record["block_sums"]).reshape(-1, quantities)
    level.least_variance = _read(record["least_variance"])
    level.term = level.finer = _read_moments(record["term"])
    if len(level.rungs) > 1:
        level.finer, level.coarser = _read_moments(record["finer"]), _read_moments(record["coarser"])
    level.histograms = [_read_histogram(histogram) for histogram in record.get("tallies", ())]
    if groups := record.get("groups"):
        level.groups = Groups(np.array(groups["quantities"]), _read(groups["sums"]), np.array(groups["runs"]))
    return level


def _histogram_record(histogram: Histogram) -> Record:
    return {
        "quantity": histogram.quantity,
        "failed": histogram.failed,
        "thresholds": list(histogram.thresholds),
        "width": histogram.width,
        "edges": _written(histogram.edges),
        "counts": histogram.counts.ravel().tolist(),
    }


def _read_histogram(record: Record) -> Histogram:
    edges, counts = _read(record["edges"]), np.array(record["counts"], np.int64).reshape(-1, 3)
    return Histogram(record["quantity"], record["failed"], tuple(record["thresholds"]), record["width"], edges, counts)


def _moments_record(moments: Moments) -> Record:
    return {
        "count": moments.count,
        "mean": _written(moments.mean),
        "squares": _written(moments.squares),
        "lowest": _written(moments.lowest),
        "highest": _written(moments.highest),
    }


def _read_moments(record: Record) -> Moments:
    moments = Moments(len(record["mean"]))
    moments.count = record["count"]
    moments.mean, moments.squares = _read(record["mean"]), _read(record["squares"])
    moments.lowest, moments.highest = _read(record["lowest"]), _read(record["highest"])
    return moments


def _job_record(job: Job) -> Record:
    blocks, points = [job.blocks.start, job.blocks.stop], [job.points.start, job.points.stop]
    return {"rungs": list(job.rungs), "stream": job.stream, "blocks": blocks, "points": points}


def _read_job(record: Record) -> Job:
    return Job(tuple(record["rungs"]), record["stream"], range(*record["blocks"]), range(*record["points"]))


def _written(array: Floats) -> Any:
    """Standard JSON has no infinity, so what is not finite becomes text."""
    finite = np.isfinite(array)
    return array.tolist() if finite.all() else np.where(finite, array.astype(object), array.astype(str)).tolist()


def _read(written: list[Any]) -> Floats:
    return np.array(written, object).astype(float)
