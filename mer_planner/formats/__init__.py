"""Scenario and route files, in and out."""

from mer_planner.formats.files import load_route, load_scenario, save_route, save_scenario

__all__ = ["load_route", "load_scenario", "save_route", "save_scenario"]
