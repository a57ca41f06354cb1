"""A model with a calc, a shift and each further law in every kind of place."""

import lleap


def calc(text):
    return {"calc": text}


def shop(**more):
    fields = {
        "horizon": calc("4 * $week"),
        "parameters": {
            "week": 7,
            "s": {"integers": [3, 6]},
            "gap": 5,
            "top": calc("$s + $gap"),
            "lead time": {"pert": [1, 2, 5], "shift": calc("$gap / 10")},
            "sales": {"weibull": {"shape": 4, "scale": 2}},
            "it's": {"negative_binomial": {"mean": 4, "sd": calc("max(3, $gap - 2)")}, "shift": 1},
            "rho": 0.6,
        },
        "correlations": [["sales", "lead time", "$rho"], ["s", "sales", -0.25]],
        "resources": {"dock": calc("round($gap / 2)")},
        "parts": {"a": {"stock": "$top", "holding_cost": 1, "policy": {"reorder_point": "$s", "order_up_to": "$top"}}},
        "processes": {
            "buy": {
                "outputs": {"a": 1},
                "resource": "dock",
                "cycle_time": {"weibull": {"shape": 1.5, "scale": 0.2}, "shift": 0.1},
                "setup_time": {"empirical": [0, 0.1, 0.25], "shift": calc("1 / 30")},
                "lead_time": {"triangular": [calc("0.8 * $'lead time'"), "$lead time", calc("1.5 * $'lead time'")]},
                "cost": calc("$'it''s' / 2"),
                "under_way": {"calc($week - 5)": calc("$gap - 1")},
            }
        },
        "demands": {
            "shop": {"part": "a", "rate": {"poisson": calc("$sales / 2")}, "quantity": {"poisson": 0.5, "shift": 1}},
            "web": {
                "part": "a",
                "every": 3,
                "first": calc("$gap - 4"),
                "quantity": {"discrete": {0: 2, "calc($gap - 3)": 1}, "shift": "$gap"},
            },
        },
        "disruptions": {"strike": {"process": "buy", "start": calc("2 * $s"), "duration": calc("$gap / 5")}},
        "metrics": ["fill_rate", "total_cost"],
    }
    return lleap.Model(**fields | more)
