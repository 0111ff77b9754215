"""Difference and system GMM, with the conventions of Stata's xtabond2. See docs/methods/gmm.md."""

from estimation.maths.panel.gmm.fitting import fit
from estimation.maths.panel.gmm.model import GmmFit, InstrumentGroup, Settings, StandardInstrument

__all__ = ["GmmFit", "InstrumentGroup", "Settings", "StandardInstrument", "fit"]
