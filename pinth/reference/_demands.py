"""What a full expansion takes, so that one too large is refused before GMP aborts the process."""

from math import log2, sqrt

from pinth.costs import table
from pinth.costs.speeds import product
from pinth.costs.table import Demand, Times
from pinth.support.system import GMP_BITS, free_memory
from pinth.support.wording import either, size_text


def use_extraction() -> str:
    """The advice for an expansion that does not fit."""
    call = either("pinth.digits(start, count)", "`pinth digits START --count N`")
    return f"{call} extracts digits in bounded memory"


def seconds(demand: Demand, bits: int, threads: int, times: Times) -> float:
    products = product(bits) * max(log2(bits + 1) - table.FREE_LEVELS, 1)
    alone = times.expansion_start + times.expansion_bit * bits + times.gmp_product * products
    shared = demand.parallel * sqrt(min(bits / table.SHARING_BITS, 1))
    return demand.time * alone * (1 - shared + shared / threads)


def size(demand: Demand, bits: int, threads: int) -> int:
    """Bytes. Threads hold the temporaries of their products at the same time."""
    crowd = 1 + table.CROWDING * min(threads - 1, 3)
    fixed = table.SHARED_MEMORY + threads * table.THREAD_MEMORY
    growth = max(log2(bits + 1) / log2(table.GROWING_FROM), 1) if demand.grows else 1
    return fixed + int(demand.memory * growth * crowd * 16) * bits // 128


def most_bits(demand: Demand) -> int:
    """An mpz has under GMP_BITS bits, and splitting makes numbers longer than its result.

    At the peak the longest is there with its factors and GMP's scratch, so it is under a quarter of
    the memory. A user's formula has 288 degree / drop of memory, and products of 72 at most.
    """
    return min(int(GMP_BITS / max(8, demand.memory / 4)), demand.most_bits)


def require(demand: Demand, bits: int) -> None:
    need = size(demand, bits, 1)
    room = free_memory(0)
    if need > room:
        raise MemoryError(
            f"the expansion needs {size_text(need)}, and this process can have "
            f"{size_text(room)}; {use_extraction()}"
        )
    if bits > (most := most_bits(demand)):
        raise MemoryError(
            f"GMP's numbers limit this expansion to {most:,} bits; {use_extraction()}"
        )
