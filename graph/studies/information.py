"""Fisher information: how well some data can settle some parameters."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..block.ports import Matrix, Vector

# Finite differences are good to about this share, so a smaller effect cannot be told from none.
RESOLUTION = 1e-7
# Parameters are confounded if the others can mimic all but this share of their joint effect.
CONFOUNDED = 0.01


@dataclass(frozen=True)
class Information:
    """From the slopes of the measurements by the parameters, each divided by its noise's standard deviation."""

    names: list[str]
    slopes: Matrix

    @property
    def fisher(self) -> Matrix:
        """S' S / sigma²   (Zhou's dissertation, 3.64)"""
        return self.slopes.T @ self.slopes

    @cached_property
    def _directions(self) -> tuple[Vector, Vector, Matrix]:
        """The size of each parameter's effect and, with those made equal, the singular values and vectors."""
        sizes = np.linalg.norm(self.slopes, axis=0)
        padding = np.zeros((max(0, len(sizes) - len(self.slopes)), len(sizes)))
        scaled = np.vstack([self.slopes / np.where(sizes > 0, sizes, 1), padding])
        _, strengths, directions = np.linalg.svd(scaled, full_matrices=False)
        return sizes, strengths, directions

    @cached_property
    def covariance(self) -> Matrix:
        """The Cramér-Rao bound (3.65): no unbiased estimate does better. Infinite where the data say nothing."""
        sizes, strengths, directions = self._directions
        seen = strengths > RESOLUTION
        spread = directions[seen] / strengths[seen, None] / np.where(sizes > 0, sizes, 1)
        covariance = spread.T @ spread
        hidden = np.flatnonzero(np.linalg.norm(directions[~seen], axis=0) > 1e-3)
        covariance[hidden, :] = covariance[:, hidden] = np.nan
        covariance[hidden, hidden] = np.inf
        return covariance

    @property
    def std(self) -> dict[str, float]:
        return dict(zip(self.names, np.sqrt(np.diag(self.covariance)).tolist(), strict=True))

    @property
    def correlation(self) -> Matrix:
        std = np.sqrt(np.diag(self.covariance))
        with np.errstate(invalid="ignore"):
            return self.covariance / np.outer(std, std)

    @property
    def confounded(self) -> list[list[str]]:
        """Groups of parameters that the data cannot tell apart. One on its own has no effect at all."""
        import networkx as nx

        _, strengths, directions = self._directions
        weak = directions[strengths < CONFOUNDED]
        # The projection on the weak directions links two parameters if one can stand in for the other.
        linked = np.abs(weak.T @ weak) > 0.02
        groups = nx.connected_components(nx.from_numpy_array(linked))
        return [[self.names[i] for i in sorted(group)] for group in groups if linked[min(group)].any()]

    def remarks(self) -> list[str]:
        """What `confounded` holds, in words."""
        return [
            f"The data cannot tell {', '.join(group[:-1])} and {group[-1]} apart."
            if len(group) > 1
            else f"The data say next to nothing about {group[0]}."
            for group in self.confounded
        ]
