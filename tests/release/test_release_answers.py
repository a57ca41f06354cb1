"""A seed gives the answer that it gave in the release.

This guards changes that should move no number. A later release may give other digits for a seed, and then records
`answers.json` anew, or drops it with this file and `release_answers.py`.
"""

import pytest
from release_answers import answer, differences
from release_data import recorded

pytestmark = pytest.mark.slow

ANSWERS = recorded("answers")


@pytest.mark.parametrize("case", ANSWERS)
def test_the_answer_is_that_of_the_release(case):
    assert list(differences(ANSWERS[case], answer(case))) == []


@pytest.mark.parametrize(
    ("later", "count"),
    [
        ({"value": 400.00000001, "runs": 10**12, "levels": [1], "more": 0}, 0),
        ({"value": 400.000001, "runs": 10**12, "levels": [1]}, 1),
        ({"value": 400.0, "runs": 10**12 + 1, "levels": [1]}, 1),
        ({"value": 400.0, "runs": 10**12, "levels": [1, 1]}, 1),
        ({"value": None, "runs": 10**12}, 2),
        ("refused", 1),
    ],
)
def test_a_changed_answer_is_noticed(later, count):
    assert len(list(differences({"value": 400.0, "runs": 10**12, "levels": [1]}, later))) == count
