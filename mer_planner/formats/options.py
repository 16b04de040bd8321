"""What may be said about an input beside the file itself.

Each option is a keyword of `load_scenario`, a flag of `mer` and a parameter of `scenario_node`.
This module imports nothing heavy, so that `mer --help` is quick.
"""

from typing import Literal, NamedTuple

# Where an option goes: to the file's reader, or to that part of the scenario.
Part = Literal["reading", "robot", "defaults", "radio", "scenario"]


class Option(NamedTuple):
    """Its kind is float, int, str, or tuple for a few numbers."""

    part: Part
    kind: type
    metavar: str
    help: str


OPTIONS = {
    "radius": Option("reading", float, "METRES", "The range of sensors that have no set."),
    "columns": Option("reading", str, "NAMES", "Such as id,lat,lon or id=mac,lat=3."),
    "crs": Option("reading", str, "CODE", "The system of projected x and y, such as EPSG:32632."),
    "heights": Option("reading", str, "KIND", "Elevations: ignore (default), ground or sea-level."),
    "origin": Option("reading", tuple, "LAT,LON[,ALT]", "Where x = y = z = 0 lies on the globe."),
    "encoding": Option("reading", str, "NAME", "The code page of the text, such as cp1252."),
    "sheet": Option("reading", str, "NAME", "The sheet of a workbook."),
    "start": Option("robot", tuple, "X,Y[,Z]", "The base. With a file in degrees: LAT,LON."),
    "end": Option("robot", tuple, "X,Y[,Z]", "Where the route finishes, if not at the start."),
    "altitude": Option("robot", tuple, "Z|LOW,HIGH", "The height of the stops."),
    "margin": Option("robot", float, "METRES", "How far inside its sets each stop lies."),
    "speed": Option("robot", float, "M/S", "The robot's speed. Default 0.5."),
    "energy_per_meter": Option("robot", float, "J/M", "The cost of moving. Default 1."),
    "acceleration": Option("robot", float, "M/S²", "How fast it speeds up and brakes."),
    "stop_time": Option("robot", float, "SECONDS", "The time to settle and connect at each stop."),
    "idle_power": Option("robot", float, "WATTS", "The cost of standing or hovering at a stop."),
    "battery": Option("robot", float, "JOULES", "What the robot can spend on one trip."),
    "reserve": Option("robot", float, "SHARE", "The share of the battery to keep, such as 0.2."),
    "charge": Option("robot", float, "JOULES", "What the battery holds at first, if not full."),
    "count": Option("robot", int, "N", "How many robots there are."),
    "data_bytes": Option("defaults", float, "BYTES", "What each sensor sends. Sets the radio."),
    "data_rate": Option("defaults", float, "BITS/S", "How fast it sends that. Sets the dwell."),
    "radio_model": Option("defaults", str, "NAME", "free-space or multipath. Default: by range."),
    "dwell": Option("defaults", float, "SECONDS", "The time to collect one sensor."),
    "max_energy": Option("defaults", float, "JOULES", "The most that one sensor may spend."),
    "fixed_energy": Option("radio", float, "JOULES", "A sensor's cost at any distance."),
    "distance_coefficient": Option("radio", float, "NUMBER", "Its further cost at 1 m. Default 1."),
    "path_loss_exponent": Option("radio", float, "NUMBER", "How that grows. Default 3."),
    "sensor_weight": Option("scenario", float, "NUMBER", "A sensor's joule, in the robot's."),
    "objective": Option("scenario", str, "time|energy", "What a fleet saves first. Default time."),
}
