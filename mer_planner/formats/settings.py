"""A sensor's settings, from the layers that may state them: defaults, options, and its own."""

from dataclasses import replace
from typing import Any

from mer_planner.formats.schema import DefaultsEntry
from mer_planner.model import CommunicationSet, FirstOrderRadio, InputError, Radio
from mer_planner.model.radio import CROSSOVER, DEFAULT_RADIO
from mer_planner.model.values import number

Settings = dict[str, Any]

_SET_BY_TYPE = {shape.kind: shape for shape in CommunicationSet.__subclasses__()}
_DATA_KEYS = ("data_bytes", "data_rate", "radio_model")
_PLAIN_KEYS = (*_DATA_KEYS, "dwell", "max_energy")


def overlaid(settings: Settings, entry: DefaultsEntry) -> Settings:
    """Lay an entry over the settings so far. A radio merges, and a set replaces."""
    own = {key: value for key in _PLAIN_KEYS if (value := getattr(entry, key)) is not None}
    settings = settings | own
    # What follows from this entry's data beats what an earlier one stated outright.
    if own.keys() & {"data_bytes", "radio_model"}:
        settings.pop("radio", None)
    if own.keys() & {"data_bytes", "data_rate"} and "data_rate" in settings and "dwell" not in own:
        settings.pop("dwell", None)
    if entry.radio is not None:
        settings["radio"] = settings.get("radio", {}) | entry.radio.model_dump(exclude_none=True)
        Radio(**settings["radio"])  # so that a fault is blamed on this entry
    if entry.communication_set is not None:
        arguments = dict(vars(entry.communication_set))
        settings["communication_set"] = _SET_BY_TYPE[arguments.pop("type")](**arguments)
    if "dwell" in own:
        number("dwell", own["dwell"], 0)
    return settings


def sensor_arguments(settings: Settings) -> Settings:
    """Derive the radio and the dwell, where the settings give data instead."""
    shape, dwell, radio = settings.get("communication_set"), settings.get("dwell"), DEFAULT_RADIO
    if shape is None:
        raise InputError("communication_set is missing; add one, or give a radius (--radius)")
    data = {key: settings[key] for key in _DATA_KEYS if key in settings}
    if data and "data_bytes" not in data:
        raise InputError(f"{next(iter(data))} needs data_bytes")
    if data:
        data.setdefault("radio_model", "free-space" if shape.reach <= CROSSOVER else "multipath")
        radio = FirstOrderRadio(**data)
        if dwell is None and (dwell := radio.airtime) is None:
            raise InputError("data_bytes needs a data_rate in bits per second, or a dwell")
    if coefficients := settings.get("radio"):
        plain = Radio(radio.fixed_energy, radio.distance_coefficient, radio.path_loss_exponent)
        radio = replace(plain, **coefficients)
    return {
        "communication_set": shape,
        "radio": radio,
        "dwell": dwell or 0.0,
        "max_energy": settings.get("max_energy"),
    }
