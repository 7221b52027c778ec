"""Every quantity of the model, declared once with its index and meaning. `m[NEW_CAPACITY]` is its ledger.

Limits, costs and results all read quantities from here, so they cannot disagree.
"""

from nemodb.model.base.ledger import Quantity

# Costs
COST = Quantity[str, str, str, str, int]("cost", "r kind asset component y")
"""A cost as it falls due. `kind` is technology, storage, line or fuel; `component` is capital, fixed and so on."""
DISCOUNTED_COST = Quantity[str, str, str, str, int]("discounted cost", "r kind asset component y")
"""The same cost in the objective, with that of the years that y stands for."""
PREFERENCE = Quantity[str, str, str, int]("preference", "r t a y")
"""The discounted weight of an agent's preferences. It is minimised, but is no cost."""
CAPITAL_WEIGHT = Quantity[str, str, int]("capital weight", "r t y")
"""What one unit of capital spent on a technology adds to the objective. Filled only to explain a run."""
SUBSIDY = Quantity[str, str, int]("subsidy", "r t y")
"""Subsidy paid for new capacity."""
VARIABLE_COST_BY_SLICE = Quantity[str, str, int]("variable cost by slice", "r t y")
"""Variable cost of the modes that are priced by slice."""
LEARNING_INVESTMENT = Quantity[str, str, int]("learning investment", "r t y")
"""The rise in cumulative cost along a learning curve."""
CUMULATIVE_CAPACITY = Quantity[str, str, int]("cumulative capacity", "r t y")
"""TL_CCAP0 plus all new capacity so far."""

# Technologies
NEW_CAPACITY = Quantity[str, str, str, int]("new capacity", "r t a y")
"""Capacity built in a year."""
NEW_UNITS = Quantity[str, str, str, int]("units", "r t a y")
"""Whole units built in a year."""
ACCUMULATED_CAPACITY = Quantity[str, str, str, int]("accumulated capacity", "r t a y")
"""Capacity that the model built and that is within its life."""
CAPACITY = Quantity[str, str, str, int | str, int]("capacity", "r t a v y")
"""Capacity in service, residual included."""
KEPT_CAPACITY = Quantity[str, str, str, int | str, int]("kept capacity", "r t a v y")
"""Capacity that could be closed early but is not."""
RETIRED_CAPACITY = Quantity[str, str, str, int]("retired capacity", "r t a y")
"""Capacity that is within its life but closed."""
ACTIVITY = Quantity[str, str, str, str, int | str, str, int]("activity", "r n t a v m y")
"""Activity over the year."""
RATE_OF_ACTIVITY = Quantity[str, str, str, str, int]("rate of activity", "r l t m y")
"""Rate of activity in a step. Filled only for custom constraints."""
PRODUCTION = Quantity[str, str, str, int]("production", "r t f y")
"""Production over the year. Filled only for custom constraints."""
USE = Quantity[str, str, str, int]("use", "r t f y")
"""Use over the year. Filled only for custom constraints."""

# Balances
UNMET_DEMAND = Quantity[str, str, int]("unmet demand", "r f y")
"""Demand that is not met."""
UNMET_DEMAND_COST = Quantity[str, str, int]("unmet demand cost", "r f y")
"""Its cost."""
SHORTFALL_PENALTY = Quantity[str, str, int]("shortfall penalty", "r f y")
"""With --capacity-from, the discounted weight of unmet demand that has no cost. It is minimised too."""
CURTAILMENT = Quantity[str, str, int]("curtailment", "r f y")
"""Surplus of a fuel that has a CurtailmentCost."""
CURTAILMENT_COST = Quantity[str, str, int]("curtailment cost", "r f y")
"""Its cost."""
EMISSION = Quantity[str, str, str, str, int]("emission", "r t e m y")
"""Emissions of a technology's mode."""
EMISSION_PENALTY = Quantity[str, str, str, int]("penalty", "r t e y")
"""The penalty on them."""
EXOGENOUS_EMISSION = Quantity[str, str, int]("exogenous emission", "r e y")
"""Yearly emissions from outside the model."""
MODEL_PERIOD_EXOGENOUS_EMISSION = Quantity[str, str]("model period exogenous emission", "r e")
"""Further ones, over all years."""

# Storage
NEW_STORAGE_CAPACITY = Quantity[str, str, int]("new storage capacity", "r s y")
"""Storage capacity built in a year."""
ACCUMULATED_STORAGE_CAPACITY = Quantity[str, str, int]("accumulated storage capacity", "r s y")
"""Storage that the model built and that is within its life."""
STORAGE_CAPACITY = Quantity[str, str, int]("storage capacity", "r s y")
"""Storage capacity in service, residual included."""
LOWEST_LEVEL = Quantity[str, str, int]("lowest level", "r s y")
"""The lowest level that MinStorageCharge allows."""
LEVEL = Quantity[str, str, str, str, int]("level", "r n s l y")
"""The level after a slice."""
GROUP_LEVEL = Quantity[str, str, str, str, str, str, int]("group level", "r n s edge tg1 tg2 y")
"""The level at the start or the end of a group of slices."""
YEAR_END_LEVEL = Quantity[str, str, str, str, int]("year-end level", "r n s a y")
"""The level at the end of a year."""
INHERITED_LEVEL = Quantity[str, str, str, str, int]("inherited level", "r n s a y")
"""What is left for the next year, after all the years that y stands for."""

# Networks
LINE_BUILT = Quantity[str, int]("line built", "tr y")
"""The share of a candidate line that is built in a year."""
LINE_EXISTS = Quantity[str, int]("line exists", "tr y")
"""The share of a line that is in service."""
LINE_VARIABLE_COST = Quantity[str, str, int]("line variable cost", "r tr y")
"""The cost of what a line carries."""
VOLTAGE_ANGLE = Quantity[str, str, int]("angle", "n l y")
"""Voltage angle at a node."""

# Policy
RESERVE_CAPACITY = Quantity[str, str, int]("reserve capacity", "r f y")
"""Capacity that counts towards a reserve margin, in energy a year."""
USER_CONSTRAINT_TERM = Quantity[str, str, int, int]("user constraint", "uc nature number y")
"""A term of a user constraint over the horizon."""
