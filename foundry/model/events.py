"""A job's four events, in the one numbering that planning and retiming share."""

LOAD, MELT, MELTED, UNLOAD = range(4)  # all but MELTED are starts


def event_of(job: int, step: int) -> int:
    return 4 * job + step
