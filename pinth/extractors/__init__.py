"""The methods that give digits without those before them.

A method is entered here and nowhere else. job.py says what each provides.
"""

from pinth.extractors.binary import terms
from pinth.extractors.binary.primes import BBP_PRIMES
from pinth.extractors.gourdon.lanes import GOURDON
from pinth.extractors.gourdon.paper import PAPER
from pinth.extractors.gourdon.tree import TREE
from pinth.extractors.job import Extractor
from pinth.extractors.madhava.method import MADHAVA
from pinth.extractors.modular import MODULAR
from pinth.extractors.multiples import with_multiples
from pinth.extractors.plouffe import PLOUFFE

_FOR_SERIES: dict[str, Extractor] = {
    "gourdon": GOURDON,
    "gourdon-tree": TREE,
    "gourdon-paper": PAPER,
    "bbp": terms.extractor("bbp"),
    "bellard": terms.extractor("bellard"),
    "bbp-primes": BBP_PRIMES,
    "plouffe": PLOUFFE,
    "madhava": MADHAVA,
}
# A caller may name these. "modular" is left to "auto", since it serves only rational numbers.
NAMED_EXTRACTORS = tuple(_FOR_SERIES)

EXTRACTORS = {name: with_multiples(each) for name, each in _FOR_SERIES.items()}
EXTRACTORS["modular"] = MODULAR
