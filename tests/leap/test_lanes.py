"""Lanes and rings, against NumPy and by hand."""

import numba
import numpy as np
import pytest

from lleap.jit import lanes, rings

A = np.array([3.5, -1, 4, 1, -5.25, 9, 2, 6])
B = np.array([2, 7, 1, 8, 2, 8, 1, 8.0])


@numba.njit
def operate(rows):
    a, b = rings.load(rings.ring(rows, 0), 0), rings.load(rings.ring(rows, 1), 0)
    results = (
        lanes.where((a > 1) & ~(b <= 2), a / b, 1 - abs(a)),
        max(lanes.floor(a), 0) + min(lanes.ceil(a), b),
        lanes.running_sum(a),
        lanes.running_min(a),
        lanes.running_max(a),
        lanes.shifted(b, a) * lanes.last(a),
        lanes.zip_front(a, b),
        lanes.zip_back(a, b),
        lanes.where(lanes.first_lanes(lanes.first_true(a > 3.5)), lanes.total(a), lanes.counting_from(-3)),
        lanes.as_floats(lanes.as_integers(a) - 2),
    )
    for index, result in enumerate(results):
        rings.store(rings.ring(rows, 2 + index), 0, result)


def test_lanes_do_what_numpy_does():
    (rows,) = rings.new_rings([12], 8)
    rows[:2, :8] = A, B
    operate(rows)
    expected = [
        np.where((A > 1) & (B > 2), A / B, 1 - abs(A)),
        np.maximum(np.floor(A), 0) + np.minimum(np.ceil(A), B),
        A.cumsum(),
        np.minimum.accumulate(A),
        np.maximum.accumulate(A),
        np.array([8, *A[:-1]]) * 6,
        *np.column_stack([A, B]).reshape(2, 8),
        [19.25, 19.25, -1, 0, 1, 2, 3, 4],
        np.trunc(A) - 2,
    ]
    assert np.array_equal(rows[2:, :8], expected)


@numba.njit
def around_the_end(rows):
    curve = rings.ring(rows, 0)
    for k in range(-4, 28):
        curve[k] = k
    rings.add_at(curve, lanes.counting_from(13), lanes.spread(100))
    rings.add_at(curve, min(lanes.counting_from(20), 22), lanes.spread(1000))
    rings.store(rings.ring(rows, 1), 0, rings.load_around(curve, 12))
    rings.store(rings.ring(rows, 1), 8, rings.load_previous(curve, 16))


def test_a_ring_wraps_around():
    (rows,) = rings.new_rings([2], 16)
    around_the_end(rows)
    assert rows[1, :8].tolist() == [12, 113, 114, 115, 116, 117, 118, 119]
    assert rows[1, 8:16].tolist() == [115, 116, 117, 118, 119, 1120, 1021, 6022]


def test_an_operation_says_that_it_is_for_kernels():
    with pytest.raises(TypeError, match="floor works only in a kernel"):
        lanes.floor(1.5)
