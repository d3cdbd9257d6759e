"""Where the sample files are installed."""

from pathlib import Path

from irmrta_ros.core import IrmrtaError


def sample(name: str) -> Path:
    """A file of config/. The ament index would tell, but the offline verbs have none."""
    for folder in Path(__file__).parents:
        for config in (folder / "share/irmrta_ros/config", folder / "config"):
            if (config / name).exists():
                return config / name
    raise IrmrtaError(f"the sample {name} is not installed")
