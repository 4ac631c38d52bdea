"""A function for each command. `write_commands.py` writes this file; edit the commands, not it."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Literal, TypedDict

from ._call import run
from ._result import Report, Result
from ._types import Date, HasItems, Path, Table, Value

if TYPE_CHECKING:
    from typing_extensions import Unpack

__all__ = [
    "Shared",
    "backtest",
    "chi",
    "disaster",
    "diversify",
    "drivers",
    "equal",
    "fit_garch",
    "fit_gev",
    "fit_gpd",
    "fit_stable",
    "gof",
    "options",
    "portfolio",
    "premia",
    "rank",
    "report",
    "sort",
    "tail",
]


class Shared(TypedDict, total=False):
    """The keywords that all functions share.

    Attributes:
        columns: Use only these series, in this order
        from_: The first date, as 2008-01-31
        to: The last date
        input: What the values are [default: guessed]
        returns: The kind of return [default: log; simple for sort and for a portfolio]
        quiet: Raise no warnings; the result still lists them
        seed: The seed of everything random [default: 1]
        threads: The number of threads, which never changes a result [default: all cores]
        separator: comma, semicolon, tab, pipe, space or none
        decimal: point or comma
        date_order: dmy, mdy or ymd
        day_zero: The date from which day numbers count, such as 1960-01-01 for Stata's
        encoding: A label such as utf-8 or windows-1250
        sheet: The sheet of a workbook
        header_line: The line of the header, from 1
        layout: wide, long, vendor or bare
        date_column: The column of dates
        asset_column: The column that names the asset or firm
        value_column: The column of values in a long or vendor file
        percent: Whether the values are in percent
        strike_divisor: What a chain's strikes must be divided by
        side_format: These options and input for the files given to firms, factors and the like, such as
            "percent=yes input=returns"
    """

    columns: str | Iterable[str] | None
    from_: Date | None
    to: Date | None
    input: Literal["prices", "returns", "losses"] | None
    returns: Literal["log", "simple"] | None
    quiet: bool | None
    seed: int | None
    threads: int | None
    separator: Value | None
    decimal: Value | None
    date_order: Value | None
    day_zero: Date | None
    encoding: str | None
    sheet: str | None
    header_line: int | None
    layout: Value | None
    date_column: str | None
    asset_column: str | None
    value_column: str | None
    percent: bool | None
    strike_divisor: float | None
    side_format: str | Mapping[str, object] | None


def report(
    data: Table | None = None,
    *,
    market: str | None = None,
    weights: str | HasItems | None = None,
    positions: Table | None = None,
    replay: Value | Iterable[Value] | None = None,
    shock: str | HasItems | None = None,
    firms: Table | None = None,
    options: Table | None = None,
    spot: float | Table | None = None,
    rate: float | Table | None = None,
    dividend_yield: float | Table | None = None,
    date: Date | None = None,
    underlying: str | None = None,
    k: Value | None = None,
    p: float | None = None,
    output: Path | None = None,
    **shared: Unpack[Shared],
) -> Report:
    """Write the main analyses of the input as one HTML page.

    Args:
        data: A frame, a series, an array, a list, a path, or a list of frames and paths
        market: The market's column
        weights: Each holding's fraction of the portfolio's value; a short one is negative
        positions: A file with a name and an amount of money in each row
        replay: Past dates to replay on today's holdings, or one date; repeat it for more
        shock: A return of one series, which moves each holding by its beta; repeat it for more
        firms: Firm characteristics, for the drivers of the tail scale
        options: Option chains: a file or a folder; repeat it for more
        spot: The underlying's price, kept unless it is over 10% off [default: the file's, unless it is stale]
        rate: The yearly rate, as 0.02 or 2% [default: from put-call parity]
        dividend_yield: The yearly dividend yield, for chains in which no strike has both a call and a put
            [default: 0]
        date: The day of quotes that carry no date, or the one day to use
        underlying: The underlying to use, where a file has several
        k: The number of losses in each tail: a count or a share [default: 3.5%]
        p: The tail probability of value at risk (VaR) and expected shortfall (ES); 0.01 for the 99% VaR
            [default: 0.01]
        output: Write the page to this file too
        **shared: columns, from_, to, input, returns, quiet, seed, threads, separator, decimal, date_order,
            day_zero, encoding, sheet, header_line, layout, date_column, asset_column, value_column, percent,
            strike_divisor, side_format; see `Shared`
    """
    keywords = {
        "market": market,
        "weights": weights,
        "positions": positions,
        "replay": replay,
        "shock": shock,
        "firms": firms,
        "options": options,
        "spot": spot,
        "rate": rate,
        "dividend_yield": dividend_yield,
        "date": date,
        "underlying": underlying,
        "k": k,
        "p": p,
        "output": output,
        **shared,
    }
    return Report(run("report", data, keywords))


def tail(
    data: Table,
    *,
    resamples: int | None = None,
    p: float | None = None,
    horizon: float | None = None,
    method: Literal["historical", "normal", "hill", "gpd", "garch-gpd", "garch", "ewma", "recommended"] | None = None,
    gjr: bool | None = None,
    innovations: Literal["normal", "t", "skew-t"] | None = None,
    degrees: float | None = None,
    decay: float | None = None,
    paths: int | None = None,
    tail: Literal["left", "right"] | None = None,
    level: float | None = None,
    errors: Literal["clustered", "independent"] | None = None,
    k: Value | None = None,
    **shared: Unpack[Shared],
) -> Result:
    """Estimate each tail index, value at risk (VaR) and expected shortfall (ES).

    Args:
        data: A frame, a series, an array, a list, a path, or a list of frames and paths
        resamples: The number of resamples in the double bootstrap [default: 1000]
        p: The tail probability; 0.01 for the 99% VaR [default: 0.01]
        horizon: The number of observations over which the loss is taken [default: 1]
        method: The model; garch-gpd, garch, ewma and recommended start from the latest volatility [default:
            hill]
        gjr: Let losses raise the volatility more than gains (GJR), in garch-gpd or garch
        innovations: The distribution of the shocks in garch-gpd or garch [default: normal]
        degrees: Fix the degrees of freedom of t or skew-t at this value [default: estimated]
        decay: The daily decay of ewma's weights [default: 0.94]
        paths: The paths simulated from the latest volatility over a horizon [default: 1000 / p, from 20000 to
            2 million]
        tail: Losses (left) or gains (right) [default: left]
        level: The level of the confidence intervals of hill and gpd [default: 0.95]
        errors: What standard errors and confidence intervals assume of the days [default: clustered]
        k: The number of losses in the tail: a count, a share such as 3.5%, auto for the double bootstrap with
            safeguards, or double-bootstrap without [default: 3.5%; 10% for garch-gpd and recommended]
        **shared: columns, from_, to, input, returns, quiet, seed, threads, separator, decimal, date_order,
            day_zero, encoding, sheet, header_line, layout, date_column, asset_column, value_column, percent,
            strike_divisor, side_format; see `Shared`
    """
    keywords = {
        "resamples": resamples,
        "p": p,
        "horizon": horizon,
        "method": method,
        "gjr": gjr,
        "innovations": innovations,
        "degrees": degrees,
        "decay": decay,
        "paths": paths,
        "tail": tail,
        "level": level,
        "errors": errors,
        "k": k,
        **shared,
    }
    return Result(run("tail", data, keywords))


def portfolio(
    data: Table,
    *,
    weights: str | HasItems | None = None,
    positions: Table | None = None,
    market: str | None = None,
    p: float | None = None,
    horizon: float | None = None,
    method: Literal["historical", "normal", "hill", "gpd", "garch-gpd", "garch", "ewma", "recommended"] | None = None,
    replay: Value | Iterable[Value] | None = None,
    shock: str | HasItems | None = None,
    worst: int | None = None,
    resamples: int | None = None,
    gjr: bool | None = None,
    paths: int | None = None,
    level: float | None = None,
    errors: Literal["clustered", "independent"] | None = None,
    k: Value | None = None,
    **shared: Unpack[Shared],
) -> Result:
    """Give a portfolio's value at risk (VaR), expected shortfall (ES) and stress losses.

    Args:
        data: A frame, a series, an array, a list, a path, or a list of frames and paths
        weights: Each holding's fraction of the portfolio's value; a short one is negative
        positions: A file with a name and an amount of money in each row
        market: Without weights or positions, all columns but this one are held equally
        p: The tail probability; 0.01 for the 99% VaR [default: 0.01]
        horizon: The horizon, in observations [default: 1]
        method: The model; recommended is GJR-GARCH with a generalised Pareto tail [default: recommended]
        replay: Past dates to replay on today's holdings, or one date; repeat it for more
        shock: A return of one series, which moves each holding by its beta; repeat it for more
        worst: How many of the history's worst days and weeks to list [default: 5]
        resamples: The number of resamples in the double bootstrap [default: 1000]
        gjr: Let losses raise the volatility more than gains (GJR), in garch-gpd or garch
        paths: The paths that a filtered model simulates over many days [default: 1000 / p, from 20000 to 2
            million]
        level: The level of the confidence intervals of hill and gpd [default: 0.95]
        errors: What standard errors and confidence intervals assume of the days [default: clustered]
        k: The number of losses in the tail: a count, a share such as 3.5%, auto for the double bootstrap with
            safeguards, or double-bootstrap without [default: 3.5%; 10% for garch-gpd and recommended]
        **shared: columns, from_, to, input, quiet, seed, threads, separator, decimal, date_order, day_zero,
            encoding, sheet, header_line, layout, date_column, asset_column, value_column, percent,
            strike_divisor, side_format, returns; see `Shared`
    """
    keywords = {
        "weights": weights,
        "positions": positions,
        "market": market,
        "p": p,
        "horizon": horizon,
        "method": method,
        "replay": replay,
        "shock": shock,
        "worst": worst,
        "resamples": resamples,
        "gjr": gjr,
        "paths": paths,
        "level": level,
        "errors": errors,
        "k": k,
        **shared,
    }
    return Result(run("portfolio", data, keywords))


def equal(
    data: Table,
    *,
    market: str | None = None,
    k: Value | None = None,
    calibration: Literal["blocks", "finite", "gamma", "alpha"] | None = None,
    draws: int | None = None,
    window: Value | None = None,
    step: Value | None = None,
    alpha: float | None = None,
    **shared: Unpack[Shared],
) -> Result:
    """Test whether the assets share a tail.

    Args:
        data: A frame, a series, an array, a list, a path, or a list of frames and paths
        market: The market's column, for the Benchmark tests
        k: The number of losses in each tail: a count or a share [default: 3.5%]
        calibration: The null distribution; all but blocks assume independent days [default: blocks]
        draws: The number of draws from it, for all calibrations but blocks [default: 10000]
        window: The length of rolling windows, such as 4y
        step: The step between windows [default: 1m]
        alpha: Add the Jansen-de Vries test that every asset has this tail index
        **shared: columns, from_, to, input, returns, quiet, seed, threads, separator, decimal, date_order,
            day_zero, encoding, sheet, header_line, layout, date_column, asset_column, value_column, percent,
            strike_divisor, side_format; see `Shared`
    """
    keywords = {
        "market": market,
        "k": k,
        "calibration": calibration,
        "draws": draws,
        "window": window,
        "step": step,
        "alpha": alpha,
        **shared,
    }
    return Result(run("equal", data, keywords))


def drivers(
    data: Table,
    *,
    firms: Table,
    market: str | None = None,
    beta_year: int | None = None,
    k: Value | None = None,
    resamples: int | None = None,
    **shared: Unpack[Shared],
) -> Result:
    """Regress the tail scale on firm characteristics.

    Args:
        data: A frame, a series, an array, a list, a path, or a list of frames and paths
        firms: A row for each firm: its name, then characteristics or raw accounts
        market: The market's column, which adds beta
        beta_year: Estimate beta on this calendar year, which may lie before from_ [default: the dates of the
            tails]
        k: The number of losses in the tail: a count, a share such as 3.5%, auto for the double bootstrap with
            safeguards, or double-bootstrap without [default: 3.5%]
        resamples: The number of resamples in the double bootstrap [default: 1000]
        **shared: columns, from_, to, input, returns, quiet, seed, threads, separator, decimal, date_order,
            day_zero, encoding, sheet, header_line, layout, date_column, asset_column, value_column, percent,
            strike_divisor, side_format; see `Shared`
    """
    keywords = {
        "firms": firms,
        "market": market,
        "beta_year": beta_year,
        "k": k,
        "resamples": resamples,
        **shared,
    }
    return Result(run("drivers", data, keywords))


def diversify(
    data: Table,
    *,
    sizes: int | Iterable[int] | None = None,
    weights: float | Iterable[float] | None = None,
    loss: float | Iterable[float] | None = None,
    market: str | None = None,
    market_return: float | None = None,
    k: Value | None = None,
    resamples: int | None = None,
    errors: Literal["clustered", "independent"] | None = None,
    **shared: Unpack[Shared],
) -> Result:
    """Estimate how the chance of a large loss falls as a portfolio grows.

    Args:
        data: A frame, a series, an array, a list, a path, or a list of frames and paths
        sizes: The sizes of equally weighted portfolios of the first assets [default: 1, 2, 5, 10, ... and
            all]
        weights: One portfolio with a positive weight for each asset in the order of the columns, applied to
            its simple returns
        loss: The losses whose probabilities are wanted, as 0.05 or 5% [default: 0.05]
        market: The market's column, which adds the one-factor method and is not held
        market_return: Add the chance of each loss when the market returns this, such as -0.03
        k: The number of losses in the tail: a count, a share such as 3.5%, auto for the double bootstrap with
            safeguards, or double-bootstrap without [default: 3.5%]
        resamples: The number of resamples in the double bootstrap [default: 1000]
        errors: What standard errors and confidence intervals assume of the days [default: clustered]
        **shared: columns, from_, to, input, returns, quiet, seed, threads, separator, decimal, date_order,
            day_zero, encoding, sheet, header_line, layout, date_column, asset_column, value_column, percent,
            strike_divisor, side_format; see `Shared`
    """
    keywords = {
        "sizes": sizes,
        "weights": weights,
        "loss": loss,
        "market": market,
        "market_return": market_return,
        "k": k,
        "resamples": resamples,
        "errors": errors,
        **shared,
    }
    return Result(run("diversify", data, keywords))


def fit_gev(
    data: Table,
    *,
    block: int | None = None,
    shift: int | None = None,
    method: Literal["mle", "pwm"] | None = None,
    periods: float | Iterable[float] | None = None,
    level: float | None = None,
    errors: Literal["clustered", "independent"] | None = None,
    tail: Literal["left", "right"] | None = None,
    **shared: Unpack[Shared],
) -> Result:
    """The generalised extreme value (GEV) distribution of each block's largest loss.

    Args:
        data: A frame, a series, an array, a list, a path, or a list of frames and paths
        block: The number of observations in a block; 1 if the data are maxima already [default: 22]
        shift: Move the blocks this many observations earlier [default: 0]
        method: Maximum likelihood, or probability-weighted moments [default: mle]
        periods: The return periods, in blocks [default: 12,120]
        level: The level of the confidence intervals [default: 0.95]
        errors: What standard errors and confidence intervals assume of the days [default: clustered]
        tail: Losses (left) or gains (right) [default: left]
        **shared: columns, from_, to, input, returns, quiet, seed, threads, separator, decimal, date_order,
            day_zero, encoding, sheet, header_line, layout, date_column, asset_column, value_column, percent,
            strike_divisor, side_format; see `Shared`
    """
    keywords = {
        "block": block,
        "shift": shift,
        "method": method,
        "periods": periods,
        "level": level,
        "errors": errors,
        "tail": tail,
        **shared,
    }
    return Result(run("fit gev", data, keywords))


def fit_gpd(
    data: Table,
    *,
    k: Value | None = None,
    resamples: int | None = None,
    method: Literal["mle", "pwm"] | None = None,
    clusters: bool | None = None,
    run_length: int | None = None,
    errors: Literal["clustered", "independent"] | None = None,
    tail: Literal["left", "right"] | None = None,
    **shared: Unpack[Shared],
) -> Result:
    """The generalised Pareto distribution (GPD) of the exceedances of a threshold.

    Args:
        data: A frame, a series, an array, a list, a path, or a list of frames and paths
        k: The number of losses in the tail: a count, a share such as 3.5%, auto for the double bootstrap with
            safeguards, or double-bootstrap without [default: 3.5%]
        resamples: The number of resamples in the double bootstrap [default: 1000]
        method: Maximum likelihood, or probability-weighted moments [default: mle]
        clusters: Add the extremal index, and the clusters of exceedances
        run_length: The days without an exceedance that end a cluster [default: from the extremal index]
        errors: What standard errors and confidence intervals assume of the days [default: clustered]
        tail: Losses (left) or gains (right) [default: left]
        **shared: columns, from_, to, input, returns, quiet, seed, threads, separator, decimal, date_order,
            day_zero, encoding, sheet, header_line, layout, date_column, asset_column, value_column, percent,
            strike_divisor, side_format; see `Shared`
    """
    keywords = {
        "k": k,
        "resamples": resamples,
        "method": method,
        "clusters": clusters,
        "run_length": run_length,
        "errors": errors,
        "tail": tail,
        **shared,
    }
    return Result(run("fit gpd", data, keywords))


def fit_stable(
    data: Table,
    *,
    method: Literal["mcculloch", "gmm", "mle"] | None = None,
    errors: Literal["clustered", "independent"] | None = None,
    level: float | None = None,
    **shared: Unpack[Shared],
) -> Result:
    """The stable distribution of the returns, in Nolan's S0 form.

    Args:
        data: A frame, a series, an array, a list, a path, or a list of frames and paths
        method: Quantiles, the characteristic function, or maximum likelihood [default: mcculloch]
        errors: What standard errors and confidence intervals assume of the days [default: clustered]
        level: The level of the confidence intervals [default: 0.95]
        **shared: columns, from_, to, input, returns, quiet, seed, threads, separator, decimal, date_order,
            day_zero, encoding, sheet, header_line, layout, date_column, asset_column, value_column, percent,
            strike_divisor, side_format; see `Shared`
    """
    keywords = {
        "method": method,
        "errors": errors,
        "level": level,
        **shared,
    }
    return Result(run("fit stable", data, keywords))


def fit_garch(
    data: Table,
    *,
    method: Literal["garch", "gjr"] | None = None,
    gjr: bool | None = None,
    innovations: Literal["normal", "t", "skew-t"] | None = None,
    degrees: float | None = None,
    **shared: Unpack[Shared],
) -> Result:
    """GARCH(1,1) volatility with a constant mean.

    Args:
        data: A frame, a series, an array, a list, a path, or a list of frames and paths
        method: Symmetric, or with a larger reaction to losses [default: garch]
        gjr: The same as method="gjr"
        innovations: The distribution of the standardised shocks [default: normal]
        degrees: Fix the degrees of freedom of t or skew-t at this value [default: estimated]
        **shared: columns, from_, to, input, returns, quiet, seed, threads, separator, decimal, date_order,
            day_zero, encoding, sheet, header_line, layout, date_column, asset_column, value_column, percent,
            strike_divisor, side_format; see `Shared`
    """
    keywords = {
        "method": method,
        "gjr": gjr,
        "innovations": innovations,
        "degrees": degrees,
        **shared,
    }
    return Result(run("fit garch", data, keywords))


def gof(
    data: Table,
    *,
    above: float | None = None,
    resamples: int | None = None,
    method: Literal["conditioned", "paper"] | None = None,
    tail: Literal["left", "right"] | None = None,
    **shared: Unpack[Shared],
) -> Result:
    """Test which distributions fit each tail.

    Args:
        data: A frame, a series, an array, a list, a path, or a list of frames and paths
        above: The quantile of the positive losses at which the tail starts; 0 for all of them [default: 0.9]
        resamples: The number of bootstrap samples for each distribution [default: 500]
        method: Valid tests, or the paper's, which ignore the threshold and the fitting [default: conditioned]
        tail: Losses (left) or gains (right) [default: left]
        **shared: columns, from_, to, input, returns, quiet, seed, threads, separator, decimal, date_order,
            day_zero, encoding, sheet, header_line, layout, date_column, asset_column, value_column, percent,
            strike_divisor, side_format; see `Shared`
    """
    keywords = {
        "above": above,
        "resamples": resamples,
        "method": method,
        "tail": tail,
        **shared,
    }
    return Result(run("gof", data, keywords))


def rank(
    data: Table,
    *,
    estimators: Literal["mcculloch", "gmm", "mle", "hill"] | Iterable[Literal["mcculloch", "gmm", "mle", "hill"]] | None = None,
    k: Value | None = None,
    tail: Literal["left", "right"] | None = None,
    resamples: int | None = None,
    mean_block: float | None = None,
    level: float | None = None,
    **shared: Unpack[Shared],
) -> Result:
    """Rank the series by how heavy their tails are.

    Args:
        data: A frame, a series, an array, a list, a path, or a list of frames and paths
        estimators: The first gives the ranks, and the others are its rivals [default: mcculloch,gmm,hill]
        k: The number of values in the tail of hill: a count, a share or auto [default: 3.5%]
        tail: The tail that hill fits [default: left]
        resamples: The number of stationary-bootstrap resamples [default: 500]
        mean_block: Their mean block length; the paper's 6 is too short when volatility clusters [default: a
            twentieth of the dates]
        level: The level of the confidence intervals [default: 0.95]
        **shared: columns, from_, to, input, returns, quiet, seed, threads, separator, decimal, date_order,
            day_zero, encoding, sheet, header_line, layout, date_column, asset_column, value_column, percent,
            strike_divisor, side_format; see `Shared`
    """
    keywords = {
        "estimators": estimators,
        "k": k,
        "tail": tail,
        "resamples": resamples,
        "mean_block": mean_block,
        "level": level,
        **shared,
    }
    return Result(run("rank", data, keywords))


def chi(
    data: Table,
    *,
    market: str,
    block: int | None = None,
    shift: int | None = None,
    resamples: int | None = None,
    level: float | None = None,
    k: Value | None = None,
    joint: bool | None = None,
    compare: bool | None = None,
    robustness: bool | None = None,
    errors: Literal["clustered", "independent"] | None = None,
    **shared: Unpack[Shared],
) -> Result:
    """Estimate each asset's tail dependence (chi) with the market.

    Args:
        data: A frame, a series, an array, a list, a path, or a list of frames and paths
        market: The market's column
        block: The number of observations in a block [default: 22]
        shift: Move the blocks this many observations earlier [default: 0]
        resamples: The number of bootstrap resamples for the confidence interval; 0 for none [default: 500]
        level: The level of the confidence intervals [default: 0.95]
        k: The number of days in the joint tail of the threshold estimate [default: 5%]
        joint: Add the fit of all seven parameters at once
        compare: Add the classical measures of risk, their correlations and their stability
        robustness: Add the checks of block shift, block length and threshold
        errors: What standard errors and confidence intervals assume of the days [default: clustered]
        **shared: columns, from_, to, input, returns, quiet, seed, threads, separator, decimal, date_order,
            day_zero, encoding, sheet, header_line, layout, date_column, asset_column, value_column, percent,
            strike_divisor, side_format; see `Shared`
    """
    keywords = {
        "market": market,
        "block": block,
        "shift": shift,
        "resamples": resamples,
        "level": level,
        "k": k,
        "joint": joint,
        "compare": compare,
        "robustness": robustness,
        "errors": errors,
        **shared,
    }
    return Result(run("chi", data, keywords))


def sort(
    data: Table,
    *,
    market: str,
    test: Value | None = None,
    monthly: bool | None = None,
    portfolios: int | None = None,
    size: int | None = None,
    block: int | None = None,
    factors: Table | None = None,
    factor_levels: Table | None = None,
    factor_columns: str | Iterable[str] | None = None,
    monthly_factors: Literal["lag", "lead"] | None = None,
    members: Table | None = None,
    lowest: bool | None = None,
    **shared: Unpack[Shared],
) -> Result:
    """Test whether portfolios with low tail dependence (chi) earn more.

    Args:
        data: A frame, a series, an array, a list, a path, or a list of frames and paths
        market: The market's column
        test: The test years, as 1999:2008, or months, as 2008-01:2008-12 [default: the later half, at most
            ten years]
        monthly: Form the portfolios anew each month; a range of months implies it
        portfolios: The number of random portfolios in each period [default: 10000]
        size: The number of assets in a portfolio [default: 5]
        block: The number of observations in a block [default: 22]
        factors: Factor returns, for factor-adjusted results; repeat it to join files, monthly ones included
        factor_levels: A level whose changes are a factor, such as a volatility index; repeatable
        factor_columns: Adjust for these factors only, such as Mkt-RF,SMB,HML [default: all]
        monthly_factors: Give each day a monthly factor's value of the month before, or of its own month
            [default: lag]
        members: The eligible assets: a name, then the first and last year as the columns "from" and "to"
        lowest: Also search all dates for the portfolio of this size with the lowest chi
        **shared: columns, from_, to, input, returns, quiet, seed, threads, separator, decimal, date_order,
            day_zero, encoding, sheet, header_line, layout, date_column, asset_column, value_column, percent,
            strike_divisor, side_format; see `Shared`
    """
    keywords = {
        "market": market,
        "test": test,
        "monthly": monthly,
        "portfolios": portfolios,
        "size": size,
        "block": block,
        "factors": factors,
        "factor_levels": factor_levels,
        "factor_columns": factor_columns,
        "monthly_factors": monthly_factors,
        "members": members,
        "lowest": lowest,
        **shared,
    }
    return Result(run("sort", data, keywords))


def disaster(
    *,
    risk_aversion: float | None = None,
    fall: float | None = None,
    consumption_fall: float | None = None,
    dividend_fall: float | None = None,
    chi: float | Iterable[float] | None = None,
    disaster_probability: float | None = None,
    time_preference: float | None = None,
    consumption_growth: float | None = None,
    dividend_growth: float | None = None,
    figures: bool | None = None,
    **shared: Unpack[Shared],
) -> Result:
    """Solve for what tail dependence should earn in a rare-disaster economy.

    Args:
        risk_aversion: The relative risk aversion [default: 3]
        fall: The share by which consumption and the dividend fall in a disaster [default: 0.3]
        consumption_fall: The fall of consumption alone
        dividend_fall: The fall of the dividend alone
        chi: The chances that the dividend falls when consumption does [default: 0 to 1 in tenths]
        disaster_probability: The yearly probability of a disaster [default: 0.017]
        time_preference: The yearly rate of time preference [default: 0.03]
        consumption_growth: The yearly log growth of consumption [default: 0.021]
        dividend_growth: The yearly log growth of the dividend [default: 0.028]
        figures: Solve all eight calibrations of the paper's Figures 2 and 3
        **shared: quiet; see `Shared`
    """
    keywords = {
        "risk_aversion": risk_aversion,
        "fall": fall,
        "consumption_fall": consumption_fall,
        "dividend_fall": dividend_fall,
        "chi": chi,
        "disaster_probability": disaster_probability,
        "time_preference": time_preference,
        "consumption_growth": consumption_growth,
        "dividend_growth": dividend_growth,
        "figures": figures,
        **shared,
    }
    return Result(run("disaster", None, keywords))


def options(
    data: Table,
    *,
    p: float | None = None,
    days: int | None = None,
    method: Literal["smooth", "paper", "figlewski"] | None = None,
    normal_years: float | None = None,
    bid_ask: bool | None = None,
    term_structure: bool | None = None,
    partial: bool | None = None,
    spot: float | Table | None = None,
    rate: float | Table | None = None,
    dividend_yield: float | Table | None = None,
    date: Date | None = None,
    underlying: str | None = None,
    **shared: Unpack[Shared],
) -> Result:
    """Measure the value at risk (VaR) and expected shortfall (ES) that option prices imply.

    Args:
        data: A frame, a series, an array, a list, a path, or a list of frames and paths
        p: The tail probability [default: 0.05]
        days: The horizon, in calendar days [default: 30]
        method: How quotes become a distribution [default: smooth]
        normal_years: The horizon in years of the normal distribution that vard, upd, esd and eupd subtract
            [default: days / 365]
        bid_ask: Add how far the bid-ask spreads can move each measure
        term_structure: Add the measures of every expiry
        partial: Keep a day on which only some measures can be computed; the others are blank
        spot: The underlying's price, kept unless it is over 10% off [default: the file's, unless it is stale]
        rate: The yearly rate, as 0.02 or 2% [default: from put-call parity]
        dividend_yield: The yearly dividend yield, for chains in which no strike has both a call and a put
            [default: 0]
        date: The day of quotes that carry no date, or the one day to use
        underlying: The underlying to use, where a file has several
        **shared: columns, from_, to, input, returns, quiet, seed, threads, separator, decimal, date_order,
            day_zero, encoding, sheet, header_line, layout, date_column, asset_column, value_column, percent,
            strike_divisor, side_format; see `Shared`
    """
    keywords = {
        "p": p,
        "days": days,
        "method": method,
        "normal_years": normal_years,
        "bid_ask": bid_ask,
        "term_structure": term_structure,
        "partial": partial,
        "spot": spot,
        "rate": rate,
        "dividend_yield": dividend_yield,
        "date": date,
        "underlying": underlying,
        **shared,
    }
    return Result(run("options", data, keywords))


def premia(
    data: Table,
    *,
    prices: Table | None = None,
    market: str | None = None,
    factors: Table | None = None,
    portfolios_file: Table | None = None,
    horizons: int | Iterable[int] | None = None,
    lags: int | None = None,
    paper_units: bool | None = None,
    **shared: Unpack[Shared],
) -> Result:
    """Test whether option-implied tail risk earns a premium, and predicts returns.

    Args:
        data: A frame, a series, an array, a list, a path, or a list of frames and paths
        prices: The underlying's daily prices [default: the table's spot column]
        market: The underlying's column among the prices
        factors: Daily factor returns, the market first; repeat it to join files
        portfolios_file: Daily returns of portfolios whose crashes are to be predicted; repeat it to join
            files
        horizons: The horizons of the predictions, in calendar days [default: 7,14,21,28,60]
        lags: Give the regressions the paper's Newey-West errors with this many lags, which are too small
            [default: errors that allow for clustering]
        paper_units: Take the variance premium in factor pricing as the paper does, in points of volatility
        **shared: columns, from_, to, input, returns, quiet, seed, threads, separator, decimal, date_order,
            day_zero, encoding, sheet, header_line, layout, date_column, asset_column, value_column, percent,
            strike_divisor, side_format; see `Shared`
    """
    keywords = {
        "prices": prices,
        "market": market,
        "factors": factors,
        "portfolios_file": portfolios_file,
        "horizons": horizons,
        "lags": lags,
        "paper_units": paper_units,
        **shared,
    }
    return Result(run("premia", data, keywords))


def backtest(
    data: Table,
    *,
    p: float | None = None,
    window: int | None = None,
    refit: int | None = None,
    models: Literal["historical", "normal", "hill", "gpd", "garch-gpd", "garch", "ewma", "recommended"] | Iterable[Literal["historical", "normal", "hill", "gpd", "garch-gpd", "garch", "ewma", "recommended"]] | None = None,
    k: Value | None = None,
    gjr: bool | None = None,
    weights: str | HasItems | None = None,
    positions: Table | None = None,
    forecasts: bool | None = None,
    var: str | Iterable[str] | None = None,
    es: str | Iterable[str] | None = None,
    **shared: Unpack[Shared],
) -> Result:
    """Backtest forecasts of value at risk (VaR) and expected shortfall (ES).

    Args:
        data: A frame, a series, an array, a list, a path, or a list of frames and paths
        p: The tail probability; 0.01 for the 99% VaR [default: 0.01]
        window: The number of observations in each fit [default: 1000]
        refit: The number of observations between fits [default: 20]
        models: The models to test [default: all but garch]
        k: The number of losses in the tail [default: 3.5% for hill, 10% for the GPD, and at least twice p]
        gjr: Let losses raise the volatility more than gains (GJR), in garch-gpd or garch
        weights: Each holding's fraction of the portfolio's value; a short one is negative
        positions: A file with a name and an amount of money in each row
        forecasts: Give each day's forecasts, dated by the day that they are for; they are then the rows of
            csv=True
        var: Test this column of VaR forecasts made elsewhere, each on the row of the day that it is for;
            several are compared
        es: The ES forecasts that go with each var
        **shared: columns, from_, to, input, returns, quiet, seed, threads, separator, decimal, date_order,
            day_zero, encoding, sheet, header_line, layout, date_column, asset_column, value_column, percent,
            strike_divisor, side_format; see `Shared`
    """
    keywords = {
        "p": p,
        "window": window,
        "refit": refit,
        "models": models,
        "k": k,
        "gjr": gjr,
        "weights": weights,
        "positions": positions,
        "forecasts": forecasts,
        "var": var,
        "es": es,
        **shared,
    }
    return Result(run("backtest", data, keywords))
