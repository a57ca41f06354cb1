"""Measure lleap's speed, and print it as Markdown. Run it on an idle machine.

Exits with 1 if a target is missed. The sections, all of which run if none is named:

  peers     lleap beside SimPy, cimba and the paper's method
  targets   runs and estimates of the examples
  release   runs, estimates and steady against release 0.1.0; needs git and pip
  start     the first start against that release
  real      two real supply chains; needs --real
  network   import 500 items at 4 locations, and estimate the fill rate; needs --real
  compile   the first use of each kernel, and the vector instructions in it
  workers   two workers against one
  growth    time and memory at ten times the size
  reading   the time to read a model at ten times the size
"""

import argparse
import sys
import time
from collections.abc import Callable
from pathlib import Path

import growth
import peers
import reading
import release
import spare_parts
import targets
import two_workers
from loky import cpu_count
from tables import print_targets
from timing import confined_to

from lleap.exact.loading import KERNEL

_REAL_FILES = ("willems-10.yaml", "willems-21.yaml", "willems-38.yaml", spare_parts.SALES)
_NEED_REAL = ("real", "network")
_SECTIONS: dict[str, Callable[[Path], bool]] = {
    "peers": lambda _: peers.report(),
    "targets": lambda _: print_targets(targets.example_rows()),
    "release": lambda folder: print_targets(release.rows(folder)),
    "start": lambda _: print_targets(release.first_start_rows()),
    "real": lambda folder: print_targets(targets.real_rows(folder)),
    "network": lambda folder: print_targets(spare_parts.rows(folder)),
    "compile": lambda _: print_targets(targets.compile_rows()),
    "workers": lambda _: print_targets(two_workers.rows()),
    "growth": lambda _: print_targets(growth.rows()),
    "reading": lambda _: print_targets(reading.rows()),
}


def main(words: list[str] | None = None) -> int:
    sections, real = _read_arguments(words)
    all_met = True
    KERNEL.load()  # or SimPy would stand in while it compiles
    for name in sections:
        print(f"## {name.capitalize()}\n", flush=True)
        cores, started = 2 if name in ("workers", "start", "network") else 1, time.perf_counter()
        if name in _NEED_REAL and real is None:
            print("Left out: it needs `--real FOLDER`.\n")
        elif cores > cpu_count():
            print(f"Left out: it needs {cores} cores.\n")
        else:
            with confined_to(cores):
                all_met &= _SECTIONS[name](real)
            print(f"({name} took {time.perf_counter() - started:.0f} s)\n", file=sys.stderr)
    return 0 if all_met else 1


def _read_arguments(words: list[str] | None) -> tuple[list[str], Path | None]:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("sections", nargs="*", metavar="SECTION")
    parser.add_argument("--real", type=Path, metavar="FOLDER", help=f"holds {', '.join(_REAL_FILES)}")
    arguments = parser.parse_intermixed_args(words)
    for name in arguments.sections:
        if name not in _SECTIONS:
            parser.error(f"{name} is not a section. Choose from {', '.join(_SECTIONS)}.")
        if arguments.real is None and name in _NEED_REAL:
            parser.error(f"the section {name} needs --real FOLDER.")
    for file in _REAL_FILES if arguments.real else ():
        if not (arguments.real / file).is_file():
            parser.error(f"{arguments.real} holds no {file}.")
    return arguments.sections or list(_SECTIONS), arguments.real


if __name__ == "__main__":
    sys.exit(main())
