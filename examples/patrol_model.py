"""A user's own model: robots of short range, on ground that is more dangerous further north.

Run it with this folder on PYTHONPATH, and the allocator's `model` set to `patrol_model:Patrol`.
"""

import numpy as np

from irmrta_ros.domain import Estimate, World

RANGE = 25.0  # metres


class Patrol:
    def estimate(self, world: World) -> Estimate:
        offsets = world.target_positions - world.robot_positions[:, None]
        distance = np.linalg.norm(offsets, axis=-1)
        north = (world.target_positions[:, 1] - world.arena[1]).clip(min=0)
        return Estimate(
            rewards=world.target_values - distance,
            survival=np.exp(-2e-4 * north * distance),
            features={"distance": distance},
            kinds=["large" if radius > 0.5 else "small" for radius in world.target_radii],
            forbidden={"it is out of range": distance > RANGE},
        )
