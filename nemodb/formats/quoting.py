"""Puts an apostrophe before exported text that a spreadsheet would run or rewrite, and takes it off on import."""

import re

_PLAIN_NUMBER = re.compile(r"-?(0|[1-9][0-9]{0,14})(\.[0-9]{0,8}[1-9])?")
# What a spreadsheet would run as a formula, or rewrite as a number or a date: =A1, 007, 1e5, 1-2.
_REWRITTEN = re.compile(r"[=+\-@].*|[0-9.]*[0-9][0-9.]*([eE][+-]?[0-9]+|%)?|[0-9]+([-/:][0-9]+)+", re.DOTALL)


def quoted(text: str, typed: bool) -> str:
    """`text` as it is written. `typed` says that the file has a type for text, as a workbook does and CSV does not."""
    if text != text.rstrip() or (text.endswith("'") and _needs_quote(text, typed)):
        return f"'{text}'"
    return f"'{text}" if _needs_quote(text, typed) else text


def unquoted(cell: str, typed: bool) -> str:
    """Undoes `quoted`. An apostrophe that `quoted` would not have written, as in 's-Hertogenbosch, stays."""
    if cell.startswith("'"):
        for text in (cell[1:-1], cell[1:]):
            if quoted(text, typed) == cell:
                return text
    return cell


def _needs_quote(text: str, typed: bool) -> bool:
    bare = text.strip("'") if text.startswith("'") else text
    if not bare or bare != bare.strip():
        return True
    return not typed and bool(_REWRITTEN.fullmatch(bare)) and not _PLAIN_NUMBER.fullmatch(text)
