"""Drive planned routes with the follower's mission and driver in the simulator, without ROS.

Exits with 1 if a sensor is missed, or a noiseless mission is more than 3% off its planned energy.
"""

import argparse
import math
import random
import sys
from typing import NamedTuple

from measuring import mean, print_header, print_row

from mer_planner import Route, Scenario, plan
from mer_planner.mission import (
    DirectDriver,
    Itinerary,
    Limits,
    Mission,
    MissionSettings,
    Pose,
    Reply,
    State,
)
from mer_planner.model import (
    Ball,
    CommunicationSet,
    Cone,
    Ellipsoid,
    Polytope,
    Radio,
    Robot,
    Sensor,
)
from mer_planner.simulation import Body, Locator, Radios, Transfer

STEP = 0.1  # as in simulator_node
LONGEST_MISSION = 3600.0
MOST_ENERGY_ERROR = 0.03


class Faults(NamedTuple):
    position_noise: float = 0.0
    yaw_noise: float = 0.0
    slip: float = 0.0
    drop_rate: float = 0.0


class Result(NamedTuple):
    sensors: int
    missed: int
    retries: int
    energy_error: float
    complaint: str


class Link:
    """The mission's radio. Only a transfer that got through counts as collected."""

    exists = True

    def __init__(self, sensors: dict[str, Sensor], radios: Radios) -> None:
        self.requests = 0
        self.energies: dict[str, float] = {}
        self._sensors = sensors
        self._radios = radios
        self._transfer: Transfer | None = None

    def request(self, sensor_id: str) -> None:
        self.requests += 1
        self._transfer = self._radios.transfer(self._sensors[sensor_id])

    def reply(self) -> Reply | None:
        if self._transfer is None or not self._transfer.done:
            return None
        return Reply(not self._transfer.failure, self._transfer.failure)

    def cancel(self) -> None:
        self._transfer = None

    def advance(self, body: Body) -> None:
        if (transfer := self._transfer) is None or transfer.done:
            return
        transfer.advance(body, STEP)
        if transfer.done and not transfer.failure:
            sensor = transfer.sensor
            self.energies[sensor.id] = sensor.radio.energy(math.dist(sensor.point, body.position))


def random_set(chance: random.Random, dimension: int) -> CommunicationSet:
    size, kind = chance.uniform(1.5, 4), chance.randrange(4)
    if kind == 0:
        return Ball(size)
    if kind == 1:
        direction = [chance.gauss(0, 1) for _ in range(dimension)]
        return Cone(size + 1, direction, chance.uniform(20, 60))
    axes = chance.choice((2, dimension))  # two make a footprint
    if kind == 2:
        semi_axes = [size * chance.uniform(0.5, 1) for _ in range(axes)]
        pitch = chance.uniform(-45, 45) if axes == 3 else 0
        return Ellipsoid(semi_axes, chance.uniform(0, 180), pitch)
    vertices = [
        [
            sign * size * chance.uniform(0.7, 1) * (i == axis) + chance.gauss(0, 0.1)
            for i in range(axes)
        ]
        for axis in range(axes)
        for sign in (-1, 1)
    ]
    return Polytope(vertices)


def random_network(seed: int, flies: bool) -> Scenario:
    chance = random.Random(seed)
    count = chance.randint(5, 20)
    side = chance.uniform(3, 8) * count**0.5
    sensors = [
        Sensor(
            str(number),
            [chance.uniform(0, side), chance.uniform(0, side)] + [chance.uniform(5, 12)] * flies,
            random_set(chance, 3 if flies else 2),
            Radio(distance_coefficient=10 ** chance.uniform(-3, 0)),
            dwell=chance.uniform(0, 2),
        )
        for number in range(count)
    ]
    margin = chance.uniform(0.1, 0.3)
    return Scenario(sensors, Robot(start=(0, 0), altitude=(1, 15) if flies else 0, margin=margin))


def drive(scenario: Scenario, route: Route, flies: bool, faults: Faults, seed: int) -> Result:
    sensors = {sensor.id: sensor for sensor in scenario.sensors}
    body = Body(route.stops[0].position, flies, slip=faults.slip, seed=seed)
    locator = Locator(faults.position_noise, faults.yaw_noise, seed)
    link = Link(sensors, Radios(faults.drop_rate, seed))
    driver = DirectDriver("drone" if flies else "rover", Limits())
    mission = Mission(driver, link, MissionSettings(), sensors=sensors.get)
    mission.start(route=Itinerary.of(route))
    now = length = 0.0
    while mission.running and now < LONGEST_MISSION:
        mission.update(now, Pose(*locator.locate(body), body.speed))
        body.command(driver.velocity[:3], driver.velocity.turn)
        before = body.position
        body.advance(STEP)
        link.advance(body)
        now, length = now + STEP, length + math.dist(before, body.position)

    energy = scenario.robot.energy_per_meter * length + sum(link.energies.values())
    missed = len(sensors) - len(link.energies)
    complaint = ""
    if missed or mission.state is not State.SUCCEEDED:
        reasons = {o.sensor_id: o.reason for o in mission.outcomes.values() if not o.collected}
        complaint = f"seed {seed}: {mission.state.name} {mission.hold_reason} {reasons}"
    retries = link.requests - len(sensors)
    return Result(len(sensors), missed, retries, energy / route.energy.total - 1, complaint)


def print_results(name: str, results: list[Result]) -> None:
    sensors, missed, retries, errors, _ = zip(*results, strict=True)
    shares = (f"{error:+.2%}" for error in (mean(errors), max(errors, key=abs)))
    print_row(name, len(results), sum(sensors), sum(missed), sum(retries), *shares)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--missions", type=int, default=200, help="half of them by drones")
    for field, default in Faults(0.03, 0.03, 0.2, 0.1)._asdict().items():
        parser.add_argument(f"--{field.replace('_', '-')}", type=float, default=default)
    arguments = parser.parse_args()
    faults = Faults(*(getattr(arguments, field) for field in Faults._fields))

    print_header(
        "Missions", "Count", "Sensors", "Missed", "Retries", "Energy, mean", "Energy, worst"
    )
    complaints = []
    for flies, name in enumerate(("Rover", "Drone")):
        noisy, noiseless = [], []
        for seed in range(flies, arguments.missions, 2):
            scenario = random_network(seed, bool(flies))
            route = plan(scenario, seed=seed, iteration_limit=1000)
            noisy.append(drive(scenario, route, bool(flies), faults, seed))
            noiseless.append(drive(scenario, route, bool(flies), Faults(), seed))
            if abs(error := noiseless[-1].energy_error) > MOST_ENERGY_ERROR:
                complaints.append(f"seed {seed}: {error:+.2%} off the planned energy")
        print_results(f"{name}, noiseless", noiseless)
        print_results(f"{name}, with faults", noisy)
        complaints += [result.complaint for result in noisy + noiseless if result.complaint]
    sys.exit("\n".join(complaints) or None)
