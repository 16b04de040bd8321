"""Turns the content of a scenario file into a `Scenario`, and back."""

from dataclasses import fields, replace
from typing import Any

from mer_planner.formats.documents import Document
from mer_planner.formats.schema import FORMAT_VERSION, DefaultsEntry, ScenarioFile, SensorEntry
from mer_planner.formats.validation import validate, versioned
from mer_planner.model import Ball, CommunicationSet, InputError, Radio, Robot, Scenario, Sensor
from mer_planner.model.values import number

_SET_BY_TYPE = {shape.kind: shape for shape in CommunicationSet.__subclasses__()}
_BUILT_IN_DEFAULTS: Document = {"radio": Radio(), "dwell": 0.0}


def scenario_from_document(content: object, ball: Ball | None) -> Scenario:
    """Build the scenario that a file describes, with `ball` for sensors that have no set."""
    document = versioned(content, "sensors")
    if "tours" in document:
        raise InputError("it is a route, not a scenario")
    if document.get("type") in ("FeatureCollection", "Feature"):
        raise InputError("it is GeoJSON, and latitude and longitude are not supported yet")
    file = validate(ScenarioFile, document)
    defaults = _BUILT_IN_DEFAULTS | {"communication_set": ball}
    try:
        defaults = _settings(file.defaults or DefaultsEntry(), defaults)
    except InputError as error:
        raise InputError(f"defaults: {error}") from None
    sensors = [_sensor(entry, place, defaults) for place, entry in enumerate(file.sensors, 1)]
    return Scenario(sensors, file.robot or Robot(), file.frame, file.origin)


def _sensor(entry: SensorEntry, place: int, defaults: Document) -> Sensor:
    name = str(place) if entry.id is None else entry.id
    try:
        settings = _settings(entry, defaults)
        if settings["communication_set"] is None:
            raise InputError("communication_set is missing; add one, or give a radius (--radius)")
    except InputError as error:
        raise InputError(f"sensor {name!r}: {error}") from None
    return Sensor(name, tuple(entry.position), **settings)


def _settings(entry: DefaultsEntry, defaults: Document) -> Document:
    """Lay what an entry gives over the defaults. A radio merges, and a set replaces."""
    settings = dict(defaults)
    if entry.communication_set is not None:
        arguments = dict(vars(entry.communication_set))
        settings["communication_set"] = _SET_BY_TYPE[arguments.pop("type")](**arguments)
    if entry.radio is not None:
        settings["radio"] = replace(defaults["radio"], **entry.radio.model_dump(exclude_none=True))
    if entry.dwell is not None:
        settings["dwell"] = number("dwell", entry.dwell, 0)
    return settings


def scenario_to_document(scenario: Scenario) -> Document:
    """Describe a scenario, stating once under `defaults` what all its sensors share."""
    first = scenario.sensors[0]
    keys = list(DefaultsEntry.model_fields)
    shared = [k for k in keys if all(getattr(s, k) == getattr(first, k) for s in scenario.sensors)]
    own = ["id", "position", *(key for key in keys if key not in shared)]
    document = {
        "format": FORMAT_VERSION,
        "frame": scenario.frame,
        "origin": _plain(scenario.origin),
        "robot": _plain(scenario.robot),
        "defaults": {key: _plain(getattr(first, key)) for key in shared} or None,
        "sensors": [{key: _plain(getattr(s, key)) for key in own} for s in scenario.sensors],
    }
    return {key: value for key, value in document.items() if value is not None}


def _plain(value: Any) -> object:
    if value is None or isinstance(value, str | float | tuple):
        return value
    given = {field.name: getattr(value, field.name) for field in fields(value)}
    kind = {"type": value.kind} if isinstance(value, CommunicationSet) else {}
    return kind | {key: item for key, item in given.items() if item is not None}
