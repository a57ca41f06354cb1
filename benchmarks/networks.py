"""Generated models, each of which can be made larger in one respect at a time.

Stock is short in all of them, so that lines of claims form. The leap takes them by sweeps, unless they are `stepped`.
"""

from typing import Any

from lleap import Demand, Distribution, Model, Part, Process

_ORDER = 10  # units in the mean order
_LEAD = Distribution(integers=[2, 4])
_COVER = 3  # days of demand in a base stock, which is only the mean lead time


def chain(
    *,
    stages: int = 10,
    horizon: int = 400,
    order_size: int = 1,
    orders_a_day: int = 1,
    equal_orders: bool = False,
    servers: bool = False,
    stepped: bool = False,
) -> Model:
    """Stages in series. With `servers` each makes a unit at a time, and otherwise it ships whole orders.

    With `equal_orders` each unit is an order of its own, in a Poisson stream.
    """
    daily = _ORDER * order_size * orders_a_day
    parts = {f"part{stage}": _stocked(_COVER * daily) for stage in range(stages)}
    capacity: dict[str, Any] = {"rate": 1.2 * daily} if servers else {}
    processes = {
        f"make{stage}": Process(
            inputs={f"part{stage - 1}": 1} if stage else {}, outputs={f"part{stage}": 1}, lead_time=_LEAD, **capacity
        )
        for stage in range(stages)
    }
    demands = {"sales": _orders(f"part{stages - 1}", order_size, orders_a_day)}
    if equal_orders:
        demands = {"sales": Demand(part=f"part{stages - 1}", rate={"poisson": daily})}
    return _model(horizon, parts, processes, demands, stepped)


def fan(*, claimants: int = 20, stepped: bool = False) -> Model:
    """One part that goes into many products, each with its own demand."""
    products = [f"product{number}" for number in range(claimants)]
    parts = {"shared": _stocked(_COVER * _ORDER * claimants)} | dict.fromkeys(products, _stocked(_COVER * _ORDER))
    processes = {"buy": Process(outputs={"shared": 1}, lead_time=_LEAD)} | {
        f"make_{product}": Process(inputs={"shared": 1}, outputs={product: 1}, lead_time=_LEAD) for product in products
    }
    return _model(400, parts, processes, {f"sell_{product}": _orders(product) for product in products}, stepped)


def overloaded(*, horizon: int = 1_000, stepped: bool = False) -> Model:
    """Orders come twice as fast as material, so the customers' line and the assembler's both grow without end."""
    parts = {"material": Part(policy="to_order"), "product": Part(policy="to_order")}
    processes = {
        "supply": Process(outputs={"material": 1}, rate=1, lead_time=1),
        "assemble": Process(inputs={"material": 1}, outputs={"product": 1}, lead_time=_LEAD),
    }
    return _model(horizon, parts, processes, {"sales": Demand(part="product", rate={"poisson": 2})}, stepped)


def with_free_base_stocks(model: Model) -> Model:
    """Each part starts at its base stock, which is a parameter with the part's name."""
    parts = {name: Part(stock=f"${name}", policy={"base_stock": f"${name}"}) for name in model.parts}
    return Model(
        **dict(model) | {"parts": parts, "parameters": {name: part.stock for name, part in model.parts.items()}}
    )


def _stocked(units: int) -> Part:
    return Part(stock=units, holding_cost=1, policy={"base_stock": units})


def _orders(part: str, size: int = 1, a_day: int = 1) -> Demand:
    quantity = Distribution(integers=[size * _ORDER // 2, size * _ORDER * 3 // 2])
    return Demand(part=part, rate=a_day, quantity=quantity)


def _model(
    horizon: int, parts: dict[str, Part], processes: dict[str, Process], demands: dict[str, Demand], stepped: bool
) -> Model:
    # Sweeps take no disruption that may not come. This one is too short and too late to change the work.
    pause = {"process": next(iter(processes)), "start": horizon - 1, "duration": 1, "probability": 0.5}
    return Model(
        horizon=horizon,
        parts=parts,
        processes=processes,
        demands=demands,
        disruptions={"pause": pause} if stepped else {},
        metrics=["fill_rate", "mean_wait", "total_cost"],
    )
