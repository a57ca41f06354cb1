"""A changed copy is read and checked like a new object."""

import pytest

import lleap
from lleap.formats.plain import plain_model

SHOP = lleap.Model(
    horizon=10,
    parts={"a": {"stock": 4}},
    demands={"d": {"part": "a", "every": 1}},
)


@pytest.mark.parametrize(
    ("original", "update", "fault"),
    [
        (SHOP, {"horizon": -1}, "horizon"),
        (SHOP, {"horizn": 5}, 'Did you mean "horizon"'),
        (SHOP, {"parts": {"b": {}}}, "not a part"),
        (SHOP.parts["a"], {"stock": "plenty"}, "stock"),
        (SHOP.demands["d"], {"at": [1]}, "every"),
    ],
)
def test_a_faulty_change_is_refused(original, update, fault):
    with pytest.raises(lleap.ModelError, match=fault):
        original.model_copy(update=update)


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
def test_so_it_is_under_the_older_name():
    with pytest.raises(lleap.ModelError, match="horizon"):
        SHOP.copy(update={"horizon": -1})


@pytest.mark.parametrize("deep", [False, True])
def test_a_change_may_be_written_as_in_a_file(deep):
    changed = SHOP.model_copy(update={"parts": {"a": {"stock": 7}}}, deep=deep)
    assert (changed.parts["a"], SHOP.parts["a"].stock) == (lleap.Part(stock=7), 4)


@pytest.mark.parametrize("example", ["bike-shop", "push-uncertain", "pull-poisson", "law-kelton", "plan-peak"])
def test_all_else_stays_as_it_was(example):
    model = lleap.load(example)
    assert plain_model(model.model_copy(update={"name": "New"})) == plain_model(model) | {"name": "New"}
