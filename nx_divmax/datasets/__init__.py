"""Networks to try the package on. Each is a `networkx.Graph` with the node attribute "exposure".

`karate`, `two_camps` and `camps` work offline. `books`, `blogs` and `retweet` download their files
once, into the folder that the environment variable ``NX_DIVMAX_DATA`` names, or else the user's
cache.

>>> import nx_divmax as dm
>>> dm.diversity_index(dm.datasets.karate(), weight=None)
44.0
"""

from ._real import blogs, books, karate, retweet
from ._two_camps import camps, two_camps
from ._variants import continuous, shuffled

__all__ = ["blogs", "books", "camps", "continuous", "karate", "retweet", "shuffled", "two_camps"]
