"""Communication sets: the convex regions in which a sensor can be heard."""

from mer_planner.model.sets.ball import Ball
from mer_planner.model.sets.base import CommunicationSet
from mer_planner.model.sets.cone import Cone
from mer_planner.model.sets.ellipsoid import Ellipsoid
from mer_planner.model.sets.polytope import Polytope

__all__ = ["Ball", "CommunicationSet", "Cone", "Ellipsoid", "Polytope"]
