"""The work that `validate` does outside its time limit grows no faster than the model."""

import sys
import tracemalloc

import pytest

import lleap


def chain(size):
    return {
        "parts": {f"p{n}": {"stock": 9} for n in range(size + 1)},
        "processes": {f"m{n}": {"inputs": {f"p{n}": 1}, "outputs": {f"p{n + 1}": 1}, "rate": 2} for n in range(size)},
    }


def products_to_order(size):
    return {
        "parts": {"raw": {"stock": 9}, **{f"p{n}": {"policy": "to_order"} for n in range(size)}},
        "processes": {f"m{n}": {"inputs": {"raw": 1}, "outputs": {f"p{n}": 1}, "rate": 2} for n in range(size)},
        "demands": {f"d{n}": {"part": f"p{n}", "every": 3} for n in range(size)},
    }


def one_assembly(size):
    assemble = {"inputs": {f"p{n}": 1 for n in range(size)}, "outputs": {"top": 1}, "rate": 1}
    return {
        "parts": {"top": {}, **{f"p{n}": {} for n in range(size)}},
        "processes": {"assemble": assemble, **{f"m{n}": {"outputs": {f"p{n}": 1}, "rate": 2} for n in range(size)}},
    }


def lines_and_bytes(fields):
    model, lines = lleap.Model(horizon=4, metrics=["produced:p1"], **fields), 0

    def count(*_):
        nonlocal lines
        lines += 1
        return count

    earlier = sys.gettrace()
    tracemalloc.start()
    sys.settrace(count)
    try:
        lleap.validate(model, engine="bucket", max_seconds=1e-9, seed=1, workers=1)
        return lines, tracemalloc.get_traced_memory()[1]
    finally:
        sys.settrace(earlier)
        tracemalloc.stop()


@pytest.mark.slow
@pytest.mark.parametrize("shape", [chain, products_to_order, one_assembly])
def test_four_times_the_parts_take_about_four_times_the_lines_and_memory(shape):
    _, small, large = (lines_and_bytes(shape(size)) for size in (2, 100, 400))  # the first for the imports
    assert large[0] < 5 * small[0]
    assert large[1] < 5 * small[1]
