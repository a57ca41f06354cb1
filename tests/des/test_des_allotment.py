"""Who gets scarce stock, and who gets a shared server."""

from des_cases import backlog, measure, starts, stock


def test_claims_of_one_priority_are_served_in_the_order_placed():
    model = """
    parts: {a: {}}
    processes: {buy: {outputs: {a: 1}, schedule: {}, under_way: {4: 3, 6: 3}}}
    demands:
      x: {part: a, at: [1, 3], quantity: 2}
      y: {part: a, at: [2], quantity: 2}
    """
    assert backlog(model, "x") == {0: 0, 1: 2, 3: 4, 4: 2, 6: 0}
    assert backlog(model, "y") == {0: 0, 2: 2, 4: 1, 6: 0}


def test_a_higher_priority_goes_ahead_of_older_claims():
    model = """
    parts: {a: {}}
    processes: {buy: {outputs: {a: 1}, schedule: {}, under_way: {4: 3}}}
    demands:
      old: {part: a, at: [1], quantity: 2}
      urgent: {part: a, at: [2], quantity: 2, priority: 1}
    """
    assert measure(model, "delivered:old", "delivered:urgent") == (1, 2)


def test_ordered_runs_and_demands_stand_in_one_line():
    model = """
    parts: {a: {}, b: {}}
    processes:
      buy: {outputs: {a: 1}, schedule: {}, under_way: {4: 1, 5: 1, 6: 1}}
      make: {inputs: {a: 1}, outputs: {b: 1}, schedule: {2: 1}}
    demands: {spares: {part: a, at: [1, 3]}}
    """
    assert starts(model, "make") == {5: 1}
    assert backlog(model, "spares") == {0: 0, 1: 1, 3: 2, 4: 1, 6: 0}


def test_stock_waits_for_a_claim_that_lacks_another_input():
    model = """
    parts: {a: {stock: 3}, rare: {}, b: {}}
    processes:
      buy: {outputs: {rare: 1}, schedule: {}, under_way: {5: 2}}
      make: {inputs: {a: 1, rare: 1}, outputs: {b: 1}, schedule: {0: 2}}
    demands: {spares: {part: a, at: [1], quantity: 3}}
    """
    assert stock(model, "a") == {0: 3, 1: 2, 5: 0}
    assert measure(model, "delivered", "produced:b") == (1, 2)


def test_stock_waits_for_a_claim_that_lacks_a_server():
    model = """
    parts: {a: {stock: 3}, b: {}}
    processes: {make: {inputs: {a: 1}, outputs: {b: 1}, cycle_time: 2, schedule: {0: 3}}}
    demands: {spares: {part: a, at: [1]}}
    """
    assert measure(model, "delivered", "produced:b") == (0, 3)


def test_an_urgent_claim_takes_waiting_stock_from_the_back_of_the_line():
    model = """
    parts: {a: {stock: 4}, b: {}}
    processes:
      first: {inputs: {a: 1}, outputs: {b: 1}, schedule: {0: 2}}
      second: {inputs: {a: 1}, outputs: {b: 1}, schedule: {1: 2}}
      buy: {outputs: {a: 1}, schedule: {}, under_way: {7: 2}}
    demands: {urgent: {part: a, at: [2], quantity: 3, priority: 1}}
    disruptions:
      one: {process: first, duration: 5}
      two: {process: second, duration: 5}
    """
    assert starts(model, "first") == {5: 1, 7: 1}
    assert starts(model, "second") == {7: 1}


def test_a_long_wait_keeps_its_place_while_others_come_and_go():
    """100 runs each of `x` and `y` pass `slow`, whose 2 units are then all that the urgent order can get."""
    model = """
    horizon: 200
    parts: {a: {stock: 202}, b: {}}
    processes: {slow: {inputs: {a: 1}, outputs: {b: 1}, schedule: {0: 2}}}
    demands:
      x: {part: a, every: 1, first: 1, until: 101}
      y: {part: a, every: 1, first: 1, until: 101}
      urgent: {part: a, at: [150], priority: 1}
    disruptions: {strike: {process: slow, duration: 160}}
    """
    assert measure(model, "delivered:x", "delivered:y", "delivered:urgent", "produced:b") == (100, 100, 1, 1)


def test_a_demands_priority_does_not_pass_upstream():
    model = """
    parts: {a: {stock: 1}, b: {policy: to_order}, c: {policy: to_order}}
    processes:
      make_b: {inputs: {a: 1}, outputs: {b: 1}}
      make_c: {inputs: {a: 1}, outputs: {c: 1}, priority: 1}
    demands: {for_b: {part: b, at: [0], priority: 9}, for_c: {part: c, at: [0]}}
    """
    assert measure(model, "delivered:b", "delivered:c") == (0, 1)


def test_a_lost_sale_takes_only_what_the_claims_ahead_leave():
    model = """
    parts: {a: {stock: 5}, b: {}}
    processes: {make: {inputs: {a: 1}, outputs: {b: 1}, schedule: {0: 3}}}
    demands:
      equal: {part: a, at: [1], quantity: 4, unmet: lost}
      urgent: {part: a, at: [2], quantity: 2, unmet: lost, priority: 1}
    disruptions: {strike: {process: make, duration: 5}}
    """
    assert measure(model, "delivered:equal", "lost:equal", "delivered:urgent", "produced:b") == (2, 2, 2, 1)


def test_a_pushing_process_takes_only_what_no_one_claims():
    model = """
    parts: {a: {stock: 5}, b: {}, c: {}}
    processes:
      push: {inputs: {a: 1}, outputs: {b: 1}, priority: 9}
      pull: {inputs: {a: 1}, outputs: {c: 1}, cycle_time: 1, schedule: {0: 3}}
    """
    assert measure(model, "produced:b", "produced:c") == (2, 3)


RIVALS = """
parameters: {priority: {integers: [0, 1]}}
parts: {a: {stock: 5}, b: {}, c: {}}
processes:
  buy: {outputs: {a: 1}, schedule: {}, under_way: {1: 1, 2: 1, 3: 1}}
  first: {inputs: {a: 1}, outputs: {b: 1}, lot_size: 2}
  second: {inputs: {a: 1}, outputs: {c: 1}, lot_size: 2, priority: $priority}
"""


def test_pushing_processes_take_a_lot_at_a_turn_least_recent_first():
    assert starts(RIVALS, "first", priority=0) == {0: 3, 2: 1}
    assert starts(RIVALS, "second", priority=0) == {0: 2, 1: 1, 3: 1}


def test_priority_comes_before_turns():
    assert measure(RIVALS, "produced:b", "produced:c", priority=1) == (0, 8)


PRESS = """
parameters: {priority: {integers: [0, 1]}}
parts: {a: {}, b: {}}
resources: {press: 1}
processes:
  x: {outputs: {a: 1}, cycle_time: 2, resource: press, schedule: {0: 1, 0.5: 1, 1.5: 1}}
  y: {outputs: {b: 1}, cycle_time: 2, resource: press, schedule: {1: 1}, priority: $priority}
"""


def test_a_shared_server_takes_the_run_that_has_been_ready_longest():
    assert starts(PRESS, "x", priority=0) == {0: 1, 2: 1, 6: 1}
    assert starts(PRESS, "y", priority=0) == {4: 1}


def test_a_shared_server_takes_the_highest_priority_first():
    assert starts(PRESS, "y", priority=1) == {2: 1}


def test_a_run_is_ready_when_its_inputs_are_and_not_when_it_is_ordered():
    model = """
    parts: {a: {}, b: {}}
    resources: {press: 1}
    processes:
      buy: {outputs: {a: 1}, schedule: {}, under_way: {2: 1}}
      early: {inputs: {a: 1}, outputs: {b: 1}, cycle_time: 1, resource: press, schedule: {0: 1}}
      late: {outputs: {b: 1}, cycle_time: 1, resource: press, schedule: {1: 1}}
    disruptions: {repair: {resource: press, duration: 3}}
    """
    assert (starts(model, "late"), starts(model, "early")) == ({3: 1}, {4: 1})


def test_a_process_that_needs_nothing_does_not_keep_a_shared_server():
    model = """
    horizon: 4
    parts: {a: {}, b: {}}
    resources: {press: 1}
    processes:
      filler: {outputs: {a: 1}, cycle_time: 1, resource: press}
      job: {outputs: {b: 1}, cycle_time: 1, resource: press, schedule: {0.5: 1}}
    """
    assert starts(model, "job") == {2: 1}
