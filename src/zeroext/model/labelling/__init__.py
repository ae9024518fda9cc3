"""A labelling problem: a network, costs, pair costs and pins, checked against each other."""

from zeroext.model.labelling.instance import LabellingInstance
from zeroext.model.labelling.stating import labelling_instance

__all__ = ["LabellingInstance", "labelling_instance"]
