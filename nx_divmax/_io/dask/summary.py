"""Summarize the edges that a scan saw, to tell whether the next scan sees the same ones."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from nx_divmax._io.tables.edges import Edges
from nx_divmax._model.units import common_unit

# The checksum is a sum of 64-bit hashes that wraps around, so the edges' order does not matter.
_CHECKSUM_MODULUS = 2**64
# The hash multiplies by two odd numbers that mix the bits well.
_FIRST_MULTIPLIER = np.uint64(0x9E3779B97F4A7C15)
_SECOND_MULTIPLIER = np.uint64(0xD6E8FEB86659FD93)


@dataclass(frozen=True)
class EdgeSummary:
    """The count, checksum and weights of some edges, in any order and divided in any way."""

    edge_count: int = 0
    checksum: int = 0
    ascending_checksum: int = 0  # of the edges whose source comes before their target
    missing_weights: int = 0
    part_units: tuple[float, ...] = ()  # each part's unit of weight, or 0 if it has none
    largest_weight: float = 0.0

    @classmethod
    def of(cls, edges: Edges) -> "EdgeSummary":
        """Summarize one part."""
        checksum = 0
        ascending_checksum = 0
        for block in edges.blocks():
            hashes = _hashes(block)
            checksum += int(hashes.sum())
            hashes *= block.sources < block.targets
            ascending_checksum += int(hashes.sum())

        weights = edges.weights
        if weights is None:
            weights = edges[:1].weights_or_ones()  # One edge stands for all.
        largest_weight = float(weights.max(initial=0))
        return cls(
            edge_count=len(edges),
            checksum=checksum % _CHECKSUM_MODULUS,
            ascending_checksum=ascending_checksum % _CHECKSUM_MODULUS,
            missing_weights=edges.missing_weights,
            part_units=(common_unit(weights),) if largest_weight else (),
            largest_weight=largest_weight,
        )

    @classmethod
    def total(cls, summaries: Iterable["EdgeSummary"]) -> "EdgeSummary":
        """Combine the summaries of several parts."""
        return sum(summaries, cls())

    def __add__(self, other: "EdgeSummary") -> "EdgeSummary":
        checksum = self.checksum + other.checksum
        ascending_checksum = self.ascending_checksum + other.ascending_checksum
        return EdgeSummary(
            edge_count=self.edge_count + other.edge_count,
            checksum=checksum % _CHECKSUM_MODULUS,
            ascending_checksum=ascending_checksum % _CHECKSUM_MODULUS,
            missing_weights=self.missing_weights + other.missing_weights,
            part_units=tuple({*self.part_units, *other.part_units}),
            largest_weight=max(self.largest_weight, other.largest_weight),
        )

    def has_same_edges(self, other: "EdgeSummary") -> bool:
        return self.edge_count == other.edge_count and self.checksum == other.checksum

    @property
    def has_both_directions(self) -> bool:
        """Whether every edge is listed once more the other way round, with the same weight.

        Opposite edges have the same hash, so the ascending ones then make up half of the checksum.
        """
        twice_ascending = 2 * self.ascending_checksum % _CHECKSUM_MODULUS
        return self.edge_count > 0 and twice_ascending == self.checksum

    @property
    def unit(self) -> float:
        """The largest number of which all weights are multiples, or 0 if there is none."""
        if 0 in self.part_units:
            return 0.0
        return common_unit(np.array([self.largest_weight, *sorted(self.part_units)]))


def _hashes(edges: Edges) -> NDArray[np.uint64]:
    """Hash each edge's ends and weight by multiplications and xor-shifts."""
    hashes = edges.pair_keys().view(np.uint64) * _FIRST_MULTIPLIER
    hashes ^= hashes >> np.uint64(32)
    if edges.weights is not None:
        hashes += edges.weights.view(np.uint64)
        hashes ^= hashes >> np.uint64(32)
    hashes *= _SECOND_MULTIPLIER
    hashes ^= hashes >> np.uint64(29)
    return hashes
