"""The ground truth: a discrete-event simulation on SimPy, against which the other engines are judged."""

from lleap.des.simulator import Replication, Simulator

__all__ = ["Replication", "Simulator"]
