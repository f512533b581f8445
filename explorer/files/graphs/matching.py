"""Finding the node that the end of an edge names."""

import re
from collections.abc import Sequence

import numpy as np

from explorer.files.tables.table import fold
from solvers.arrays import Ints


def find_nodes(ends: np.ndarray, names: Sequence[str]) -> Ints:
    """The index in `names` of each of `ends`, or −1.

    A name that is not there as written may differ in letter case, spacing or a whole number's zeros, if that
    leaves just one node.

    >>> find_nodes(np.array(["ada", "7.0", "01", "1.0", "Bo"], object), ["Ada", "007", "1", "01"]).tolist()
    [0, 1, 3, -1, -1]
    """
    import pandas as pd

    codes, distinct = pd.factorize(ends.ravel())
    exact = {name: index for index, name in enumerate(names) if name}
    found = np.array([exact.get(end, -1) for end in distinct], np.int64)
    if (lost := np.flatnonzero(found < 0)).size:
        near: dict[str, int] = {}
        for name, index in exact.items():
            key = _plain(name)
            near[key] = -1 if key in near else index
        found[lost] = [near.get(_plain(end), -1) for end in distinct[lost]]
    return found[codes].reshape(ends.shape)


def _plain(name: str) -> str:
    whole = re.fullmatch(r"0*([0-9]+)(?:[.,]0+)?", name)
    return whole[1] if whole else fold(name)
