import json
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest

ROOT = Path(__file__).resolve().parents[3]
SAMPLE = ROOT / "examples/data/prices.csv"
COMMAND = Path(sys.executable).with_name("tailrisk")


def command_line(*arguments):
    """The JSON of the `tailrisk` command that the wheel installed."""
    done = subprocess.run([COMMAND, *map(str, arguments), "--json"], capture_output=True, check=True)
    return json.loads(done.stdout)


def figures(node):
    """The JSON without the messages, which each front words for its own users."""
    if isinstance(node, dict):
        return {key: figures(value) for key, value in node.items() if key not in ("input", "warnings")}
    return [figures(item) for item in node] if isinstance(node, list) else node


@pytest.fixture(scope="session")
def prices():
    return pd.read_csv(SAMPLE, index_col=0, parse_dates=True)
