"""The `irmrta` command. A module adds its verbs in `register`; ROS is imported only to run them."""

import os

# Before NumPy is imported. On the learner's small matrices, BLAS threads only wait for each other.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
