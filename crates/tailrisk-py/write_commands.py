"""Writes `python/pytailrisk/_commands.py` from the options of the installed package's commands.

Run it after an option changes, so that signatures and docstrings follow. A test fails until then.
"""

import json
import textwrap
from pathlib import Path
from typing import Any

from pytailrisk import _native

TARGET = Path(__file__).parent / "python/pytailrisk/_commands.py"
WIDTH = 110

Entry = dict[str, Any]

TYPES = {
    "switch": "bool",
    "yes_no": "bool",
    "path": "Path",
    "settings": "str | Mapping[str, object]",
    "table": "Table",
    "number_or_table": "float | Table",
    "named_numbers": "str | HasItems",
    "number": "float",
    "integer": "int",
    "date": "Date",
    "text": "str",
    "other": "Value",
}

HEAD = '''"""A function for each command. `write_commands.py` writes this file; edit the commands, not it."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Literal, TypedDict

from ._call import run
from ._result import Report, Result
from ._types import Date, HasItems, Path, Table, Value

if TYPE_CHECKING:
    from typing_extensions import Unpack
'''


def annotation(option: Entry) -> str:
    kind = option["kind"]
    one = f"Literal{json.dumps(option['choices'])}" if kind == "choice" else TYPES[kind]
    if option["many"] and kind not in ("table", "named_numbers"):
        return f"{one} | Iterable[{one}]"
    return one


def described(name: str, text: str, indent: int) -> list[str]:
    text = text.replace("\\", "\\\\").replace('"""', "'''")
    margin = " " * indent
    return textwrap.wrap(f"{name}: {text}", WIDTH, initial_indent=margin, subsequent_indent=margin + "    ")


def option_lines(option: Entry, indent: int) -> list[str]:
    default = f" [default: {option['default']}]" if option["default"] else ""
    return described(option["keyword"], option["help"] + default, indent)


def shared_class(options: list[Entry]) -> list[str]:
    lines = ["class Shared(TypedDict, total=False):", '    """The keywords that all functions share.', ""]
    lines.append("    Attributes:")
    for option in options:
        lines += option_lines(option, 8)
    lines += ['    """', ""]
    return lines + [f"    {option['keyword']}: {annotation(option)} | None" for option in options]


def signature(command: Entry, own: list[Entry], result: str) -> list[str]:
    data = {"required": ["data: Table"], "optional": ["data: Table | None = None"], "none": []}[
        command["data"]
    ]
    keywords = [
        f"{option['keyword']}: {annotation(option)}{'' if option['required'] else ' | None = None'}"
        for option in own
    ]
    parameters = [*data, *(["*"] if own else []), *keywords, "**shared: Unpack[Shared]"]
    return [f"def {function_name(command)}(", *(f"    {line}," for line in parameters), f") -> {result}:"]


def function(command: Entry) -> list[str]:
    own = [option for option in command["options"] if not option["shared"]]
    shared = [option["keyword"] for option in command["options"] if option["shared"]]
    result = "Report" if command["name"] == "report" else "Result"
    lines = [*signature(command, own, result), f'    """{command["about"]}.', "", "    Args:"]
    if command["data"] != "none":
        lines += described(
            "data", "A frame, a series, an array, a list, a path, or a list of frames and paths", 8
        )
    for option in own:
        lines += option_lines(option, 8)
    lines += described("**shared", f"{', '.join(shared)}; see `Shared`", 8)
    lines += ['    """', "    keywords = {"]
    lines += [f'        "{option["keyword"]}": {option["keyword"]},' for option in own]
    data = "None" if command["data"] == "none" else "data"
    return [
        *lines,
        "        **shared,",
        "    }",
        f'    return {result}(run("{command["name"]}", {data}, keywords))',
    ]


def function_name(command: Entry) -> str:
    return str(command["name"]).replace(" ", "_")


def source() -> str:
    """The text of the module."""
    commands = json.loads(_native.catalogue())
    shared = {
        option["keyword"]: option for command in commands for option in command["options"] if option["shared"]
    }
    names = sorted(["Shared", *map(function_name, commands)])
    exported = ["__all__ = [", *(f'    "{name}",' for name in names), "]"]
    blocks = [exported, shared_class(list(shared.values())), *map(function, commands)]
    return HEAD + "\n" + "\n\n\n".join("\n".join(block) for block in blocks) + "\n"


if __name__ == "__main__":
    TARGET.write_text(source(), encoding="utf-8")
