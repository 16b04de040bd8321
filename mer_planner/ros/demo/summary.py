"""What the demo says at the end."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from mer_planner.model import Energy, Route
from mer_planner.model.bounds import Floats
from mer_planner.model.values import Point


def track_of_tour(track: Sequence[Point], route: Route, tolerance: float) -> Floats:
    """Leave out the way to the first stop, which a tour without a base does not include."""
    positions = np.array(track)
    away = np.linalg.norm(positions - route.stops[0].position, axis=1)
    return positions[np.argmax(away <= tolerance) :]


def energy_table(
    route: Route, spent: Energy, baselines: Mapping[str, Route | str]
) -> Iterator[str]:
    """Set the planned energy against the spent one and the baselines, a line at a time."""
    parts = ["motion", *(["idle"] if route.energy.idle else []), "transmission", "total"]

    def row(name: str, energy: Energy) -> str:
        return f"{name:<12}" + "".join(f"{getattr(energy, part):>14.4g}" for part in parts)

    yield f"{'Energy (J)':<12}" + "".join(f"{part:>14}" for part in parts)
    yield row("planned", route.energy)
    yield row("spent", spent)
    for name, baseline in baselines.items():
        if isinstance(baseline, str):
            yield f"{name.upper():<12}no route: {baseline}"
            continue
        saving = 1 - route.cost / baseline.cost if baseline.cost else 0.0
        of_what = "" if route.sensor_weight == 1 else " of the weighted cost"
        yield f"{row(name.upper(), baseline.energy)}   the plan saves {saving:.1%}{of_what}"
