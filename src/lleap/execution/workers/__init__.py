"""The workers that make runs: threads, helper processes, or the user's executor.

Each gives results in the order of the tasks, so no answer depends on who made it.
"""
