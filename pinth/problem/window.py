"""Which digits are wanted: all that an extractor knows of a request."""

from dataclasses import dataclass

from pinth.problem.constants import PI, Constant

# In base 32 this is bit 7.5e18: exponents and moduli stay under 2**63.
LAST_BINARY_POSITION = 15 * 10**17
# Gourdon's N is then under 2**47 in every base, as the kernels need.
LAST_POSITION = 10**13
# A modular power has no limit of its own. This keeps the prices within floats.
LAST_RATIONAL_POSITION = 10**100


@dataclass(eq=False, repr=False)
class Window:
    """`count` digits from position `start` on."""

    start: int
    count: int
    base: int = 10
    constant: Constant = PI

    @property
    def end(self) -> int:
        """The last position wanted."""
        return self.start + self.count - 1

    @property
    def shift(self) -> int:
        """The digits wanted after the point lead the fraction of base**shift times the constant."""
        return max(self.start - 1, 0)

    @property
    def places(self) -> int:
        """How many of the digits wanted come after the point."""
        return max(self.end - self.shift, 0)

    def covers(self, other: "Window") -> bool:
        """Whether the other's digits are among these."""
        same = self.constant is other.constant and self.base == other.base
        return same and self.start <= other.start and other.end <= self.end

    @property
    def binary(self) -> bool:
        return self.base.bit_count() == 1
