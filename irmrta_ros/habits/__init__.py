"""Learns a supervisor's habits from the rounds that they correct or approve. See docs/habits.md."""

from irmrta_ros.habits.learner import Learner
from irmrta_ros.habits.preference import Habit, Preference

Taste = Preference  # its name in version 0.2

__all__ = ["Habit", "Learner", "Preference", "Taste"]
