"""The leap for networks with little feedback: cumulative curves, swept a process at a time."""
