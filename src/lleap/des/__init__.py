"""The discrete-event simulation (DES), on SimPy: the ground truth for the other engines.

It is docs/reference/rules.md as a model. Begin with `chain.py`, which builds these and takes them through an instant:

    Inventory   a part's stock, and the line of claims on it
    Producer    a process, whose lots are SimPy processes. The `Sequencer` says which starts next
    Customer    a demand
    Buyer       a policy

They announce what happens to lists of listeners named `on_...`. Tallies, traces, time shares and logs only listen.
All times are in ticks (see `sampling/ticks.py`).
"""
