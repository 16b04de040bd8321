"""Step 2 written out for a general conic solver: cvxpy with Clarabel."""

import warnings
from typing import Any

import numpy as np

from mer_planner.model import PlanningError
from mer_planner.model.bounds import Floats, Indices
from mer_planner.planning.problem import Problem

# cvxpy's handling of quadratic objectives crashes on an exponent that is nearly 2.
_SETTINGS = {"solver": "CLARABEL", "canon_backend": "SCIPY", "use_quad_obj": False}
# Clarabel now and then stalls on a sound problem that it solves with shorter steps.
_ATTEMPTS: tuple[dict[str, Any], ...] = (
    {"tol_gap_abs": 1e-9, "tol_gap_rel": 1e-9, "tol_feas": 1e-9},
    {"max_step_fraction": 0.8},
    {"max_step_fraction": 0.6, "equilibrate_enable": False},
)


def place_with_cvxpy(problem: Problem, order: Indices) -> Floats:
    """Solve equation 5 of the paper. The offsets may miss their regions by a rounding error."""
    import cvxpy as cp

    # Conic solvers need numbers near 1, so each stop moves in units of its own offset scale.
    offset_scales = problem.offset_scales
    dimension = 3 if problem.z_scale else 2
    moves = cp.Variable((len(problem), dimension))
    offsets = problem.nearest + cp.multiply(offset_scales[:, None], moves) @ np.eye(dimension, 3)

    typical_leg = problem.length(order, problem.nearest) / len(problem) or 1.0
    motion = cp.sum(cp.norm(_legs(problem, order, offsets) / typical_leg, axis=1))
    transmission = _transmission(problem, offsets, offset_scales)
    energy = problem.energy_per_meter * typical_leg * motion + transmission
    program = cp.Problem(
        cp.Minimize(energy * (len(problem) / problem.energy(order, problem.nearest))),
        _inside_regions(problem, offsets, offset_scales),
    )
    for settings in _ATTEMPTS:
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")  # the status says the same, and we act on that
                program.solve(**_SETTINGS, **settings)
        except cp.SolverError:
            continue
        if program.status in (cp.OPTIMAL, cp.OPTIMAL_INACCURATE):
            return np.asarray(offsets.value)
    raise PlanningError(f"Clarabel could not place the stops: {program.status or 'it failed'}")


def _legs(problem: Problem, order: Indices, offsets: Any) -> Any:
    import cvxpy as cp

    points = (problem.positions + offsets)[order]
    if len(problem.ends):
        line = cp.vstack([problem.ends[:1], points, problem.ends[1:]])
    else:
        line = cp.vstack([points, points[:1]])
    return line[1:] - line[:-1]


def _transmission(problem: Problem, offsets: Any, offset_scales: Floats) -> Any:
    """Sum the sensors' energies, with one vector term for each exponent."""
    import cvxpy as cp

    total: Any = 0.0
    pays, (first, radio_offsets) = problem.coefficients > 0, problem.radios
    nodes = np.repeat(np.arange(len(problem)), np.diff(first))
    for exponent in np.unique(problem.exponents[pays]):
        group = np.flatnonzero(pays & (problem.exponents == exponent))
        scales, tails = offset_scales[nodes[group]], offsets[nodes[group]] - radio_offsets[group]
        distances = cp.norm(tails / scales[:, None], axis=1)
        weights = problem.coefficients[group] * scales**exponent
        total += weights @ cp.power(distances, float(exponent))
    return total


def _inside_regions(problem: Problem, offsets: Any, offset_scales: Floats) -> list[Any]:
    import cvxpy as cp

    table, owners = problem.regions, problem.regions.owners
    units = np.maximum(offset_scales[owners], np.abs(table.sizes))
    relative = (offsets[owners] - table.centres) / units[:, None]
    room = cp.sum(cp.multiply(table.slopes, relative), axis=1) + table.sizes / units
    is_curved = table.matrices.any(axis=(1, 2))
    flat, curved = np.flatnonzero(~is_curved), np.flatnonzero(is_curved)
    constraints = [room[flat] >= 0] if len(flat) else []
    if len(curved):
        matrices = table.matrices[curved]
        images = [cp.sum(cp.multiply(matrices[:, i], relative[curved]), axis=1) for i in range(3)]
        constraints.append(cp.SOC(room[curved], cp.vstack(images), axis=0))
    return constraints
