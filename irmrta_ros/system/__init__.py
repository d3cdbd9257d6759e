"""The running system without ROS: the allocator's side, the supervisor's, and the fleet's.

Each side takes records and a clock in, and gives records out. A ROS node hosts one side, and
`Loop` hosts them all in one process, for `irmrta simulate`, the tests and the benchmarks.
"""
