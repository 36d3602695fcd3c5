"""Studies that run a diagram many times: sweeps, fits, linearisation, loop analysis, and error bounds."""

from .fitting import Fit, fit
from .information import Information
from .linear_model import LinearModel
from .linearizing import linearize
from .margins import Margins
from .open_loop import OpenLoop
from .sensitivities import Sensitivity, sensitivity
from .sweep_table import Sweep
from .sweeping import sweep

__all__ = [
    "Fit",
    "Information",
    "LinearModel",
    "Margins",
    "OpenLoop",
    "Sensitivity",
    "Sweep",
    "fit",
    "linearize",
    "sensitivity",
    "sweep",
]
