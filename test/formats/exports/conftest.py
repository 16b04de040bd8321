import logging
from dataclasses import replace

import pytest
from pyproj import Geod, Proj

from mer_planner import Ball, Origin, Robot, Route, Scenario, Sensor, Stop, Tour
from mer_planner.formats.exports import ExportOptions, export_route

ZURICH = Origin(47.37, 8.54, 410)
SPOTS = {"a": (300, 40), "b": (900, -700), "c": (-250, 1200)}


class Field:
    """Three sensors, and routes that stop 5 m east of each."""

    def __init__(self, origin=ZURICH, ids=tuple(SPOTS), dwell=2.2, robots=(), **robot):
        sensors = [
            Sensor(name, spot, Ball(80), dwell=dwell)
            for name, spot in zip(ids, SPOTS.values(), strict=False)
        ]
        robot = Robot(**{"start": (10, -20), "margin": 2, "speed": 4, "acceleration": 2} | robot)
        self.scenario = Scenario(sensors, robot, origin=origin, robots=robots)
        self.go((0, ids))

    def go(self, *trips):
        """Take a robot's index and its sensors for each trip."""
        tours, bases = [], {}
        sensors = {sensor.id: sensor for sensor in self.scenario.sensors}
        z = self.scenario.altitude_band[1]
        for index, names in trips:
            stops = [
                Stop((sensors[n].point[0] + 5, sensors[n].point[1], z), (n,), sensors[n].dwell)
                for n in names
            ]
            if ends := self.scenario.fleet[index].endpoints:
                stops = [Stop(bases.get(index, ends[0])), *stops, Stop(ends[1])]
                bases[index] = ends[1]
            else:
                stops.append(Stop(stops[0].position))
            tours.append(Tour.through(stops, index))
        self.route = Route.of(self.scenario, "refined", tours)
        return self

    def through(self, *stops):
        self.route = Route.of(self.scenario, "refined", [Tour.through(stops)])
        return self

    def bare(self):
        """Keep only what a route file must have."""
        tours = tuple(replace(tour, energy=None, duration=None) for tour in self.route.tours)
        self.route = replace(self.route, tours=tours, robots=(), sensor_energy={})
        self.scenario = None
        return self

    def export(self, path, **options):
        return export_route(self.route, path, self.scenario, ExportOptions(**options))

    def assert_at(self, degrees, points):
        """Compare latitudes and longitudes with where PROJ puts the points."""
        origin = self.route.origin
        frame = Proj(proj="aeqd", lat_0=origin.latitude, lon_0=origin.longitude, ellps="WGS84")
        for (latitude, longitude), point in zip(degrees, points, strict=True):
            expected = frame(*point[:2], inverse=True)
            assert Geod(ellps="WGS84").inv(longitude, latitude, *expected)[2] < 0.002

    @property
    def points(self):
        return [stop.position for stop in self.route.stops]


@pytest.fixture
def field():
    return Field


@pytest.fixture
def warnings(caplog):
    caplog.set_level(logging.INFO, "mer_planner")
    return lambda: "\n".join(r.getMessage() for r in caplog.records if r.levelname == "WARNING")
