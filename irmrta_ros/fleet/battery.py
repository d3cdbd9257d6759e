"""A robot's charge, from reports that seldom keep to sensor_msgs/BatteryState."""

import math

MOST_SHARE = 1.5  # a full battery may report a little over 1


class Battery:
    """Many drivers give percent. One that has done so is taken to go on, so 1% is not full."""

    def __init__(self) -> None:
        self.level, self.charging, self.in_percent = math.nan, False, False

    def report(self, percentage: float, charge: float, capacity: float, present: bool) -> None:
        """Take in the message's fields of these names. `level` is NaN if they do not tell."""
        measured = charge / capacity if capacity > 0 else math.nan
        self.in_percent |= MOST_SHARE < percentage <= 100 * MOST_SHARE
        is_percent = self.in_percent or 0 < 10 * measured < percentage
        share = percentage / 100 if is_percent else percentage
        if math.isnan(share):
            share = measured
        # Many drivers never set `present`, so it counts only where the charge says nothing either.
        known = 0 < share <= MOST_SHARE or (share == 0 and present)
        self.level = min(share, 1.0) if known else math.nan
