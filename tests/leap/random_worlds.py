"""Features for the random networks: calendars, stops, values that change, forecasts, buying rules and shelf life."""

CALENDARS = {
    "weekdays": {"days": "Mon-Fri"},
    "shifts": {"hours": ["06:00-12:00", "18:00-02:00"]},
    "plant": {"days": ["Tue", "Wed", "Fri", "Sun"], "hours": ["00:00-18:00"], "closed": ["2027-02-02..2027-02-04"]},
    "always": {},
}


def _calendar(network):
    network.more["calendars"] = CALENDARS
    network.more.setdefault("start_date", network.pick(["2027-01-25", "2027-01-23", "2027-01-20 12:00"]))
    return network.pick(list(CALENDARS))


def _steps(network, *values):
    times = network.pick([[0, 4, 9.5], [3, 2, 7], [-2, 1, 6]])
    return {"over_time": {time: network.pick(values) for time in times}} | network.pick([{}, {"repeat": 10}])


def _level(network, low, high):
    cover = {"cover": network.pick([1, 2.5, 4]), "plus": network.pick([0, low, -1])}
    return network.pick([_steps(network, low, high, 6), cover, cover])


def _laws(network):
    return [network.time(1), network.time(0, 2.5)]


def working_hours(network):
    for process in network.some(network.processes.values()):
        process["calendar"] = _calendar(network)
    if "resources" in network.more and network.random.random() < 0.7:
        network.more["resources"] = {"pool": {"servers": network.pick([1, 2]), "calendar": _calendar(network)}}


def working_days(network):
    for process in network.some(network.processes.values()):
        process["lead_time_calendar"] = _calendar(network)


def shop_hours(network):
    for demand in network.some(network.demands.values()):
        demand["calendar"] = _calendar(network)


def office_hours(network):
    for policy in network.policies():
        policy["calendar"] = _calendar(network)
        if "review_every" in policy or network.random.random() < 0.4:
            policy |= {"review_every": policy.get("review_every", 2), "first_review": network.pick([0, 1, 2.5])}


def interruptions(network):
    stop = {"start": network.time(0, 3), "duration": network.time(1, 2.2), "every": network.pick([2, 3.5])}
    stops = network.more["disruptions"] = network.more.get("disruptions", {})
    stops["strike"] = stop | {"process": network.some(network.processes)}
    network.served()
    for name in network.some(stops):
        stops[name]["interrupts"] = True


def breakdowns(network):
    def failing():
        return {"up": network.pick([1, 2.5, *([{"exponential": 2}] * network.chance)]), "down": network.time(0, 0.5, 2)}

    for process in network.served():
        if "resource" in process:
            pool = network.more["resources"]["pool"]
            network.more["resources"]["pool"] = (pool if isinstance(pool, dict) else {"servers": pool}) | {
                "breakdowns": failing()
            }
        else:
            process["breakdowns"] = failing()


def changing_processes(network):
    for process in network.some(network.processes.values()):
        process["cost"] = _steps(network, 0, 1.5, 4)
        if "outcomes" not in process and network.random.random() < 0.6:
            process["lead_time"] = _steps(network, *_laws(network))
        if "rate" in process:
            rates = _steps(network, 0, 0.7, 3, 2)
            process["rate"] = {"poisson": rates} if isinstance(process["rate"], dict) else rates


def changing_demands(network):
    for demand in network.some(network.demands.values()):
        if "forecast" in demand:
            continue
        demand["from"] = 0 if "first" in demand else network.pick([0, 2, 3.7])
        if not isinstance(demand.get("quantity"), list) and network.random.random() < 0.6:
            demand["quantity"] = _steps(network, 1.4, *_laws(network))
        if "rate" in demand:
            rates = _steps(network, 0, 0.7, 3, 2)
            demand["rate"] = {"poisson": rates} if isinstance(demand["rate"], dict) else rates


def changing_levels(network):
    for policy in network.policies():
        for name, sizes in {"base_stock": (0, 9), "reorder_point": (1, 4), "quantity": (2, 7)}.items():
            if name in policy and "order_up_to" not in policy:
                policy[name] = _level(network, *sizes)


def forecasts(network):
    network.more.setdefault("start_date", "2027-01-23")
    per = network.pick([5, 3.5, "week", "month"])
    for demand in network.some(network.demands.values()):
        for field in ("every", "rate", "at", "first", "quantity"):
            demand.pop(field, None)
        demand["forecast"] = {"per": per, "values": network.pick([[12, 0, 20.5], [30], [4, 9, 7, 15, 2, 8, 11]])}
        if network.chance:
            error = {"cv": 0.5, "persistence": network.pick([0, 0.6]), "group": "all", "common": network.pick([0, 0.5])}
            demand["forecast"] |= network.pick([{}, {"error": {"cv": 0.3}}, {"error": error}])
        if network.chance and network.random.random() < 0.4:
            demand["quantity"] = network.pick([1, 2, {"integers": [1, 3]}])
        else:
            demand |= {"every": network.pick([1, 0.5, 3]), "noise": network.pick([None, 0.4]) if network.chance else 0}
        demand["from"] = network.pick([0, 0, 2.5])


def order_sizes(network):
    for policy in network.policies():
        policy |= {"min_order": network.pick([0, 5]), "multiple": network.pick([1, 3, 4])}


def expediting(network):
    for name in network.some(network.names):
        policy = network.parts[name]["policy"]
        policy = dict(policy) if isinstance(policy, dict) else {"base_stock": 8}
        inputs = network.pick([{}, *({used: 1} for used in network.names[: network.names.index(name)])])
        fly = {"inputs": inputs, "outputs": {name: network.pick([1, 2])}, "lead_time": network.time(0, 1), "cost": 7}
        network.processes[f"fly {name}"] = fly
        policy["expedite"] = {"source": f"fly {name}", "up_to": network.pick([-1, 2, 5, _level(network, 1, 4)])}
        network.parts[name]["policy"] = {"source": f"make {name}"} | policy


def borrowing(network):
    """The last part and a sister borrow from each other."""
    last = network.names[-1]
    network.parts["sister"] = {"stock": 9, "holding_cost": 1, "policy": {"base_stock": 9, "source": "make sister"}}
    network.processes["make sister"] = {"outputs": {"sister": 1}, "lead_time": network.time(1, 3)}
    network.demands["next door"] = network._demand() | {"part": "sister"}
    policy = network.parts[last]["policy"]
    policy = dict(policy) if isinstance(policy, dict) else {"base_stock": 2}
    network.parts[last]["policy"] = {"source": f"make {last}"} | policy
    for part, lender in ((last, "sister"), ("sister", last)):
        lend = {"inputs": {lender: network.pick([1, 1, 2])}, "outputs": {part: 1}, "lead_time": network.time(0, 0.5)}
        network.processes[f"lend {lender}"] = lend
        network.parts[part]["policy"]["borrow"] = {"sources": [f"lend {lender}"], "keep": network.pick([0, 2])}


def shipments(network):
    network.more["shipments"] = {}
    for name in network.some(network.processes):
        process = network.processes[name]
        if {"rate", "cycle_time"}.isdisjoint(process):
            process["volume"] = network.pick([1, 0.3, 2, 0])
            fields = {"every": network.pick([1, 3, *([{"uniform": [1, 4]}] * network.chance)]), "cost": 11}
            fields |= {"first": network.pick([0, 1.5]), "lead_time": network.time(0, 1), "carries": []}
            fields |= network.pick([{}, {"capacity": 2.5, "vehicles": network.pick([1, 2])}, {"capacity": 6}])
            network.more["shipments"].setdefault(network.pick(["sea", "road"]), fields)["carries"].append(name)


def shelf_life(network):
    for part in network.some(network.parts.values()):
        part |= {"shelf_life": network.pick([1, 2.5, 6]), "issue": network.pick(["oldest", "newest"]), "expiry_cost": 3}
    for process in network.processes.values():
        if len(process.get("inputs", ())) == 1:
            process["keeps_age"] = network.random.random() < 0.8
    network.more["metrics"] = [*network.more.get("metrics", []), "expired", f"expired:{network.names[-1]}"]


def opening_claims(network):
    for demand in network.some(network.demands.values()):
        demand |= {"waiting": network.pick([4, {-3: 2, -1: 5}, {0: 1, -2.5: 3}]), "stockout_cost": 2.5}
    for part in network.some(network.parts.values()):
        part["stock"] = network.pick([part.get("stock", 0), -3, -12])


def further_values(network):
    laws = [{"weibull": {"shape": 1.5, "scale": 2}}, {"pert": [0, 1, 4]}, {"negative_binomial": {"mean": 2, "sd": 2}}]
    laws += [{"poisson": 1, "shift": 0.5}, {"calc": "$first + $second / 2"}]
    drawn = {"first": {"uniform": [0.5, 2]}, "second": {"gamma": {"mean": 1, "sd": 0.5}}}
    network.more["parameters"] = network.more.get("parameters", {}) | (
        drawn if network.chance else {"first": 1, "second": 3}
    )
    network.more["correlations"] = [["first", "second", 0.6]] if network.chance else []
    for process in network.some(network.processes.values()):
        process["lead_time"] = network.pick(laws if network.chance else laws[-1:])


def uncertain_terms(network):
    """Parameters in the place of numbers that the features before it gave."""
    drawn = {"few": {"integers": [1, 4]}, "while": {"uniform": [0.5, 5]}, "some": {"uniform": [0.1, 0.9]}}
    network.more["parameters"] = network.more.get("parameters", {}) | (
        drawn if network.chance else {"few": 2, "while": 2.5, "some": 0.3}
    )
    names = {
        "$few": "min_order multiple keep vehicles plus up_to",
        "$while": "shelf_life cover first_review up down expiry_cost stockout_cost",
        "$some": "volume cv persistence common",
    }
    swaps = {field: name for name, fields in names.items() for field in fields.split()}

    def swapped(held):
        if not isinstance(held, dict):
            return held
        if "over_time" in held:
            (_, first), *others = held["over_time"].items()
            return held | {"over_time": {"$while": first, **dict(others)}}
        return {
            key: swaps[key] if key in swaps and network.random.random() < 0.5 else swapped(each)
            for key, each in held.items()
        }

    network.parts, network.processes, network.demands = map(
        swapped, (network.parts, network.processes, network.demands)
    )
    network.more["shipments"] = swapped(network.more.get("shipments", {}))


WORLDS = (
    expediting, borrowing, forecasts, working_hours, working_days, shop_hours, office_hours, interruptions, breakdowns,
    changing_processes, changing_demands, changing_levels, order_sizes, shipments, shelf_life, opening_claims,
    further_values, uncertain_terms,
)  # fmt: skip
