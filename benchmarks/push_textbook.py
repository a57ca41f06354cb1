"""The push-uncertain example in SimPy as textbooks teach it: a Container for each part, a process for each unit."""

from collections.abc import Generator

import simpy
from push_parameters import LAST_INSTANT, PROCESSES, PRODUCT, RAW_PARTS, Point

Events = Generator[simpy.Event, object, None]


def run(point: Point) -> int:
    """Units of P8 made by the horizon."""
    env = simpy.Environment()
    stock = {part: simpy.Container(env, init=point[f"stock{part}"]) for part in RAW_PARTS}
    stock |= {made: simpy.Container(env) for _, made in PROCESSES.values()}

    def unit_under_way(made: int, lead: int) -> Events:
        yield env.timeout(lead)
        yield stock[made].put(1)

    def server(inputs: tuple[int, ...], made: int, cycle: float, lead: int) -> Events:
        while True:
            for part in inputs:
                yield stock[part].get(1)
            yield env.timeout(cycle)
            env.process(unit_under_way(made, lead))

    for number, (inputs, made) in PROCESSES.items():
        env.process(server(inputs, made, 1 / point[f"rate{number}"], point[f"lead{number}"]))
    env.run(until=LAST_INSTANT)
    return int(stock[PRODUCT].level)
