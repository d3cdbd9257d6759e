"""Learns a supervisor's habits from the rounds that they correct or approve. See docs/habits.md."""

from irmrta_ros.habits.learner import Learner
from irmrta_ros.habits.taste import Habit, Taste

__all__ = ["Habit", "Learner", "Taste"]
