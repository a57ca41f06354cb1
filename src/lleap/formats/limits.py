"""Size limits on input files. Each is above what planners bring, and is checked before the costly work."""

MOST_BYTES = 100_000_000
MOST_UNPACKED_BYTES = 500_000_000
MOST_WORKBOOK_MEMORY = 2_000_000_000
MOST_PARTS = 100_000
MOST_ARCS = 1_000_000
MOST_ENTRIES = 8_000_000  # in YAML or JSON, where a million arcs take two million
MOST_CELLS = 20_000_000
MOST_HISTORY_VALUES = 5_000_000
MOST_ROWS = 2_000_000


def too_many(things: str, most: int) -> str:
    return f"there are over {most:,} {things}, the most that lleap reads. Model a share of the network, or merge some."
