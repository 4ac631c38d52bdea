"""Calls a command: hands over its tables, writes its keywords as text, and raises its warnings."""

import datetime
import json
import os
import warnings
from collections.abc import Iterable, Mapping
from functools import cache
from typing import Any, TypedDict

import numpy as np

from . import _native
from ._frames import columns_of, is_frame
from ._native import Error
from ._result import Result

# A result holds them all; thousands would bury a notebook.
MOST_WARNINGS_RAISED = 20


class TailRiskWarning(UserWarning):
    """A reason to doubt a result, or the way in which its input was read."""


class Option(TypedDict):
    """The part of the catalogue's entry that a call needs."""

    keyword: str
    kind: str
    many: bool


@cache
def _options(command: str) -> dict[str, Option]:
    entry = next(entry for entry in json.loads(_native.catalogue()) if entry["name"] == command)
    return {option["keyword"]: option for option in entry["options"]}


def run(command: str, data: object, keywords: Mapping[str, object]) -> _native.Outcome:
    """Runs the command. A keyword that is None keeps its default."""
    call, options = _native.Call(command), _options(command)
    for name in [] if data is None else _tables(call, "data", data):
        call.file(name)
    for keyword, value in keywords.items():
        if keyword not in options:
            raise TypeError(f"{command.replace(' ', '_')}() got an unexpected keyword argument {keyword!r}")
        if value is not None:
            _give(call, options[keyword], value)
    outcome = call.run()
    if not keywords.get("quiet"):
        _warn(outcome.warnings)
    return outcome


def _warn(messages: list[str]) -> None:
    raised = messages[:MOST_WARNINGS_RAISED]
    if len(messages) > len(raised):
        raised.append(f"{len(messages) - len(raised)} more are in the result's `warnings`")
    for message in raised:
        # Past this function, `run` and the command's function lies the user's line.
        warnings.warn(message, TailRiskWarning, stacklevel=4)


def _give(call: _native.Call, option: Option, value: Any) -> None:
    keyword, kind = option["keyword"], option["kind"]
    if kind == "switch":
        if not isinstance(value, (bool, np.bool_)):
            raise Error(f"{keyword} is {value!r}, but must be True or False")
        if value:
            call.switch(keyword)
    elif kind == "table" or (kind == "number_or_table" and not np.isscalar(value)):
        call.values(keyword, _tables(call, keyword, value))
    elif kind == "settings" and isinstance(value, Mapping):
        call.value(
            keyword, " ".join(f"{name.replace('_', '-')}={_text(item)}" for name, item in value.items())
        )
    elif option["many"] and (items := _items(kind, value)) is not None:
        if not items:
            raise Error(f"{keyword} is empty; leave it out, or give at least one value")
        call.values(keyword, items)
    else:
        call.value(keyword, _text(value))


def _items(kind: str, value: Any) -> list[str] | None:
    """The several values of an option, or None if this is one value."""
    if kind == "named_numbers" and hasattr(value, "items"):
        return [f"{name}={_text(number)}" for name, number in value.items()]
    is_one_range = kind == "other" and _is_range(value)
    if isinstance(value, str) or is_one_range or not isinstance(value, Iterable):
        return None
    return [_text(item) for item in value]


def _is_range(value: object) -> bool:
    return isinstance(value, tuple) and len(value) == 2 and not any(isinstance(end, tuple) for end in value)


def _text(value: Any) -> str:
    """The value as it would be typed on the command line. A float's text keeps every bit."""
    if _is_range(value):
        return ":".join(map(_text, value))
    if isinstance(value, (bool, np.bool_)):
        return "yes" if value else "no"
    if isinstance(value, datetime.date):
        return value.isoformat()[:10]
    if isinstance(value, np.datetime64):
        return str(value.astype("datetime64[D]"))
    if isinstance(value, (float, np.floating)):
        return repr(float(value)).removesuffix(".0")
    return os.fspath(value) if isinstance(value, os.PathLike) else str(value)


def _tables(call: _native.Call, name: str, value: Any) -> list[str]:
    """The names by which the call knows one table, or a list of files and frames."""
    if isinstance(value, (list, tuple)) and value and all(map(_is_whole_table, value)):
        return [_table(call, f"{name} {number}", item) for number, item in enumerate(value, 1)]
    return [_table(call, name, value)]


def _is_whole_table(value: object) -> bool:
    return isinstance(value, (str, os.PathLike, Result)) or is_frame(value)


def _table(call: _native.Call, name: str, value: Any) -> str:
    if isinstance(value, (str, os.PathLike)):
        return os.fsdecode(value)
    return call.hold(name, columns_of(value))
