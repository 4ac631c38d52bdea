"""Each function gives what the command line gives."""

import datetime
import inspect
import json
import re
import subprocess

import numpy as np
import pandas as pd
import pytest
from conftest import COMMAND, ROOT, SAMPLE, command_line, figures

import pytailrisk as tr
import sample
import write_commands
from pytailrisk import _native

CALLS = [
    ("tail", {"k": "5%", "p": 0.001, "horizon": 2}, "--k 5% --p 0.001 --horizon 2"),
    (
        "tail",
        {"from_": datetime.date(2015, 1, 1), "columns": ["PG", "KO"]},
        "--from 2015-01-01 --columns PG,KO",
    ),
    ("fit garch", {"gjr": True, "innovations": "t", "columns": "KO"}, "--gjr --innovations t --columns KO"),
    ("fit gev", {"periods": np.array([6, 60])}, "--periods 6,60"),
    ("fit gpd", {"clusters": True, "to": pd.Timestamp("2010-06-30")}, "--clusters --to 2010-06-30"),
    ("fit stable", {}, ""),
    ("gof", {"columns": "KO", "resamples": 19, "seed": 7}, "--columns KO --resamples 19 --seed 7"),
    ("equal", {"market": "SP500"}, "--market SP500"),
    ("diversify", {"market": "SP500"}, "--market SP500"),
    ("rank", {"resamples": 20, "from_": "2018-01-01"}, "--resamples 20 --from 2018-01-01"),
    ("chi", {"market": "SP500"}, "--market SP500"),
    (
        "sort",
        {"market": "SP500", "test": (2020, 2021), "portfolios": 200},
        "--market SP500 --test 2020:2021 --portfolios 200",
    ),
    ("backtest", {"columns": "KO", "from_": "2017-01-01"}, "--columns KO --from 2017-01-01"),
    (
        "portfolio",
        {
            "weights": {"KO": 1.5, "AAPL": -0.5},
            "replay": ("2020-02-19", "2020-03-23"),
            "shock": {"SP500": -0.2},
        },
        "--weights KO=1.5,AAPL=-0.5 --replay 2020-02-19:2020-03-23 --shock SP500=-0.2",
    ),
]


@pytest.mark.parametrize(("command", "keywords", "flags"), CALLS)
def test_a_frame_gives_the_figures_of_the_file(prices, command, keywords, flags):
    result = getattr(tr, command.replace(" ", "_"))(prices, **keywords)
    assert figures(result.to_dict()) == figures(command_line(*command.split(), SAMPLE, *flags.split()))


def test_a_command_without_data():
    theirs = command_line("disaster", "--chi", "0,0.5", "--fall", "0.2")
    assert figures(tr.disaster(chi=[0, 0.5], fall=0.2).to_dict()) == figures(theirs)


def test_options_read_a_frame_and_premia_their_result(prices, tmp_path):
    quotes, chains, table = sample.quotes(days=300), tmp_path / "chains.csv", tmp_path / "table.csv"
    quotes.to_csv(chains, index=False)
    implied = tr.options(quotes.drop(columns="spot"), spot=prices.SP500, rate=0.0)
    theirs = command_line("options", chains, "--spot", f"{SAMPLE}:SP500", "--rate", "0")
    assert figures(implied.to_dict()) == figures(theirs)
    table.write_text(implied.to_csv())
    theirs = command_line("premia", table, "--prices", f"{SAMPLE}:SP500")
    assert figures(tr.premia(implied, prices=prices.SP500).to_dict()) == figures(theirs)


def test_side_tables_may_be_in_memory(prices, tmp_path):
    book = pd.Series({"KO": 2e6, "XOM": -5e5})
    book.to_csv(tmp_path / "book.csv", header=["amount"], index_label="name")
    theirs = figures(command_line("portfolio", SAMPLE, "--positions", tmp_path / "book.csv"))
    for positions in book, book.to_dict(), book.reset_index(), tmp_path / "book.csv":
        assert figures(tr.portfolio(prices, positions=positions).to_dict()) == theirs

    stocks = prices.drop(columns="SP500")
    firms = pd.DataFrame({"size": np.log(stocks.iloc[0]), "growth": np.log(stocks.iloc[-1] / stocks.iloc[0])})
    firms.to_csv(tmp_path / "firms.csv", index_label="name")
    theirs = command_line("drivers", SAMPLE, "--market", "SP500", "--firms", tmp_path / "firms.csv")
    assert figures(tr.drivers(prices, market="SP500", firms=firms).to_dict()) == figures(theirs)


def test_names_keep_their_commas_and_dashes(prices):
    renamed = prices.rename(columns={"KO": "Coca-Cola, Inc.", "PG": "--json"})
    result = tr.portfolio(renamed, weights={"Coca-Cola, Inc.": 0.5, "--json": 0.5})
    assert result.es == tr.portfolio(prices, weights="KO=0.5,PG=0.5").es


def test_the_report_shows_inline_and_is_written_only_on_request(prices, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    small = prices[["KO", "PG"]].rename(columns={"KO": '<b>"KO"'}).loc["2018":]
    report = tr.report(small)
    assert not list(tmp_path.iterdir())
    assert "<svg" in report.html and '<b>"KO"' not in report.html
    assert re.fullmatch(r'<iframe sandbox srcdoc="[^"<]+" style="[^"]+"></iframe>', report._repr_html_())
    assert tr.report(small, output=tmp_path / "risk.html").html == (tmp_path / "risk.html").read_text()


def test_every_command_has_a_current_documented_function():
    assert write_commands.TARGET.read_text() == write_commands.source(), "run write_commands.py"
    for command in json.loads(_native.catalogue()):
        documented = inspect.getdoc(getattr(tr, write_commands.function_name(command)))
        assert all(option["keyword"] in documented for option in command["options"])
        assert "--" not in documented


def test_the_command_gives_the_binarys_exit_status():
    def status(*arguments):
        return subprocess.run([COMMAND, *arguments], capture_output=True, check=False).returncode

    assert [status("--help"), status("tail", "absent.csv"), status("tail", "--absent")] == [0, 1, 2]


def test_the_guide_runs(monkeypatch, capsys):
    monkeypatch.chdir(ROOT)
    blocks = re.findall(r"```python\n(.*?)```", (ROOT / "docs/python.md").read_text(), re.DOTALL)
    exec("\n".join(blocks), {})
    theirs = command_line("portfolio", SAMPLE, "--weights", "KO=0.6,AAPL=0.4")
    assert float(capsys.readouterr().out.splitlines()[0]) == pytest.approx(theirs["es"], rel=1e-6)
