"""A robot and radios to try missions on."""

from mer_planner.simulation.body import Body
from mer_planner.simulation.cell import Cell
from mer_planner.simulation.locator import Locator
from mer_planner.simulation.pacer import Pacer
from mer_planner.simulation.radio import Radios, Transfer

__all__ = ["Body", "Cell", "Locator", "Pacer", "Radios", "Transfer"]
