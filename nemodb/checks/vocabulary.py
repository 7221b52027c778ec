"""Guesses what a fuel or technology is from the words in its name and description.

The tables do not say whether a fuel is energy or kilometres, nor whether a plant is a heat pump. A guess only ever
decides whether a warning is given.
"""

import re

from nemodb.query.scenario import Scenario
from nemodb.query.tree import Member

ELECTRICITY = re.compile(r"\b(elec|electricity|elc|power|strom)\b")
HEAT = re.compile(r"\b(heat|heating|steam|hot water)\b")
FOSSIL = re.compile(
    r"\b(coal|lignite|peat|gas|ngs|lng|lpg|oil|hfo|lfo|diesel|dsl|petrol|gasoline|kerosene|ccgt|ocgt)\b"
)
OTHER_ENERGY = re.compile(r"\b(hydrogen|h 2|methane|biogas|biomass|wood|pellets?|fuel)\b")
HEAT_PUMP = re.compile(r"pump|\b([ag]s)?hp\b|chiller|geotherm|solar")
WEATHER = re.compile(r"\b(solar|pv|photovoltaics?|wind)\b")
BACKSTOP = re.compile(r"back ?stop|unmet|unserved|shortage|slack|dummy")
CLEAN = re.compile(r"bio|syn|green|renewable|hydrogen|\bh 2\b|\bto gas\b|ccs|capture|storage")


def words(scenario: Scenario, table: str, member: Member) -> str:
    """The name and description as words in lower case: 'naturalGas_01' becomes 'natural gas 01'."""
    record = scenario.record(table, member)
    text = f"{member} {(record and record['desc']) or ''}"
    return " ".join(re.findall(r"[A-Z]+(?![a-z])|[A-Z]?[a-z]+|\d+", text)).lower()
