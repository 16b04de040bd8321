"""A scenario as arrays, in the form that every solver works on."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from mer_planner.model import InputError, Robot, Scenario
from mer_planner.model.bounds import BoundTable, Floats, Indices
from mer_planner.planning import regions
from mer_planner.planning.halts import Halts, line_through
from mer_planner.planning.regions import THINNEST
from mer_planner.planning.sensor_regions import sensor_regions
from mer_planner.planning.ways import Ways


def energy_rates(robot: Robot) -> tuple[float, float]:
    """Return the joules of a metre and of a second of dwell: the solvers' form of `spends`."""
    return robot.spends(1, 0), robot.spends(0, 1)


class Network(NamedTuple):
    """The parts of a `Problem` that compiled code reads. Energy is in metres of driving.

    A radio spends `weight * distance**exponent`. Each node has those from its `first_radio` on.
    """

    positions: Floats
    ends: Floats
    rows: Floats
    first: Indices
    inner: Floats
    nearest: Floats
    offset_scales: Floats
    first_radio: Indices
    radio_offsets: Floats
    weights: Floats
    exponents: Floats
    z_scale: float


@dataclass(frozen=True)
class Problem:
    """Choose an order and an offset from each sensor, so as to spend least energy.

    Attributes:
        positions: The sensors, measured from `centre` so that large coordinates lose no digits.
        ends: The start and the end, likewise, after take-off and before landing. No rows if the
            tour is free to begin anywhere.
        regions: For each sensor, the offsets that respect its set, the margin and the altitude.
            Where the ways are not straight, a stop must also be one that they allow.
        reaches: How far from its sensor a point of each region can be.
        inner: An offset deep inside each region.
        nearest: The shortest offset that is allowed.
        z_scale: The factor on a stop's moves in z: 0 at a fixed altitude, else 1.
        halts: What stopping takes. `energy` leaves that out, and so does step 2.
    """

    centre: Floats
    positions: Floats
    ends: Floats
    regions: BoundTable
    reaches: Floats
    inner: Floats
    nearest: Floats
    z_scale: float
    coefficients: Floats
    exponents: Floats
    energy_per_meter: float
    halts: Halts
    ways: Ways

    @classmethod
    def of(cls, scenario: Scenario) -> "Problem":
        """Convert a scenario, or name a sensor for which the robot can stop nowhere."""
        centre = scenario.positions.mean(axis=0).round()
        ways = Ways.of(scenario, centre)
        table, reaches, inner, nearest, z_scale = sensor_regions(scenario, ways)
        ends, (up, down) = ways.ends(scenario.fleet[0])
        radios = [sensor.radio for sensor in scenario.sensors]
        coefficients = np.array([radio.distance_coefficient for radio in radios])
        problem = cls(
            centre=centre,
            positions=scenario.positions - centre,
            ends=ends,
            regions=table,
            reaches=reaches,
            inner=inner,
            nearest=nearest,
            z_scale=z_scale,
            coefficients=scenario.sensor_weight * coefficients,
            exponents=np.array([radio.path_loss_exponent for radio in radios]),
            energy_per_meter=energy_rates(scenario.fleet[0])[0],
            halts=Halts.of(scenario.fleet[0])._replace(lifts=(up, down)),
            ways=ways,
        )
        for index in np.flatnonzero(np.isinf(problem.transmission(nearest))).tolist():
            raise InputError(
                f"sensor {scenario.sensors[index].id!r}: its transmission energy is too large to "
                "compute; check distance_coefficient and path_loss_exponent"
            )
        return problem

    def __len__(self) -> int:
        return len(self.positions)

    def part(self, sensors: Indices, ends: Floats) -> "Problem":
        """Return the problem of serving only `sensors`, on the way between two `ends`."""
        return replace(
            self,
            positions=self.positions[sensors],
            ends=ends,
            regions=self.regions.select(sensors),
            reaches=self.reaches[sensors],
            inner=self.inner[sensors],
            nearest=self.nearest[sensors],
            coefficients=self.coefficients[sensors],
            exponents=self.exponents[sensors],
        )

    def motion_only(self, per_meter: float = 1.0) -> "Problem":
        """Return the problem of driving least, whatever that costs the sensors."""
        return replace(self, coefficients=np.zeros(len(self)), energy_per_meter=per_meter)

    def transmission(self, offsets: Floats) -> Floats:
        """Return what each sensor spends beyond its fixed energy."""
        distances = np.linalg.norm(offsets, axis=1) * (self.coefficients > 0)
        with np.errstate(over="ignore"):
            return np.asarray(self.coefficients * distances**self.exponents)

    def legs(self, points: Floats) -> Floats:
        """Return the metres of each leg through `points` between the ends, or round them."""
        line = line_through(points, self.ends)
        return self.ways.lengths(line[:-1], line[1:])

    def length(self, order: Indices, offsets: Floats) -> float:
        """Return the metres driven."""
        return float(self.legs(self.positions[order] + offsets[order]).sum())

    def energy(self, order: Indices, offsets: Floats) -> float:
        """Return the energy of a route, less the fixed energies, which no choice changes."""
        motion = self.energy_per_meter * self.length(order, offsets)
        return motion + float(self.transmission(offsets)[order].sum())

    def halting(self, order: Indices, offsets: Floats) -> float:
        """Return the seconds that a route loses by halting."""
        if not self.halts.duration:
            return 0.0
        legs = self.legs(self.positions[order] + offsets[order])
        return self.halts.seconds(legs, has_ends=len(self.ends) > 0)

    @property
    def stops_cost(self) -> bool:
        """Whether each stop costs energy."""
        return self.halts.energy > 0

    @property
    def shares_stops(self) -> bool:
        """Whether the search chooses the sensors of each stop, and serves none along a leg."""
        return self.stops_cost or not self.ways.are_straight

    def shared(self, offsets: Floats) -> Floats | None:
        """Return these offsets if step 2 has to keep the stops that they share, or else None."""
        return offsets if self.shares_stops else None

    @property
    def radios(self) -> tuple[Indices, Floats]:
        """Where each node's radios begin in `coefficients`, and their offsets from the node."""
        return np.arange(len(self) + 1), np.zeros((len(self), 3))

    @cached_property
    def network(self) -> Network:
        """The problem for compiled code. Motion must not be free."""
        return Network(
            self.positions,
            self.ends,
            self.regions.rows,
            self.regions.first,
            self.inner,
            self.nearest,
            self.offset_scales,
            *self.radios,
            self.coefficients / self.energy_per_meter,
            self.exponents,
            self.z_scale,
        )

    @cached_property
    def offset_scales(self) -> Floats:
        """Roughly how far from its sensor each stop can usefully be: the scale of its offset."""
        field = np.ptp(np.vstack([self.positions, self.positions + self.inner, self.ends]), axis=0)
        widest = np.clip(np.linalg.norm(field), THINNEST, np.maximum(self.reaches, THINNEST))
        # Moving a stop by d saves at most 2 d of driving, and costs the sensor c d^exponent.
        with np.errstate(over="ignore"):
            break_even = np.power(
                2 * self.energy_per_meter / np.maximum(self.coefficients, 1e-300),
                1 / np.maximum(self.exponents - 1, 1e-9),
            )
        shortest = np.maximum(np.linalg.norm(self.nearest, axis=1), 1e-4 * widest)
        return np.asarray(np.maximum(np.minimum(break_even, widest), shortest))

    def pulled_inside(self, offsets: Floats) -> Floats:
        """Repair offsets that a solver's tolerance left just outside their regions."""
        offsets = offsets.copy()
        if not self.z_scale:
            offsets[:, 2] = self.inner[:, 2]
        table = self.regions
        regions.pull_inside(table.rows, table.first, self.z_scale, self.inner, offsets)
        is_point = self.reaches == 0
        offsets[is_point] = self.inner[is_point]
        return offsets
