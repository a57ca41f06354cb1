"""What comes at times of its own, apart from demands: schedules, disruptions and calendars."""

from lleap.exact.agenda import book, spend
from lleap.exact.chance import next_draw
from lleap.exact.process import order
from lleap.exact.records import HOURS_EDGE, ORDERS_DUE, OUTAGE_END, OUTAGE_START, NetworkRecord, ProcessRecord
from lleap.exact.timelines import is_open, next_edge
from lleap.exact.work import hold_down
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
            hold_down(network, process, 1 if begins else -1, disruption.interrupts)
        if not begins and not disruption.up_time:
            return
        time += next_draw(network, disruption.duration if begins else disruption.up_time)
        begins = not begins
    book(network, OUTAGE_START if begins else OUTAGE_END, place, time)


@kernel
def keep_hours(network: NetworkRecord, place: int) -> None:
    """Hold a calendar's processes down if it has closed, or let them go, and book its next edge."""
    hours = network.hours[place]
    if hours.is_closed == is_open(hours, network.now):
        hours.is_closed = not hours.is_closed
        for process in hours.processes:
            hold_down(network, process, 1 if hours.is_closed else -1, process.may_pause)
    book(network, as_variable(HOURS_EDGE), place, next_edge(hours, network.now))
