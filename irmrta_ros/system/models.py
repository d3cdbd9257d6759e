"""The model that the allocator's parameters name."""

import importlib
from typing import Any

from irmrta_ros.capture.model import CaptureModel
from irmrta_ros.core import InputError
from irmrta_ros.domain import Model
from irmrta_ros.sites.model import SiteModel
from irmrta_ros.sites.routing import Costs


def make_model(settings: dict[str, Any], current: Model | None = None) -> Model:
    """Ours follow their parameters. A user's is made once, with no arguments, and then kept."""
    costs = settings["motion_cost"], settings["repair_weight"]
    if settings["model"] == "capture":
        return CaptureModel(*costs)
    if isinstance(current, SiteModel):
        current.costs = Costs(*costs)
    return current or _users_model(settings["model"])


def _users_model(name: str) -> Model:
    module, _, attribute = name.partition(":")
    if not (module and attribute):
        raise InputError(f"model must be capture, site or package.module:Class, not {name!r}")
    try:
        model = getattr(importlib.import_module(module), attribute)()
    except Exception as error:
        raise InputError(f"model {name} cannot be made: {type(error).__name__}: {error}") from error
    if not callable(getattr(model, "estimate", None)):
        raise InputError(f"model {name} has no method estimate(world)")
    return model
