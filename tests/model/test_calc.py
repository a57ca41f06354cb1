"""The language of calc, its checks, and how settling takes it out of a model."""

import math
import random
import re
from fractions import Fraction

import numpy as np
import pytest
from value_cases import calc, shop

import lleap
from lleap.model.arithmetic import names_used, parse
from lleap.model.calc import calc_of, is_calc, value_of
from lleap.model.fields import values_in
from lleap.model.laws import numbers_of
from lleap.model.parameters import parameter_spans
from lleap.model.settling import settle
from lleap.sampling.replications import draw_replications

UNCERTAIN = {
    "a": {"uniform": [1, 3]},
    "b": {"integers": [-2, 2]},
    "n": {"normal": {"mean": 10, "sd": 3}},
    "g": {"gamma": {"mean": 1, "sd": 1}},
    "same": "$a",
    "k": 4,
}


def model_with(parameters=UNCERTAIN, **part):
    processes = {"buy": {"outputs": {"p": 1}, "rate": 1}}
    return lleap.Model(horizon=9, parameters=parameters, parts={"p": part}, processes=processes)


def drawn(model, runs=200):
    found = draw_replications(settle(model), 1, 0, range(runs))
    return dict(zip(found.names, found.parameters.T, strict=True))


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("1 + 2 * 3", 7), ("(1 + 2) * 3", 9), ("10 - 4 - 3", 3), ("24 / 4 / 3", 2), ("-2 * -$k + +1", 9),
        ("2 - -3", 5), ("min(5, $k, 6) + max (1, 2)", 6), ("round(2.5) + round(-2.5) + round(0.49)", 1),
        ("0.1 * 30", 3), ("round(0.35 * 10)", 4), ("1 / 3 * 3", 1), ("1e2 + .5 + 1.", 101.5), ("\n$'k'*$k", 16), (7, 7),
    ],
)  # fmt: skip
def test_values_by_hand(text, value):
    assert settle(model_with({"k": 4}, stock=calc(text))).parts["p"].stock == value


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("", "is empty"),
        ("1 +", "ends where a number or a name should come"),
        ("(1", "never closed"),
        ("1)", '")" at character 2, which closes no bracket'),
        ("2 $k", 'lacks an operator before "$k" at character 3'),
        ("2 ** 3", 'lacks a number or a name before "*" at character 4'),
        ("2 ^ 3", 'cannot have "^"'),
        ("1,5", "which only min and max take"),
        ("round(1, 2)", "which only min and max take"),
        ("min(1)", "Give it two or more"),
        ("mx(1, 2)", 'no function "mx". Did you mean "max"?'),
        ("k + 1", "Put $ before a parameter's name"),
        ("$'k + 1", "Close the quotes"),
        ("__import__('os')", "has no function"),
        ("$kk + 1", 'names "$kk", which is not a parameter. Did you mean "$k"?'),
        ("1e999", "Keep to 1e+18 at most"),
        ("1e18 * 1e18", "at most 1e+18 in size"),
        ("1 / 0", "divides by 0"),
        ("1 / (0.3 - 0.1 - 0.2)", "divides by 0"),
        ("1 / ($k - 4)", "where $k is 4, but what it divides by can be 0"),
        ("3 + 1 / $b", "$b spans -2 to 2, but what it divides by can be 0"),
        ("1 / $n", "can be 0"),
        ("1 / ($a - $same)", "can be 0"),
        ("3 - $k", "which comes to -1, but must be 0 or more"),
        ("$g - 2", "That can reach -2"),
        ("2 - $a", "That can reach -1, but must be 0 or more. Limit it with min or max."),
        ("1+" * 6000 + "1", "characters long"),
    ],
    ids=lambda each: each[:20],
)
def test_a_bad_calc_is_refused_in_plain_words(text, words):
    with pytest.raises(lleap.ModelError, match=rf"^parts\.p\.holding_cost.*{re.escape(words)}"):
        model_with(holding_cost=calc(text))


@pytest.mark.parametrize("text", ["1 / $g", "1 / max($n, 1)", "$a - $same", "3 - $a", "$b * $b + 4", "1 - 0.9 - 0.1"])
def test_what_keeps_to_its_limits_passes(text):
    model_with(holding_cost=calc(text))


def test_a_part_of_what_is_above_zero_is_so_too():
    model_with(policy={"base_stock": 1, "review_every": calc("0.5 * $g * $g")})


@pytest.mark.parametrize(
    ("low", "high", "passes"),
    [
        ("$a", "$a + 0.5", True), ("$n", "1.5 * $n", True), ("$a * $n", "$n * $a + $k", True),
        ("round($a)", "round($a + 1)", True), ("$a", "$a + $b", False), ("$a * $n", "$a * $n - 1", False),
        ("max($a - 1, 0)", "max($a - 2, 0)", False), ("$a", "round($a)", False), ("$a", "max($a, 2)", True),
    ],
)  # fmt: skip
def test_two_levels_are_judged_together(low, high, passes):
    policy = {"reorder_point": calc(low), "order_up_to": calc(high)}
    if passes:
        model_with(policy=policy)
        return
    with pytest.raises(lleap.ModelError, match="must be at most order_up_to"):
        model_with(policy=policy)


@pytest.mark.parametrize(
    ("parameters", "words"),
    [
        ({"x": calc("$y + 1"), "y": calc("2 * $x")}, "depends on itself"),
        ({"x": calc("1 / $y"), "y": 0}, "parameters.x is .* can be 0"),
        ({"x": {"poisson": 1, "shift": calc("1 / 0")}}, "divides by 0"),
        ({"x": {"calc": "max($a", "1)": None}}, "Put all of its text in quotes"),
        ({"x": {"clac": "1"}}, 'Did you mean "calc"'),
    ],
)
def test_parameters_are_checked_too(parameters, words):
    with pytest.raises(lleap.ModelError, match=words):
        model_with(parameters)


def test_a_new_value_is_checked_again():
    with pytest.raises(lleap.ModelError, match=r"With k=0: parts\.p\.stock .* can be 0"):
        settle(model_with(stock=calc("8 / $k")), {"k": 0})


def test_things_may_still_be_called_calc():
    fields = {"parameters": {"calc": 2}, "parts": {"calc": {}}, "processes": {"calc": {"outputs": {"calc": "$calc"}}}}
    fields["processes"]["calc"]["rate"] = 1
    assert settle(lleap.Model(horizon=1, **fields)).processes["calc"].outputs == {"calc": 2}


def test_no_engine_meets_a_calc():
    settled = settle(shop())
    numbers = [each for place, value, _ in values_in(settled) if place[0] != "parameters" for each in numbers_of(value)]
    assert not any(map(is_calc, numbers))
    assert (settled.horizon, settled.resources["dock"], settled.processes["buy"].under_way) == (28, 3, {2: 4})


def test_changing_values_covers_and_forecasts_take_one():
    twice = calc("2 * $k")
    levels = {"reorder_point": {"cover": twice, "plus": twice}, "quantity": {"over_time": {0: 1, "calc($k)": twice}}}
    model = model_with({"k": 4}, policy=levels).model_copy(
        update={"demands": {"d": {"part": "p", "forecast": {"per": twice, "values": [twice, 1]}}}}
    )
    policy, forecast = settle(model).parts["p"].policy, settle(model).demands["d"].forecast
    assert (policy.reorder_point.cover, policy.reorder_point.plus, policy.quantity.over_time) == (8, 8, {0: 1, 4: 8})
    assert (forecast.per, forecast.values) == (8, (8, 1))


def test_a_derived_parameter_follows_the_draws_and_takes_no_dimension():
    plain = {"a": {"uniform": [1, 3]}, "z": {"uniform": [0, "$a"]}}
    models = (settle(model_with(each)) for each in (plain, {"x": calc("2 * $a + 1")} | plain))
    without, beside = (draw_replications(model, 1, 0, range(2), range(16)) for model in models)
    assert beside.names == ("a", "x", "z")
    assert np.array_equal(beside.parameters[:, ::2], without.parameters)
    assert np.array_equal(beside.parameters[:, 1], 2 * without.parameters[:, 0] + 1)


def test_brackets_and_chains_may_be_deep():
    deep = "(" * 4000 + "-" * 1000 + "$a" + ")" * 4000
    chain = {f"x{each + 1}": calc(f"($x{each} + $x{each}) / 2") for each in range(1200)}
    values = drawn(model_with(UNCERTAIN | chain | {"x0": calc(deep)}), 4)
    assert np.array_equal(values["x1200"], values["a"])


def test_names_without_a_mark_are_plain_or_quoted():
    program = parse("revenue - 0.6 * 'fill_rate:it''s' + max(revenue, 1)", "")
    assert names_used(program) == ["revenue", "fill_rate:it's"]


def tree(chance, depth):
    """Random text, and a function that works it out in fractions."""
    if depth == 0 or chance.random() < 0.15:
        leaf = chance.choice(["$a", "$b", "$k", "$same", "0", "1", "2.5", "0.1", "7"])
        return leaf, lambda values: Fraction(values[leaf[1:]] if leaf[0] == "$" else leaf)
    (one, f), (other, g) = tree(chance, depth - 1), tree(chance, depth - 1)
    return chance.choice(
        [
            (f"({one} + {other})", lambda v: f(v) + g(v)),
            (f"({one}-{other})", lambda v: f(v) - g(v)),
            (f"{one} * {other}", lambda v: f(v) * g(v)),
            (f"({one} / ({other}))", lambda v: f(v) / g(v)),
            (f"-{one}", lambda v: -f(v)),
            (f"min({one}, {other})", lambda v: min(f(v), g(v))),
            (f"max({one},{other}, 0)", lambda v: max(f(v), g(v), 0)),
            (f"round({one})", lambda v: Fraction(math.floor(f(v) + Fraction(1, 2)))),
        ]
    )


def test_random_calcs_agree_with_fractions_and_keep_to_their_spans():
    chance, taken = random.Random(1), 0
    for _ in range(300):
        text, exact = tree(chance, 4)
        try:
            model = model_with({name: UNCERTAIN[name] for name in ("a", "b", "k", "same")} | {"x": calc(text)})
        except lleap.ModelError:
            assert "/" in text
            continue
        taken, span, values = taken + 1, parameter_spans(model)["x"], drawn(model, 8)
        for a, b, x in zip(values["a"], values["b"], values["x"], strict=True):
            given = {"a": a, "same": a, "b": b, "k": 4}
            assert (x, value_of(calc_of(text), given)) == pytest.approx([float(exact(given))] * 2, abs=1e-9), text
            assert span.low - 1e-9 <= x <= span.high + 1e-9, text
    assert taken > 150


def test_no_text_gives_anything_but_a_value_or_a_refusal():
    pieces = [
        *"+-*/(),.'$e0 1",
        "$a",
        "$n",
        "$g",
        "$k",
        "min(",
        "max(",
        "round(",
        "1e18",
        "1e-320",
        "\x00",
        "²",
        "\ud800",
    ]
    chance, taken = random.Random(2), 0
    for _ in range(3000):
        text = "".join(chance.choices(pieces, k=chance.randint(0, 7)))
        try:
            parse(text)
            model = model_with(UNCERTAIN | {"x": calc(text)})
        except lleap.ModelError:
            continue
        taken += 1
        assert np.isfinite(drawn(model, 4)["x"]).all(), text
    assert taken > 50
