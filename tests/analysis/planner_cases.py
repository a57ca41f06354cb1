"""Small models that use the planner's fields."""

import lleap

WEEKDAYS = {"days": "Mon-Fri"}


def everything():
    """Every kind of field at once, in a model that is sound."""
    forecast = {"per": "month", "values": [300] * 12, "error": {"cv": 0.2, "persistence": 0.5}}
    return lleap.Model(
        start_date="2027-01-04",
        horizon=350,
        parameters={"days": 20, "busy": {"uniform": [1, 2]}},
        calendars={"week": WEEKDAYS},
        resources={"line": {"servers": 2, "calendar": "week", "breakdowns": {"up": {"exponential": 20}, "down": 1}}},
        parts={
            "steel": {"stock": -5, "policy": {"base_stock": {"over_time": {0: 2000, 100: 2500}}, "multiple": 10}},
            "a": {
                "stock": 200,
                "shelf_life": 90,
                "holding_cost": 0.1,
                "policy": {
                    "reorder_point": {"cover": "$days"},
                    "order_up_to": {"cover": 30, "plus": 5},
                    "min_order": 20,
                    "expedite": {"source": "rush", "up_to": {"cover": 2}},
                    "borrow": {"sources": ["lend"], "keep": 2},
                },
            },
            "b": {"stock": 90, "policy": {"base_stock": 90, "review_every": 7, "first_review": 1, "calendar": "week"}},
        },
        processes={
            "buy": {"outputs": {"steel": 1}, "volume": 0.5, "cost": {"over_time": {0: 1, 200: 2}}},
            "make_a": {"inputs": {"steel": 1}, "outputs": {"a": 1}, "resource": "line", "rate": 30},
            "make_b": {
                "inputs": {"steel": 1},
                "outputs": {"b": 1},
                "rate": {"poisson": {"over_time": {0: 20, 100: 30}}},
                "breakdowns": {"up": {"exponential": 9000}, "down": {"exponential": 2}},
                "lead_time": {"over_time": {0: {"uniform": [1, 2]}, 50: 3}, "repeat": 100},
                "lead_time_calendar": "week",
            },
            "rush": {"outputs": {"a": 1}, "lead_time": 1, "cost": 9},
            "lend": {"inputs": {"b": 1}, "outputs": {"a": 1}, "lead_time": 1, "keeps_age": True},
        },
        shipments={"boat": {"carries": ["buy"], "every": 7, "capacity": 100, "lead_time": {"uniform": [20, 30]}}},
        demands={
            "daily": {"part": "a", "every": 1, "forecast": forecast, "calendar": "week", "waiting": {-3: 4}},
            "stream": {"part": "a", "forecast": {"per": 35, "values": [70] * 10}, "quantity": {"integers": [1, 3]}},
            "late": {"part": "b", "rate": {"poisson": {"over_time": {0: "$busy", 90: 4}}}, "from": 10},
            "sized": {"part": "b", "every": 2, "quantity": {"over_time": {0: {"poisson": 2}, 9: 3}}, "waiting": 2},
        },
        disruptions={"strike": {"process": ["make_a", "make_b"], "start": 30, "duration": 2, "interrupts": True}},
    )
