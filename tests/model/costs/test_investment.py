"""Finance, salvage and annuities at the limits of what can be computed."""

import pytest

import nemodb
from tests.support import power_system


@pytest.mark.parametrize("convention", [[], [("cost_convention", "annuity")]])
def test_a_negative_rate_over_an_endless_life_is_a_clear_error(convention, path):
    case = power_system(path).add(
        CapitalCost=[("R", "coal", 2020, 5)],
        OperationalLife=[("R", "coal", 1e9)],
        DiscountRate=[("R", -0.01)],
        DepreciationMethod=[("R", 1)],
        Setting=convention,
    )
    with pytest.raises(nemodb.ScenarioError, match=r"'coal' in 'R' .* rate of -0.01 .* life of 1e\+09 years"):
        case.solve()
