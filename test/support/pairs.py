"""Pairs in brief, and some allocations of the paper's example."""

from irmrta_ros.domain.records import Assignment


def pairs(text):
    return tuple(Assignment(*word.split(":")) for word in text.split())


PAPER = pairs("r10:t2 r9:t3 r8:t1")


BOLD = pairs("r10:t2 r9:t3 r8:t4")


CAUTIOUS = pairs("r10:t2 r9:t3")


SWAPPED = pairs("r10:t2 r9:t3 r5:t1")  # no parameters give it
