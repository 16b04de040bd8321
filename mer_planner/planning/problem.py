"""A scenario as arrays, in the form that every solver works on."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from mer_planner.model import InputError, Robot, Scenario, Sensor
from mer_planner.model.bounds import SIZE, Bound, BoundTable, Floats, Indices, half_space
from mer_planner.model.sets.base import TOLERANCE
from mer_planner.planning import regions
from mer_planner.planning.halts import Halts

# A region with no interior, such as a point, is widened to this depth in metres.
THINNEST = TOLERANCE / 200


def energy_rates(robot: Robot) -> tuple[float, float]:
    """Return the joules of a metre and of a second of dwell: the solvers' form of `spends`."""
    return robot.spends(1, 0), robot.spends(0, 1)


def path_length(points: Floats, ends: Floats) -> float:
    """Return the metres through `points` between two ends, or round them if there are none."""
    start, end = ends if len(ends) else (points[-1], points[-1])
    return float(np.linalg.norm(np.diff(np.vstack([start, points, end]), axis=0), axis=1).sum())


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
        ends: The start and the end, likewise; no rows if the tour is free to begin anywhere.
        regions: For each sensor, the offsets that respect its set, the margin and the altitude.
        reaches: How far from its sensor a point of each region can be.
        inner: An offset deep inside each region.
        nearest: The shortest offset in each region.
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

    @classmethod
    def of(cls, scenario: Scenario) -> "Problem":
        """Convert a scenario, or name a sensor for which the robot can stop nowhere."""
        z_scale = 1.0 if scenario.fixed_altitude is None else 0.0
        band = _useful_band(scenario)
        table = BoundTable.of(_region(sensor, scenario, band) for sensor in scenario.sensors)
        inner, radii, reaches = _enclosing_balls(scenario, band)
        depths = np.empty(len(inner))
        regions.find_deep_points(table.rows, table.first, z_scale, radii, inner, depths)
        _refuse_empty_regions(scenario, np.flatnonzero(depths < -TOLERANCE / 20))
        table.rows[:, SIZE] += np.maximum(THINNEST - depths, 0)[table.owners]
        nearest = inner.copy()
        regions.find_nearest_points(table.rows, table.first, z_scale, nearest)

        centre = scenario.positions.mean(axis=0).round()
        radios = [sensor.radio for sensor in scenario.sensors]
        coefficients = np.array([radio.distance_coefficient for radio in radios])
        problem = cls(
            centre=centre,
            positions=scenario.positions - centre,
            ends=np.reshape(scenario.fleet[0].endpoints or (), (-1, 3)) - centre,
            regions=table,
            reaches=reaches,
            inner=inner,
            nearest=nearest,
            z_scale=z_scale,
            coefficients=scenario.sensor_weight * coefficients,
            exponents=np.array([radio.path_loss_exponent for radio in radios]),
            energy_per_meter=energy_rates(scenario.fleet[0])[0],
            halts=Halts.of(scenario.fleet[0]),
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

    def length(self, order: Indices, offsets: Floats) -> float:
        """Return the metres driven."""
        return path_length(self.positions[order] + offsets[order], self.ends)

    def energy(self, order: Indices, offsets: Floats) -> float:
        """Return the energy of a route, less the fixed energies, which no choice changes."""
        motion = self.energy_per_meter * self.length(order, offsets)
        return motion + float(self.transmission(offsets)[order].sum())

    def halting(self, order: Indices, offsets: Floats) -> float:
        """Return the seconds that a route loses by halting."""
        if not self.halts.duration:
            return 0.0
        return self.halts.seconds(self.positions[order] + offsets[order], self.ends)

    @property
    def stops_cost(self) -> bool:
        """Whether each stop costs energy, so that the search must choose which sensors share."""
        return self.halts.energy > 0

    def shared(self, offsets: Floats) -> Floats | None:
        """Return these offsets if step 2 has to keep the stops that they share, or else None."""
        return offsets if self.stops_cost else None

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


def _useful_band(scenario: Scenario) -> tuple[float, float]:
    """Narrow the altitude band to where it can pay to stop, which gives footprints a top."""
    low, high = scenario.altitude_band
    ends = [end for robot in scenario.fleet for end in robot.endpoints or ()]
    heights = [*scenario.positions[:, 2], *(end[2] for end in ends)]
    reach = max(sensor.communication_set.reach for sensor in scenario.sensors) + 1
    bottom, top = min(*heights, high) - reach, max(*heights, low) + reach
    return max(low, bottom), min(high, top)


def _region(sensor: Sensor, scenario: Scenario, band: tuple[float, float]) -> list[Bound]:
    shape, margin = sensor.communication_set, scenario.robot.margin
    low, high = band[0] - sensor.point[2], band[1] - sensor.point[2]
    if scenario.fixed_altitude is not None:
        return [bound for bound in sensor.bounds(margin, low) if not _holds_in_plane(bound, low)]
    bounds = sensor.bounds(margin)
    if shape.is_footprint or low > -shape.reach:
        bounds.append(half_space((0.0, 0.0, -1.0), -low))
    if shape.is_footprint or high < shape.reach:
        bounds.append(half_space((0.0, 0.0, 1.0), high))
    return bounds


def _holds_in_plane(bound: Bound, height: float) -> bool:
    """Whether it is a floor or a ceiling that the plane at `height` respects."""
    is_level = not any(bound.matrix) and math.hypot(*bound.slope[:2]) < 1e-12
    return is_level and bound.slope[2] * height + bound.size >= -THINNEST


def _enclosing_balls(
    scenario: Scenario, band: tuple[float, float]
) -> tuple[Floats, Floats, Floats]:
    """Return a ball around each region, as centres and radii, and each region's reach."""
    shapes = [sensor.communication_set for sensor in scenario.sensors]
    reaches = np.array([shape.reach for shape in shapes])
    is_footprint = np.array([shape.is_footprint for shape in shapes])
    low, high = (height - scenario.positions[:, 2] for height in band)
    centres = np.zeros((len(shapes), 3))
    centres[:, 2] = np.clip(0, low, high)
    rise = is_footprint * np.maximum(np.abs(low), np.abs(high))
    return centres, np.hypot(reaches, is_footprint * (high - low)), np.hypot(reaches, rise)


def _refuse_empty_regions(scenario: Scenario, empty: Indices) -> None:
    if not len(empty):
        return
    sensor, margin = scenario.sensors[empty[0]], scenario.robot.margin
    low, high = scenario.altitude_band
    conditions = [f"with a margin of {margin:g} m"] if margin else []
    if sensor.affordable_range < math.inf:
        conditions.append(f"within the {sensor.affordable_range:.3g} m that max_energy allows")
    if math.isfinite(low):
        conditions.append(f"at altitude {low:g}" + (f" to {high:g} m" if high > low else " m"))
    others = f" ({len(empty) - 1} more sensors are out of reach too)" if len(empty) > 1 else ""
    raise InputError(
        f"sensor {sensor.id!r} is out of reach: its {sensor.communication_set.kind} around "
        f"{list(sensor.point)} has no room for a stop {' '.join(conditions)}{others}"
    )
