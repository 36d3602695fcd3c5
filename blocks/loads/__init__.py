"""Sources of current for a cell."""

from .cycler import Cycler
from .drive_cycle import DriveCycle

BLOCKS: list[type] = [Cycler, DriveCycle]
