"""A planner's tables of items, locations, lanes and demand. Begin with `building.py`."""
