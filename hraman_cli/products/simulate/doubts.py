"""The warnings of a simulation. One serves for all the blocks of a table."""

from dataclasses import dataclass

from hraman_cli.messages import short_exponents, warning
from hraman_cli.physics.monte_carlo.scoring.results import Results

_MOSTLY_NOISE = 0.2
_WANTED_NOISE = 0.03
_MUCH_MISSING = 1e-3


@dataclass
class _Worst:
    """How many blocks have more of a fault than is harmless, and which has the most."""

    harmless: float
    count: int = 0
    size: float = 0.0
    block: str = ""

    def add(self, size: float, block: str) -> None:
        if size > self.harmless:
            self.count += 1
            if size > self.size:
                self.size, self.block = size, block

    def subject(self, blocks: int) -> str:
        if blocks == 1:
            return "the table"
        if self.count == 1:
            return f"the block with {self.block}"
        return f"the block with {self.block}, which is the worst of {self.count:,} such blocks,"


class Doubts:
    def __init__(self, photons: int, blocks: int) -> None:
        self._photons = photons
        self._blocks = blocks
        self._noise = _Worst(_MOSTLY_NOISE)
        self._missing = _Worst(_MUCH_MISSING)

    def add(self, results: Results, block: str) -> None:
        """Note the faults of one block's results. `block` names it by its parameters."""
        self._noise.add(results.noise, block)
        self._missing.add(results.abandoned, block)

    def report(self) -> None:
        if self._noise.count:
            enough = short_exponents(f"{self._photons * (self._noise.size / _WANTED_NOISE) ** 2:.0e}")
            warning(
                f"{self._noise.subject(self._blocks)} is mostly noise: its errors are {self._noise.size:.0%} of its "
                f"light. About --photons {enough} would bring that to {_WANTED_NOISE:.0%}. Wider pixels help too."
            )
        if self._missing.count:
            warning(
                f"{self._missing.subject(self._blocks)} lacks up to about {100 * self._missing.size:.2g}% of its "
                "scattered light. Those photons drifted to where they would scatter without end, as in the core of "
                "Ly-alpha, and were not followed."
            )
