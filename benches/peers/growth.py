"""Prints each command's time and peak memory at a usual size and at ten times that: growth.py BINARY

It needs GNU time, because a child of Python would inherit Python's own peak.
"""

import subprocess
import sys
import tempfile
from pathlib import Path

from inputs import MARKET, write_chains, write_prices

# Assets and days.
SIZES = [(100, 2500), (1000, 2500), (100, 25_000)]
COMMANDS = [
    "tail",
    "tail --k auto",
    "tail --method recommended --horizon 10",
    "portfolio --positions book.csv",
    f"equal --market {MARKET}",
    f"drivers --market {MARKET} --firms sizes.csv",
    f"diversify --market {MARKET}",
    "fit gev",
    "fit gpd",
    "fit stable --method mle",
    "fit garch",
    "gof",
    "rank",
    f"chi --market {MARKET}",
    f"sort --market {MARKET} --test 2019:2020",
    "backtest",
    f"report --market {MARKET}",
]


def cost(binary: Path, arguments: list[str | Path], folder: Path) -> str:
    command = ["time", "--format", "%e %M", "--output", "cost.txt", binary, *arguments]
    subprocess.run(command, cwd=folder, capture_output=True, check=True)
    seconds, kilobytes = map(float, (folder / "cost.txt").read_text().split())
    return f"{seconds:.2g} s, {kilobytes / 1000:.0f} MB"


def on_prices(binary: Path, command: str, assets: int, days: int, folder: Path) -> str:
    names = [f"A{asset}" for asset in range(assets)]
    (folder / "book.csv").write_text("name,amount\n" + "".join(f"{name},1000\n" for name in names))
    (folder / "sizes.csv").write_text("name,size\n" + "".join(f"{name},{name[1:]}\n" for name in names))
    return cost(binary, [*command.split(), write_prices(folder, assets, days), "--json"], folder)


def on_options(binary: Path, days: int, folder: Path) -> list[str]:
    chains = write_chains(folder, days, expiries=6, strikes=100)
    options = cost(binary, ["options", chains, "--csv", "-o", "tails.csv"], folder)
    return [options, cost(binary, ["premia", "tails.csv", "--json"], folder)]


def main() -> None:
    binary = Path(sys.argv[1]).resolve()
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        for command in COMMANDS:
            costs = [on_prices(binary, command, assets, days, folder) for assets, days in SIZES]
            print(f"| `{command}` | {' | '.join(costs)} |", flush=True)
        usual, tenfold = (on_options(binary, days, folder) for days in (500, 5000))
        for command, *costs in zip(("options", "premia"), usual, tenfold, strict=True):
            print(f"| `{command}` | {' | '.join(costs)} |")


if __name__ == "__main__":
    main()
