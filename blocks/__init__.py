"""The block library. A diagram can name any of these as a `type`."""

from . import loads
from .cells import electrochemical
from .cells.circuit import Circuit, CoulombCounter, CRate
from .estimators import adaptive, jacobian
from .estimators.ekf import EKF
from .estimators.kalman import KalmanFilter
from .estimators.rcsi import RCSI
from .estimators.two_step import TwoStepFilter
from .estimators.ukf import UKF
from .formula import Formula
from .linear import PID, Delay, Derivative, Integrator, StateSpace, TransferFunction
from .logic import Compare, Constraint, DeadZone, RateLimit, Relay, Saturation, Stop, Switch
from .logs.block import Log
from .math import Gain, Lookup, Max, Min, Mux, Product, Reduce, RelativeError, Select, Sum
from .noise import Noise, Sensor
from .sources import PRBS, Chirp, Clock, Constant, Pulse, Ramp, Sine, Step, Table

GROUPS = {
    "Sources": [Constant, Step, Ramp, Sine, Chirp, Pulse, PRBS, Table, Clock, Log],
    "Noise": [Noise, Sensor],
    "Math": [Gain, Sum, Product, Formula, Lookup, Min, Max, Reduce, Mux, Select, RelativeError],
    "Linear": [Delay, Integrator, Derivative, StateSpace, TransferFunction, PID],
    "Nonlinear and logic": [Saturation, RateLimit, DeadZone, Relay, Switch, Compare, Stop, Constraint],
    "Cells": [Circuit, CoulombCounter, CRate, *electrochemical.BLOCKS, *loads.BLOCKS],
    "Estimators": [KalmanFilter, EKF, UKF, RCSI, TwoStepFilter, *jacobian.BLOCKS, *adaptive.BLOCKS],
}
"""The library in the order in which its reference lists it."""
globals().update({cls.__name__: cls for group in GROUPS.values() for cls in group})
