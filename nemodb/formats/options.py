"""A format's options are the keyword arguments of its reader or writer."""

import inspect
import math
from collections.abc import Callable, Mapping
from types import NoneType, UnionType
from typing import Any, Literal, Union, get_args, get_origin, get_type_hints

from nemodb.problems import NemodbError, suggest

SWITCHES = {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False}
_WANTED = {bool: "true or false", int: "a whole number", float: "a number"}


def checked_options(function: Callable[..., Any], format: str, options: Mapping[str, object]) -> dict[str, object]:
    """The options, with text from the command line turned into the types that `function` declares."""
    parameters = inspect.signature(function).parameters.values()
    known = [parameter.name for parameter in parameters if parameter.default is not parameter.empty]
    hints = get_type_hints(function)
    checked = {}
    for given, value in options.items():
        name = given.replace("-", "_")
        if name not in known:
            listing = f"Its options are: {', '.join(known)}." if known else "It has none."
            raise NemodbError(f"The format {format} has no option {given!r}. {listing}{suggest(name, known)}")
        checked[name] = _convert(name, value, hints[name]) if isinstance(value, str) else value
    return checked


def _convert(name: str, text: str, hint: Any) -> object:
    kinds = get_args(hint) if get_origin(hint) in (Union, UnionType) else (hint,)
    kind = str if str in kinds else next(kind for kind in kinds if kind is not NoneType)
    if get_origin(kind) is Literal:
        if text not in get_args(kind):
            raise NemodbError(f"The option {name} is {text!r}. Write one of: {', '.join(get_args(kind))}.")
        return text
    try:
        value: Any = SWITCHES[text.lower()] if kind is bool else kind(text)
        if kind is float and not math.isfinite(value):
            raise ValueError(text)
    except KeyError, ValueError:
        raise NemodbError(f"The option {name} is {text!r}. Write {_WANTED[kind]}.") from None
    return value
