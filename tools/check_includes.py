"""Checks that the kernels' includes go one way, and that only system/ calls the system.

Run it from the top of the checkout. It prints each include that breaks a rule.
"""

import re
import sys
from collections.abc import Iterator
from pathlib import Path

# A file may include those of its own layer, and of the layers before it.
LAYERS = [
    "word.h",
    "system",
    "lanes",
    "transform",
    "workspace",
    "numbers",
    "trees",
    "primes",
    "powers",
    "correction",
    "logarithms",
    "plouffe",
    "theorem2",
    "expansion",
    "madhava",
    "targets",
]
# The headers of the compiler and of standard C that are the same on every system.
PORTABLE = {
    "arm_neon.h",
    "immintrin.h",
    "sanitizer/asan_interface.h",
    "stddef.h",
    "stdint.h",
    "stdlib.h",
    "string.h",
}
INCLUDE = re.compile(r'^\s*#\s*include\s*(["<])([^">]+)', re.MULTILINE)


def faults(kernels: Path) -> Iterator[str]:
    """A message for each include below the folder `kernels` that breaks a rule."""
    for path in sorted(kernels.rglob("*.[ch]")):
        layer = path.relative_to(kernels).parts[0]
        if layer not in LAYERS:
            yield f"{path}: {layer} is not among the layers"
            continue
        allowed = LAYERS[: LAYERS.index(layer) + 1]
        for bracket, name in INCLUDE.findall(path.read_text(encoding="utf-8")):
            if bracket == "<":
                if layer != "system" and name not in PORTABLE:
                    yield f"{path}: only system/ may include <{name}>"
            elif name.partition("/")[0] not in allowed:
                yield f"{path}: {name} is not in a layer up to {layer}"


if __name__ == "__main__":
    sys.exit("\n".join(faults(Path("pinth/kernels"))) or None)
