"""A colour for each name. It depends on the scenario's sets alone, so it holds across charts and across variants."""

import re
from collections import Counter
from collections.abc import Iterable, Mapping
from colorsys import hls_to_rgb, rgb_to_hls

COMPONENT_COLOURS = {
    "capital": "#2b6cb0",
    "finance": "#6db6e3",
    "fixed": "#2aa198",
    "variable": "#e8833a",
    "emission penalty": "#4d4d55",
    "curtailment": "#c9a227",
    "unmet demand": "#d1495b",
    "subsidy": "#9467bd",
    "salvage": "#a8cf8e",
}
# The first pattern that a name or its description matches gives the colour that readers expect.
_CUSTOMARY = {
    "batter|bess|storage|pumped": "#9467bd",
    "hydrogen|electroly|power.?to|synth": "#d873b8",
    "heat.?pump": "#2aa198",
    "offshore|floating": "#2b6cb0",
    "wind|wnd": "#6db6e3",
    "solar|sol$|sol[^a-z]|pv|csp": "#f5c431",
    "hydro|hyd|water": "#1b8a9c",
    "nuclear|nuc|uran": "#c2477f",
    "bio|wood|pellet|waste|digest": "#62a544",
    "geo": "#a8552f",
    "coal|coa$|coa[^a-z]|lignite": "#4d4d55",
    "oil|diesel|hfo|lfo|petrol|gasoline": "#8a6d52",
    "gas|ngs|ccgt|ocgt": "#e8833a",
    "electricity|elc": "#4c78a8",
    "^heat$": "#d1495b",
}
_OTHERS = ("#d1495b", "#4c78a8", "#59a14f", "#b279a2", "#76b7b2", "#c9a227", "#9c755f", "#ff9da7", "#5c5fb8", "#8f9d2a")
# Later users of one colour get other shades of it: (change of hue, change of lightness).
_SHADES = ((0, 0), (0.0, -0.22), (0.01, 0.2), (-0.05, -0.1), (-0.06, 0.12), (0.08, 0.04), (-0.09, -0.08))


def colours(names: Iterable[str], descriptions: Mapping[str, str]) -> dict[str, str]:
    """Earlier names get the purer shades, and neighbours differ the most."""
    found: dict[str, str] = {}
    uses: Counter[str] = Counter()
    others = 0
    for name in dict.fromkeys(names):
        base = _customary(name) or _customary(descriptions.get(name, ""))
        if base is None:
            base, others = _OTHERS[others % len(_OTHERS)], others + 1
        found[name] = _shade(base, uses[base])
        uses[base] += 1
    return found


def _customary(text: str) -> str | None:
    # Not in the middle of a word, or a boiler would be oil. Codes in capitals, such as PWRHYD001, have no words.
    start = "" if text.isupper() else "(?<![a-z])"
    return next(
        (colour for words, colour in _CUSTOMARY.items() if re.search(f"{start}(?:{words})", text.lower())), None
    )


def _shade(base: str, number: int) -> str:
    rounds, step = divmod(number, len(_SHADES))
    hue, lightness, saturation = rgb_to_hls(*(part / 255 for part in bytes.fromhex(base[1:])))
    turn, lighten = _SHADES[step]
    lightness = min(0.85, max(0.18, lightness + lighten))
    rgb = hls_to_rgb((hue + turn + 0.006 * rounds) % 1, lightness, saturation * 0.75 ** (rounds % 3))
    return "#" + bytes(round(255 * part) for part in rgb).hex()
