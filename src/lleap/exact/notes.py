"""What a lot of a process with extras notes as it starts: its price, lead time, ages and when it is expected."""

from lleap.exact.agenda import new_node, new_note
from lleap.exact.chance import lot_time
from lleap.exact.records import NetworkRecord, Node, ProcessExtras, ProcessRecord
from lleap.exact.shelf import ages_of
from lleap.exact.timelines import after_open, value_at
from lleap.jit.compiling import kernel


@kernel
def note_start(network: NetworkRecord, lot: Node) -> None:
    """Call it before the lot takes its inputs."""
    process, extras, now = lot.process, lot.process.extras, network.now
    note = lot.note = new_note(network)
    note.shipping = extras.shipping
    if extras.lead_times or process.may_pause:
        note.lead_time = lot_time(network, value_at(extras.lead_times, now) if extras.lead_times else process.lead_time)
    if extras.prices:
        extras.spent += lot.units * value_at(extras.prices, now).fixed
    if extras.keeps_age and len(process.inputs):
        note.ages = ages_of(network, process.inputs[0], lot.first, lot.units)
    if extras.is_tracked:
        note.receipt = add_receipt(network, extras, expected_after(network, process, now), lot.units)


@kernel
def expected_after(network: NetworkRecord, process: ProcessRecord, start: float) -> float:
    """When a run that starts then would arrive, if each of its times were its mean."""
    extras = process.extras
    sent = after_open(process.hours, start, extras.mean_cycle.fixed) + extras.mean_shipping.fixed
    return after_open(extras.working_days, sent, value_at(extras.mean_lead_times, network.now).fixed)


@kernel
def add_receipt(network: NetworkRecord, extras: ProcessExtras, expected: float, runs: float) -> Node:
    receipt = new_node(network)
    receipt.time, receipt.units, receipt.next = expected, runs, extras.receipts
    extras.receipts = receipt
    return receipt


@kernel
def noted_delay(network: NetworkRecord, lot: Node) -> float:
    """From the end of its cycle until it arrives."""
    process, extras, note = lot.process, lot.process.extras, lot.note
    time = note.lead_time if extras.lead_times or process.may_pause else lot_time(network, process.lead_time)
    if not extras.working_days:
        return note.shipping + (time + lot.extra)
    return after_open(extras.working_days, network.now + note.shipping, time + lot.extra) - network.now
