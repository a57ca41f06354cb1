"""Small random networks, dense in ties, for comparing engines. Each has a plain base and the features asked for."""

import random

import lleap
from lleap.model.settling import settle

CHANCES = ({"uniform": [0, 3]}, {"exponential": 1}, {"integers": [0, 3]}, {"normal": {"mean": 2, "sd": 1}})
OTHER_CHANCES = (
    {"triangular": [0, 1, 3]}, {"poisson": 1.5}, {"lognormal": {"mean": 1, "sd": 1}}, {"gamma": {"mean": 1, "sd": 0.5}},
    {"discrete": {0.5: 1, 2: 3}}, {"empirical": [1, 1, 2.5]},
)  # fmt: skip
POLICIES = (
    "to_order",
    {"base_stock": 9, "order_cost": 1},
    {"reorder_point": 4, "quantity": 7, "order_cost": 3},
    {"reorder_point": -1, "order_up_to": 12, "order_cost": 2},
    None,
)


class Network:
    """Process i makes part i from earlier parts. With `chance`, times and quantities may be distributions."""

    def __init__(self, seed, chance):
        self.random = random.Random(seed)
        self.pick = self.random.choice
        self.chance = chance
        self.names = [f"p{index}" for index in range(self.random.randint(2, 4))]
        self.parts = {name: self._part() for name in self.names}
        self.processes = {f"make {name}": self._process(index) for index, name in enumerate(self.names)}
        self.demands = {f"d{index}": self._demand() for index in range(self.random.randint(1, 3))}
        self.more = {"horizon": self.pick([20, 21.7]), "warmup": self.pick([0, 0, 5, 4.4])}

    def time(self, *constants):
        return self.pick([*constants, *(CHANCES if self.chance else ())])

    def some(self, things):
        return self.random.sample(list(things), self.random.randint(1, len(things)))

    def served(self):
        """Some processes, each given a server if it had none."""
        chosen = self.some(self.processes.values())
        for process in chosen:
            if "cycle_time" not in process:
                process.setdefault("rate", self.pick([1, 2, 0.7]))
        return chosen

    def policies(self):
        for part in self.some([each for each in self.parts.values() if "policy" in each]):
            part["policy"] = dict(part["policy"]) if isinstance(part["policy"], dict) else {"base_stock": 5}
            yield part["policy"]

    def _part(self):
        return {"stock": self.random.randint(0, 15), "holding_cost": self.pick([0, 1]), "policy": self.pick(POLICIES)}

    def _process(self, index):
        name = self.names[index]
        inputs = {used: self.pick([1, 1, 2]) for used in self.names[:index] if self.random.random() < 0.6}
        process = {"inputs": inputs, "outputs": {name: self.pick([1, 1, 2])}, "cost": self.pick([0, 2])}
        process["lead_time"] = self.time(0, 1, 2.5, 0.37)
        if self.random.random() < 0.5 or not (inputs or self.parts[name]["policy"]):
            process["rate"] = self.pick([2, 3, 0.7, *([{"poisson": 2}] if self.chance else [])])
        return process

    def _demand(self):
        times = [{"every": 1}, {"every": 2.5, "first": 1}, {"rate": 2, "until": 15}, {"at": [9, 3, 3, 17.3]}]
        times += [{"rate": {"poisson": 0.8}}, {"every": {"uniform": [1, 2]}, "first": 2}] if self.chance else []
        part = self.pick([self.names[-1], self.pick(self.names)])
        return {"part": part, "quantity": self.time(1, 3, 1.4), "due": self.pick([0, 1, 2.2]), "backlog_cost": 4} | (
            self.pick(times)
        )

    def model(self):
        metrics = ["total_cost", "cost_rate", "fill_rate", "delivered", "lost", "mean_backlog", "mean_wait"]
        metrics += ["time_to_deliver:d0:7", f"time_to_produce:{self.names[-1]}:5"]
        metrics += [f"{kind}:{name}" for name in self.names for kind in ("produced", "stock", "mean_stock")]
        fields = {"parts": self.parts, "processes": self.processes, "demands": self.demands} | self.more
        return settle(lleap.Model(**fields | {"metrics": metrics + self.more.get("metrics", [])}))


def priorities(network):
    for claimant in network.some([*network.processes.values(), *network.demands.values()]):
        claimant["priority"] = network.pick([-1, 1, 2])


def lost_sales(network):
    for demand in network.some(network.demands.values()):
        demand |= {"unmet": "lost", "lost_cost": 5}


def periodic_review(network):
    for policy in network.policies():
        policy["review_every"] = network.pick([1, 2, 3.3, *([{"uniform": [1, 3]}] if network.chance else [])])


def watching_stock(network):
    for part in network.some(network.parts.values()):
        part["policy"] = {"reorder_point": 5, "quantity": network.pick([3, 8]), "watch": "stock", "order_cost": 1}


def part_capacity(network):
    for part in network.some(network.parts.values()):
        part["capacity"] = part["stock"] + network.pick([0, 2, 5])


def loops(network):
    first, last = network.names[0], network.names[-1]
    back = {"inputs": {last: 1}, "outputs": {first: 1}, "rate": network.pick([1, 3]), "lead_time": network.time(0, 1)}
    network.processes["back"] = back | {"mode": "push"}
    if network.parts[first]["policy"]:
        network.parts[first]["policy"] = {"base_stock": 4, "source": f"make {first}"}


def several_servers(network):
    for process in network.served():
        process["servers"] = network.pick([2, 3, 6])


def shared_resources(network):
    network.more["resources"] = {"pool": network.pick([1, 1, 2])}
    for process in network.served():
        process.pop("servers", None)
        process["resource"] = "pool"


def lots(network):
    for process in network.some(network.processes.values()):
        process |= {"lot_size": network.pick([2, 5]), "min_lot": network.pick([1, 2]), "lot_cost": 3}
        process |= {"setup_time": network.time(0, 0.5), "lead_time_per_run": network.time(0, 0.25)}


def cycle_times(network):
    for process in network.some(network.processes.values()):
        process.pop("rate", None)
        process["cycle_time"] = network.time(0.5, 1, 1.3)


def outcomes(network):
    # Without chance, only the outcome that a policy does not count on can be made certain.
    for process in network.some([each for each in network.processes.values() if each.get("outputs")]):
        process["lead_time"] = network.time(1, 0.37)
        other = network.pick([{}, {network.names[0]: 1}])
        chance = 0.7 if network.chance else 0
        process["outcomes"] = [
            {"probability": chance, "outputs": process.pop("outputs")},
            {"probability": 1 - chance, "outputs": other},
        ]


def several_outputs(network):
    # A policy cannot tell which of two makers to order from, so the by-product is a part of its own.
    network.parts["offcut"] = {"holding_cost": 1}
    for process in network.some([each for each in network.processes.values() if each.get("outputs")]):
        process["outputs"]["offcut"] = network.pick([1, 2])
    network.demands["scrap"] = {"part": "offcut", "every": 3, "quantity": 4}


def split_sourcing(network):
    name = network.pick(network.names)
    network.processes["import"] = {"outputs": {name: network.pick([1, 3])}, "lead_time": network.time(1, 4)}
    shares = {f"make {name}": network.pick([0.7, 0.5]), "import": network.pick([0.3, 0.5])}
    total = sum(shares.values())
    network.parts[name]["policy"] = {"base_stock": 8, "source": {key: each / total for key, each in shares.items()}}


def schedules(network):
    for process in network.some(network.processes.values()):
        process |= {"schedule": {7: 4, 0: 2, 12.5: 3}, "under_way": {1: 3, 30: 1}, "transit_cost": 0.5}


def disruptions(network):
    network.more["disruptions"] = {
        f"outage {index}": {
            "process": name,
            "start": network.time(0, 3, 4.5),
            "duration": network.time(0, 2, 5.2),
            "probability": network.pick([1, 0.5 if network.chance else 1]),
            **network.pick([{}, {"every": network.pick([3, {"exponential": 4} if network.chance else 1])}]),
        }
        for index, name in enumerate(network.some(network.processes) * 2)
    }


def single_outages(network):
    network.more["disruptions"] = {
        name: {
            "process": name,
            "start": network.pick([0, 3, 4.5, 7.3, 99]),
            "duration": network.pick([0, 0.1, 2, 5.2, 99]),
        }
        for name in network.some(network.processes)
    }


def fractions(network):
    for process in network.some(network.processes.values()):
        for side in ("inputs", "outputs"):
            for name in process.get(side, {}):
                process[side][name] = network.pick([1.1, 0.5, 2.17, 1])


def random_terms(network):
    for demand in network.demands.values():
        demand |= {"due": network.time(1), "until": network.pick([18, {"uniform": [10, 20]} if network.chance else 9])}
        if "at" in demand:
            demand |= {"at": [network.time(5), 1, network.time(7)], "quantity": [network.time(2), 4, 1.5]}


def utilisation(network):
    served = network.served()
    network.more["metrics"] = [f"utilisation:{name}" for name, each in network.processes.items() if each in served]


def pool_outages(network):
    shared_resources(network)
    outage = {"resource": "pool", "start": network.time(0, 3), "duration": network.time(2, 5.2)}
    network.more["disruptions"] = network.more.get("disruptions", {}) | {"power cut": outage}


def stated_modes(network):
    for name in network.some(network.names):
        process = network.processes[f"make {name}"]
        process["mode"] = network.pick(["pull", "push"]) if {"rate", "cycle_time"} & set(process) else "pull"


def other_laws(network):
    for process in network.some(network.processes.values()):
        process["lead_time"] = network.pick(OTHER_CHANCES if network.chance else [1.5])
    for demand in network.some(network.demands.values()):
        demand["quantity"] = network.pick(OTHER_CHANCES if network.chance else [2])


def parameters(network):
    drawn = {"stock": {"uniform": [0, 9]}, "delay": {"uniform": [0.5, 2]}, "price": {"normal": {"mean": 1, "sd": 1}}}
    network.more["parameters"] = drawn if network.chance else {"stock": 4.5, "delay": 1.25, "price": 2}
    for part in network.some(network.parts.values()):
        part |= {"holding_cost": "$price"} | ({} if "capacity" in part else {"stock": "$stock"})
    for process in network.some(network.processes.values()):
        process["lead_time"] = "$delay"


FEATURES = (
    priorities, lost_sales, watching_stock, split_sourcing, loops, periodic_review, part_capacity, several_servers,
    shared_resources, lots, cycle_times, several_outputs, fractions, outcomes, schedules, disruptions, random_terms,
    single_outages, pool_outages, utilisation, other_laws, parameters,
    stated_modes,
)  # fmt: skip


def uncertain_frame(network):
    drawn = {"end": {"uniform": [15, 25]}, "start": {"integers": [0, 5]}, "rank": {"integers": [-1, 1]}}
    network.more["parameters"] = network.more.get("parameters", {}) | drawn
    network.more |= {"horizon": "$end", "warmup": "$start"}
    for claimant in network.some([*network.processes.values(), *network.demands.values()]):
        claimant["priority"] = "$rank"


def awkward_numbers(network):
    """Too many denominators for the clock, and quantities next to whole ones."""
    network.more["parameters"] = network.more.get("parameters", {}) | {"share": {"uniform": [0.3, 2]}}
    for index, prime in enumerate([1009, 1013, 1019, 1021, 1031]):
        network.demands[f"rare {index}"] = {"part": network.names[0], "rate": prime / 2000}
    for process in network.some(network.processes.values()):
        if isinstance(process.get("rate"), float | int):
            process["rate"] = network.pick([1.039, 2.063, 2**0.5, "$share"])
        for side in ("inputs", "outputs"):
            for name in process.get(side, {}):
                process[side][name] = network.pick([0.99999999, 1 / 3, 1.00000001, "$share"])


def crowds(network):
    """Many events in one instant, and many Poisson servers."""
    for index in range(45):
        network.demands[f"crowd {index}"] = network._demand() | {"priority": network.pick([0, 0, 1]), "quantity": 1}
    for process in network.served():
        if network.chance and "rate" in process and "resource" not in process:
            process |= {"rate": {"poisson": 0.05}, "servers": 70}


BEYOND_THE_LEAP = (uncertain_frame, awkward_numbers, crowds)


def random_models(features, seeds, *, chance):
    """`features` may be a function that picks them with a network's generator. Unsound models are left out."""
    for seed in seeds:
        network = Network(seed, chance)
        for feature in features(network.random) if callable(features) else features:
            feature(network)
        try:
            yield seed, network.model()
        except lleap.ModelError:
            continue
