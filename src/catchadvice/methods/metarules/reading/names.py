"""Names as people vary them."""

import re
import unicodedata

ALIASES = {"gt": "gene_tagging", "pops": "pop", "hsps": "hsp"}


def plain(name: str) -> str:
    """
    >>> plain("Gene tagging."), plain("\uff23PUE")
    ('gene_tagging', 'cpue')
    """
    return re.sub(r"[\W_]+", "_", unicodedata.normalize("NFKC", name)).strip("_").casefold()
