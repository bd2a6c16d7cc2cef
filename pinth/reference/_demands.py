"""What a full expansion takes, so that one too large is refused before GMP aborts the process."""

from math import log2, sqrt

from pinth.costs import table
from pinth.costs.speeds import product
from pinth.costs.table import Demand, Times
from pinth.support.machine import free_memory
from pinth.support.wording import size_text

# An mpz has at most 2**31 limbs, and splitting makes numbers some times longer than its result.
MOST_BITS = 1 << 34
USE_EXTRACTION = "pinth.digits(start, count) extracts digits in bounded memory"


def seconds(demand: Demand, bits: int, threads: int, times: Times) -> float:
    products = product(bits) * max(log2(bits + 1) - table.FREE_LEVELS, 1)
    alone = times.expansion_start + times.expansion_bit * bits + times.gmp_product * products
    shared = demand.parallel * sqrt(min(bits / table.SHARING_BITS, 1))
    return demand.time * alone * (1 - shared + shared / threads)


def size(demand: Demand, bits: int, threads: int) -> int:
    """Bytes. Threads hold the temporaries of their products at the same time."""
    crowd = 1 + table.CROWDING * min(threads - 1, 3)
    fixed = table.SHARED_MEMORY + threads * table.THREAD_MEMORY
    return fixed + int(demand.memory * crowd * 16) * bits // 128


def require(demand: Demand, bits: int) -> None:
    need, room = size(demand, bits, 1), free_memory(0)
    if need > room:
        raise MemoryError(
            f"the expansion needs {size_text(need)}, and this process can have "
            f"{size_text(room)}; {USE_EXTRACTION}"
        )
    if bits > MOST_BITS:
        raise MemoryError(f"GMP's numbers limit an expansion to 2**34 bits; {USE_EXTRACTION}")
