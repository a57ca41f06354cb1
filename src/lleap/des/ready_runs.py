"""The runs of a process that wait only for a server or a shipment."""

from collections import deque


class ReadyRuns:
    """When each of a process's ready runs became ready."""

    def __init__(self) -> None:
        self.runs = 0
        self.groups: deque[tuple[float, int]] = deque()  # since when, and how many; oldest first

    def since(self) -> float:
        return self.groups[0][0]

    def resize(self, runs: int, now: float) -> None:
        """Any more are ready from now. If there are fewer, the newest have ceased to be."""
        since = now
        while self.runs > runs:
            since, size = self.groups.pop()
            self.runs -= size
        if runs > self.runs:
            self.groups.append((since, runs - self.runs))
            self.runs = runs

    def remove_oldest(self, runs: int) -> None:
        self.runs -= runs
        while runs > 0:
            since, size = self.groups.popleft()
            if size > runs:
                self.groups.appendleft((since, size - runs))
            runs -= size
