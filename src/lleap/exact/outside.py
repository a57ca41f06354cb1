"""What comes at times of its own, apart from demands: schedules and disruptions."""

from lleap.exact.agenda import book, spend, wake
from lleap.exact.chance import next_draw
from lleap.exact.process import order
from lleap.exact.records import ORDERS_DUE, OUTAGE_END, OUTAGE_START, NetworkRecord, ProcessRecord
from lleap.jit.compiling import as_variable, kernel


@kernel
def follow_schedule(network: NetworkRecord, process: ProcessRecord) -> None:
    """Place its orders of this instant, and book the next."""
    schedule = process.schedule
    while schedule.next < len(schedule.times):
        time, runs = schedule.times[schedule.next], schedule.sizes[schedule.next]
        if time > network.now:
            book(network, as_variable(ORDERS_DUE), len(network.demands) + process.place, time)
            return
        schedule.next += 1
        if runs > 0:
            order(network, process, runs)


@kernel
def switch_outage(network: NetworkRecord, place: int, begins: bool) -> None:
    """Begin or end one of a disruption's outages. One that follows without a break does so within this pass."""
    disruption, time = network.disruptions[place], network.now
    while time == network.now:
        spend(network)
        for process in disruption.processes:
            process.down += 1 if begins else -1
            process.pool.is_stirred = True
            wake(network, process)
        if not begins and not disruption.up_time:
            return
        time += next_draw(network, disruption.duration if begins else disruption.up_time)
        begins = not begins
    book(network, OUTAGE_START if begins else OUTAGE_END, place, time)
