"""Reading the logs of battery cyclers, and other tables of signals over time."""

from .measurements import Measurements
from .read import read_log

__all__ = ["Measurements", "read_log"]
