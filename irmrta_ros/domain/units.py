"""What a number measures. As a field's metadata, it lets users write `20 min`, `30 cm` or `80%`."""

from irmrta_ros.core.result import Word


class Unit(Word):
    """files/quantities.py reads each of these. Inside the package, all are metres and seconds."""

    NUMBER = "number"
    VALUE = "value"  # of a task, or the cost of a repair
    SHARE = "share"  # from 0 to 1
    FACTOR = "factor"  # as a share, but it may pass 1
    LENGTH = "length"
    SPEED = "speed"
    TIME = "time"
    DELAY = "delay"  # a time that counts from now, and could be mistaken for a time of day
    RATE = "rate"


VALUE = {"unit": Unit.VALUE}
SHARE = {"unit": Unit.SHARE}
FACTOR = {"unit": Unit.FACTOR}
LENGTH = {"unit": Unit.LENGTH}
SPEED = {"unit": Unit.SPEED}
TIME = {"unit": Unit.TIME}
DELAY = {"unit": Unit.DELAY}
RATE = {"unit": Unit.RATE}
ENDLESS = {"endless": True}  # beside a unit: the default is no limit, so `never` stands for it
