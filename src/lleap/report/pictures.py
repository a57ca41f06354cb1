"""The sections that every study's page has: the network and its time shares, levels over time, and distributions."""

from collections.abc import Iterator

import numpy as np

from lleap.arrays import Floats
from lleap.execution.bottleneck import Diagnosis, TimeShares
from lleap.model.model import Model
from lleap.report.dated import dated
from lleap.report.network_drawing import network_drawing
from lleap.report.network_view import roles_of
from lleap.report.page import Block, figures, heading, paragraph, side_by_side
from lleap.report.picture_runs import PictureRuns, Source
from lleap.report.plots import STATE_COLOURS, Plot, bands, histogram, stacked_shares
from lleap.report.text import clipped, counted, decimals_for, number
from lleap.report.why import STATE_WORDS, bottleneck_sentences, capacity_note, share_notes, telling_processes
from lleap.report.words import metric_words, opening

_MOST_PROCESSES = 14
_MOST_METRICS = 12
_LONGEST_NAME = 19
_KEY = "Material flows down. Boxes are processes, rounded ones are parts, and dark ones are demands."
_KEY_TO_SOURCES = "Dotted lines are used only to expedite or to borrow."


def picture_blocks(runs: PictureRuns, headline: str) -> list[Block]:
    return [*_network(runs, headline), *_levels(runs), *_distributions(runs)]


def _network(runs: PictureRuns, headline: str) -> Iterator[Block]:
    model, diagnosis = runs.study.model, runs.diagnosis
    key = f"{_KEY} {_KEY_TO_SOURCES}" if roles_of(model) else _KEY
    yield heading("What holds the flow up")
    if (sentences := bottleneck_sentences(model, diagnosis)) not in headline:
        yield paragraph(sentences)
    if runs.obstacle:
        yield paragraph(f"The DES made too few runs for these pictures, because {runs.obstacle}", "warning")
    if not diagnosis.processes:
        yield from (network_drawing(model, diagnosis), paragraph(key, "note"))
        return
    yield side_by_side(network_drawing(model, diagnosis), figures([_time_shares(model, diagnosis)]))
    notes = share_notes(model, list(diagnosis.processes))
    basis = " ".join([f"The shares are from {_origin(Source(diagnosis.runs))}.", *notes])
    yield paragraph(f"{key} The strip in a process shows where its time goes. {basis}", "note")


def _time_shares(model: Model, diagnosis: Diagnosis) -> Plot:
    processes, names = diagnosis.processes, telling_processes(model, diagnosis, _MOST_PROCESSES)
    caption = "Where the time goes"
    if len(names) < len(processes):
        caption += f", in the {len(names)} of {len(processes):,} processes that are busiest or most held up"
    series = [
        (words, STATE_COLOURS[state], [getattr(processes[name], state) for name in names])
        for state, words in STATE_WORDS.items()
    ]
    labels = [_bar_label(model, name, processes[name]) for name in names]
    return stacked_shares(caption, labels, [each for each in series if any(each[2])])


def _bar_label(model: Model, name: str, shares: TimeShares) -> str:
    part = next(iter(shares.starved_of), None)
    if part is None:
        return name + capacity_note(model, name)
    return f"{clipped(name, _LONGEST_NAME)} (lacks {clipped(part, _LONGEST_NAME)})"


def _levels(runs: PictureRuns) -> Iterator[Block]:
    stock, backlog, across = runs.stock, runs.backlog, f"time ({runs.study.model.time_unit})"
    stocks = [bands(f"Stock of {part}", across, "on hand", stock.times, units) for part, units in stock.units.items()]
    backlogs = [bands(caption, across, "waiting", backlog.times, units) for caption, units in _backlogs(runs)]
    if not stocks and not backlogs:
        return
    yield heading("Stock and backlog over time" if backlog.units else "Stock over time")
    yield figures([dated(each, runs.study.model) for each in (*stocks, *backlogs)])
    notes = []
    if stocks:
        parts = len(runs.study.model.parts)
        some = f", for {len(stocks)} of the {parts:,} parts," if len(stocks) < parts else ""
        notes.append(f"Stock{some} is from {_origin(runs.stock_source)}.")
    if backlogs:
        notes.append(f"Backlog is from {_origin(runs.backlog_source)}.")
    elif backlog.units:
        notes.append(f"No order was seen waiting in {_origin(runs.backlog_source)}.")
    if max(runs.stock_source.runs, runs.backlog_source.runs) > 1:
        notes.append(
            "At each time, the line is the middle run, the dark band holds half of the runs and the pale one 90%."
        )
    yield paragraph(" ".join(notes), "note")


def _backlogs(runs: PictureRuns) -> Iterator[tuple[str, Floats]]:
    """The total backlog, and that of the demand with the most."""
    waiting = {name: units for name, units in runs.backlog.units.items() if np.nanmax(units) > 0}
    if len(waiting) > 1:
        yield "Backlog of all demands", np.sum(list(waiting.values()), axis=0)
    if waiting:
        worst = max(waiting, key=lambda name: np.nanmean(waiting[name]))
        yield f"Backlog of {worst}{', the largest' if len(waiting) > 1 else ''}", waiting[worst]


def _distributions(runs: PictureRuns) -> Iterator[Block]:
    if not runs.study.random or runs.samples_source.runs < 2:
        return
    columns = list(zip(runs.study.metrics, runs.samples.T, strict=True))
    yield heading("How single runs differ")
    yield figures([_distribution(metric.name, values) for metric, values in columns[:_MOST_METRICS]])
    some = f", for the first {_MOST_METRICS} of {len(columns):,} metrics" if len(columns) > _MOST_METRICS else ""
    note = f"From {_origin(runs.samples_source)}{some}."
    if runs.samples_source.bucket is not None:
        note += " Its buckets may shift these pictures a little."
    if runs.study.timed:
        note += " A time that never came counts as the horizon."
    yield paragraph(note, "note")


def _distribution(metric: str, values: Floats) -> Plot:
    ends = np.quantile(values, [0.05, 0.95], method="inverted_cdf")
    decimals = decimals_for(float(np.ptp(ends)) / 2) if np.any(values % 1) else 0
    low, high = (number(end, decimals) for end in ends.tolist())
    if values.min() == values.max():
        spread = f"{low} in every run"
    else:
        spread = f"{low} in nine runs of ten, or more" if low == high else f"nine runs in ten give {low} to {high}"
    return histogram(f"{opening(metric_words(metric))}: {spread}", metric, values)


def _origin(source: Source) -> str:
    engine = {"des": "the DES", "exact": "the DES", "leap": "the leap"}.get(
        source.engine, f'the engine "{source.engine}"'
    )
    bucket = "" if source.bucket is None else f" with a bucket of {source.bucket:.3g}"
    return f"{counted(source.runs, 'run')} of {engine}{bucket}"
