"""A robot and radios to try missions on."""

from mer_planner.simulation.battery import Cell
from mer_planner.simulation.body import Body
from mer_planner.simulation.pose_sensor import Locator
from mer_planner.simulation.radio import Radios, Transfer
from mer_planner.simulation.step_timer import Pacer

__all__ = ["Body", "Cell", "Locator", "Pacer", "Radios", "Transfer"]
