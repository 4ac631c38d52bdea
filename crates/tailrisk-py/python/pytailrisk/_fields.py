"""JSON objects whose fields are attributes."""

import copy
from collections.abc import Iterator, Mapping
from typing import Any


class Fields(Mapping[str, Any]):
    """A part of a result. A field is an attribute and an item: `fit.alpha`, `fit["alpha"]`."""

    def __init__(self, fields: dict[str, Any]) -> None:
        self._fields = fields

    def __getattr__(self, name: str) -> Any:
        # While it is unpickled, an object has no `_fields` yet.
        if name.startswith("_") or name not in self._fields:
            raise AttributeError(f"{type(self).__name__} has no field {name!r}")
        return self[name]

    def __getitem__(self, name: str) -> Any:
        return _wrapped(self._fields[name])

    def __iter__(self) -> Iterator[str]:
        return iter(self._fields)

    def __len__(self) -> int:
        return len(self._fields)

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *self._fields]

    def __repr__(self) -> str:
        return f"Fields({self._fields!r})"

    def to_dict(self) -> dict[str, Any]:
        """The fields as plain dictionaries and lists. As in JSON, an infinite value is None."""
        return copy.deepcopy(self._fields)


def _wrapped(value: Any) -> Any:
    if isinstance(value, dict):
        return Fields(value)
    return [_wrapped(item) for item in value] if isinstance(value, list) else value
