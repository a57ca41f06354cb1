"""What is kept only on request: the log, a process's busy and transit time, and times-to."""

from lleap.exact.records import NetworkRecord, OutOfRoomError, ProcessRecord, TallyRecord
from lleap.jit.compiling import kernel, small_kernel
from lleap.model.replication import ARRIVED, ENDED, STARTED

LOG_COLUMNS = 5


@small_kernel
def write_log(network: NetworkRecord, kind: int, owner: int, first: float, count: float) -> None:
    log, at = network.log, network.logged
    if not len(log):
        return
    if at == len(log):
        raise OutOfRoomError
    log[at], log[at + 1], log[at + 2], log[at + 3], log[at + 4] = kind, owner, network.now, first, count
    network.logged += LOG_COLUMNS


@kernel
def note_runs(network: NetworkRecord, process: ProcessRecord, kind: int, first: float, runs: float) -> None:
    """For a watched process, before its runs under way are counted anew."""
    now = network.now
    if kind in (STARTED, ARRIVED):
        process.transit_area += process.under_way * (now - process.transit_since)
        process.transit_since = now
    if kind in (STARTED, ENDED) and process.has_cycle and not process.may_pause:
        process.busy_area += process.busy * (now - process.busy_since)
        process.busy_since = now
        process.busy += 1 if kind == STARTED else -1
    if first >= 0:
        write_log(network, kind, process.place, first, runs)
        if kind == STARTED and not process.has_cycle:
            write_log(network, ENDED, process.place, first, runs)
    touch(network, process)


@small_kernel
def touch(network: NetworkRecord, process: ProcessRecord) -> None:
    """Have its time shares brought up to date after this instant, if it has any."""
    account = process.account
    if account and not account.is_touched:
        account.is_touched, account.next_touched = True, network.touched
        network.touched = process


@small_kernel
def count_towards(network: NetworkRecord, milestones: list[TallyRecord], units: float) -> None:
    for tally in milestones:
        if tally.missing > 0:
            tally.missing -= units
            tally.reached_at = network.now
            network.unknown -= tally.missing <= 0
