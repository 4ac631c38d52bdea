"""Tail risk of financial returns: a function for each command of `tailrisk`, and its distributions.

    import pytailrisk as tr

    print(tr.tail(prices))                     # tail index, value at risk and expected shortfall
    tr.portfolio(prices, weights={"KO": 0.6, "AAPL": 0.4}).es

Every function takes a pandas or Polars frame or series, a NumPy array, a list or a path, and gives a
`Result`. What cannot be answered raises `Error`. What is doubtful is a `TailRiskWarning`.
"""

from ._call import TailRiskWarning as TailRiskWarning
from ._commands import *  # noqa: F403
from ._distributions import GEV as GEV
from ._distributions import GPD as GPD
from ._distributions import Stable as Stable
from ._fields import Fields as Fields
from ._model import Model as Model
from ._native import VERSION as _VERSION
from ._native import Error as Error
from ._result import Report as Report
from ._result import Result as Result

__version__ = _VERSION
