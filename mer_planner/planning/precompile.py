"""Compile the solvers now rather than at first use: `python -m mer_planner.planning.precompile`."""

from mer_planner.planning import warm_up

if __name__ == "__main__":
    warm_up()
