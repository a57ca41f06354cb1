"""The ground truth: a discrete-event simulation on SimPy, against which the other engines are judged."""
