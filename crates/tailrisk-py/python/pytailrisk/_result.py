"""What the functions give."""

import html
import json
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from . import _native
from ._fields import Fields
from ._model import Model
from ._native import Error

if TYPE_CHECKING:
    import pandas as pd


class Result(Fields):
    """A command's answer. It prints as the command's tables, and its JSON fields are its attributes.

    `warnings` lists the reasons for doubt, and `input` says how the data were read. Where it has `series`,
    `result["AAPL"]` is that series' part.
    """

    def __init__(self, outcome: _native.Outcome) -> None:
        super().__init__(json.loads(outcome.json))
        self._rows_path = outcome.rows_path
        self._summary = outcome.summary
        self._html = outcome.html
        self._models: Mapping[str, _native.Model] = dict(outcome.models)

    def __getitem__(self, name: str) -> Any:
        if name in self._fields:
            return super().__getitem__(name)
        for series in self._fields.get("series") or []:
            if isinstance(series, dict) and series.get("name") == name:
                return Fields(series)
        raise KeyError(name)

    def fitted(self, name: str | None = None) -> Model:
        """A series' fit by `tail`, `fit_garch` or `fit_gpd`, with its methods. One series needs no name.

        Updating it leaves this result as it is.
        """
        if not self._models:
            raise Error("only tail, fit_garch and fit_gpd give models")
        if name is None and len(self._models) == 1:
            [name] = self._models
        if name is None or name not in self._models:
            raise Error(f"name one of the fitted series: {', '.join(self._models)}")
        return Model(self._models[name])

    def to_columns(self) -> dict[str, list[Any]]:
        """The main table, as a list for each column. `polars.DataFrame` takes it."""
        columns: dict[str, list[Any]] = json.loads(_native.columns(json.dumps(self._fields), self._rows_path))
        return columns

    def to_frame(self) -> "pd.DataFrame":
        """The main table as a pandas frame, indexed by name or date where those tell the rows apart."""
        import pandas as pd

        frame = pd.DataFrame(self.to_columns())
        if "date" in frame:
            frame["date"] = pd.to_datetime(frame["date"])
        for label in ("name", "date"):
            if label in frame and frame[label].is_unique:
                return frame.set_index(label)
        return frame

    def to_csv(self) -> str:
        """The main table as the text that the command's `--csv` prints."""
        return _native.csv(json.dumps(self._fields), self._rows_path)

    def __repr__(self) -> str:
        return self._summary.rstrip("\n")

    def _repr_html_(self) -> str:
        return self._html


class Report(Result):
    """The report's summary, with its whole page in `html`. A notebook shows the page."""

    def __init__(self, outcome: _native.Outcome) -> None:
        super().__init__(outcome)
        self.html = outcome.page or ""

    def _repr_html_(self) -> str:
        # A frame keeps the page's styles apart from the notebook's.
        page = html.escape(self.html)
        return f'<iframe sandbox srcdoc="{page}" style="width: 100%; height: 80vh; border: 0"></iframe>'
