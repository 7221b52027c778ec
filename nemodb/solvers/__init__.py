"""Pyomo model to a verified solution, or to the reason why there is none."""

import sys
from contextlib import suppress

# Once Pyomo is loaded, any import of scipy makes it import scipy.stats too, which takes longer than a small solve.
# Nothing needs that: scipy loads its parts on first use. A HiGHS child process loads neither library.
if "pyomo.common.dependencies" in sys.modules and "scipy" not in sys.modules:
    with suppress(AttributeError):
        sys.modules["pyomo.common.dependencies"].scipy._indicator_flag._callback = None
