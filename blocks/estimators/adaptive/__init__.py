"""Extremum seeking, state of power, least squares and the identifiers of a diffusion equation."""

from .arx import ARX, FitRatio, Predictor, Regressor
from .diffusion import BacksteppingObserver, Diffusion, Probe
from .extremum import ExtremumSeeking, NewtonSeeking
from .gradient import GradientLaw
from .least_squares import RLS, LeastSquares
from .nonlinear import NonlinearLeastSquares
from .order import choose_order
from .power import StateOfPower
from .replay import ReplayCost

BLOCKS: list[type] = [
    *(ExtremumSeeking, NewtonSeeking, ReplayCost, StateOfPower),
    *(ARX, Regressor, LeastSquares, RLS, Predictor, FitRatio),
    *(Diffusion, Probe, BacksteppingObserver, GradientLaw, NonlinearLeastSquares),
]

__all__ = ["BLOCKS", "choose_order"]
