"""A sensor and its radio."""

from dataclasses import dataclass

from mer_planner.model.errors import InputError
from mer_planner.model.sets import CommunicationSet
from mer_planner.model.values import Point, in_3d, number, store, vector


@dataclass(frozen=True)
class Radio:
    """Sending over d metres takes `fixed_energy + distance_coefficient * d**path_loss_exponent`."""

    fixed_energy: float = 0.0
    distance_coefficient: float = 1.0
    path_loss_exponent: float = 3.0

    def __post_init__(self) -> None:
        store(
            self,
            fixed_energy=number("fixed_energy", self.fixed_energy, 0),
            distance_coefficient=number("distance_coefficient", self.distance_coefficient, 0),
            path_loss_exponent=number("path_loss_exponent", self.path_loss_exponent, 1),
        )

    def energy(self, distance: float) -> float:
        """Return the joules it takes to send the sensor's data over `distance` metres."""
        if self.distance_coefficient == 0:
            return self.fixed_energy
        try:
            loss: float = distance**self.path_loss_exponent
        except OverflowError:
            return float("inf")
        return self.fixed_energy + self.distance_coefficient * loss


DEFAULT_RADIO = Radio()


@dataclass(frozen=True)
class Sensor:
    """A sensor at `position`, heard within `communication_set`, read in `dwell` seconds."""

    id: str
    position: tuple[float, ...]
    communication_set: CommunicationSet
    radio: Radio = DEFAULT_RADIO
    dwell: float = 0.0

    def __post_init__(self) -> None:
        try:
            _expect("id", self.id, str, "text")
            if not self.id.strip():
                raise InputError("id must not be empty")
            _expect("communication_set", self.communication_set, CommunicationSet, "a set")
            _expect("radio", self.radio, Radio, "a Radio")
            store(
                self,
                position=vector("position", self.position),
                dwell=number("dwell", self.dwell, 0),
            )
        except InputError as error:
            raise InputError(f"sensor {self.id!r}: {error}") from None

    @property
    def point(self) -> Point:
        """The position in three dimensions."""
        return in_3d(self.position)


def _expect(name: str, value: object, kind: type, description: str) -> None:
    if not isinstance(value, kind):
        raise InputError(f"{name} must be {description}, not {value!r}")
