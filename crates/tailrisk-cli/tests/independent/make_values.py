"""Writes `values.tsv`, and the two simulated files that it refers to, without any of tailrisk's code.

Run it from the root of the repository. It needs NumPy, SciPy, pandas, statsmodels, arch, and R with evd.
"""

import subprocess
from collections.abc import Iterator
from dataclasses import dataclass
from importlib.metadata import version
from pathlib import Path

import numpy as np
import pandas as pd
import statsmodels.api as sm
from arch import arch_model
from scipy import optimize, stats

HERE = Path("crates/tailrisk-cli/tests/independent")
SAMPLE = "examples/data/prices.csv"
PRICES = pd.read_csv(SAMPLE, index_col=0)
LOSSES = -np.log(PRICES).diff().dropna()
STOCKS = PRICES.columns.drop("SP500")
P = 0.01
K = 200

# Relative tolerances: for a formula, and for the end of another program's search.
FORMULA = 1e-9
SEARCH = 1e-4


@dataclass
class Case:
    arguments: str
    source: str
    tolerance: float
    values: dict[str, float]
    within: str = "/series/0"


def package(name: str) -> str:
    return f"{name} {version(name)}"


def evd(expression: str, columns: pd.DataFrame) -> list[str]:
    """The words that R prints for the expression, in which `x` is the columns."""
    program = f"library(evd); options(digits = 15); x <- read.csv(file('stdin')); cat({expression})"
    table = columns.to_csv(index=False)
    return subprocess.check_output(["Rscript", "-e", program], input=table, text=True).split()


def hill(losses: pd.Series) -> tuple[float, float]:
    """The shape and the threshold, from the K largest losses."""
    ordered = np.sort(losses)[::-1]
    return np.log(ordered[:K] / ordered[K]).mean(), ordered[K]


def worst_day_weights(losses: pd.Series) -> pd.Series:
    """Each day's weight in the historical ES, where the day on the boundary counts by its fraction."""
    days = len(losses) * P
    return (days + 1 - losses.rank(ascending=False, method="first")).clip(0, 1) / days


def tails() -> Iterator[Case]:
    losses = LOSSES.SP500
    call = f"tail {SAMPLE} --columns SP500"
    shape, threshold = hill(losses)
    var = threshold * (K / (len(losses) * P)) ** shape
    exact = stats.gamma.ppf([0.025, 0.975], K) / (K * shape)
    values = {"alpha": 1 / shape, "var": var, "es": var / (1 - shape)}
    values |= {"alpha_interval/lower": exact[0], "alpha_interval/upper": exact[1]}
    yield Case(f"{call} --k {K} --errors independent", package("scipy"), FORMULA, values)

    values = {"var": np.quantile(losses, 1 - P, method="inverted_cdf")}
    values["es"] = losses @ worst_day_weights(losses)
    yield Case(f"{call} --method historical", package("numpy"), FORMULA, values)


def extremes() -> Iterator[Case]:
    source = "R evd " + evd("format(packageVersion('evd'))", LOSSES.head())[0]
    # evd's search stops short on numbers as small as returns, so it gets them in percent.
    percent = 100 * LOSSES[["JPM", "SP500"]]
    whole_blocks = percent.iloc[len(percent) % 22 :]
    maxima = whole_blocks.groupby(np.arange(len(whole_blocks)) // 22).max()
    control = "control = list(reltol = 1e-14)"

    fit = f"f <- fgev(x$SP500, {control})"
    location, scale, shape, se = map(float, evd(f"{{{fit}; c(f$estimate, f$std.err[3])}}", maxima))
    values = {"location": location / 100, "scale": scale / 100, "shape": shape, "shape_se": se}
    yield Case(f"fit gev {SAMPLE} --columns SP500 --errors independent", source, SEARCH, values)

    threshold = f"sort(x$SP500, decreasing = TRUE)[{K + 1}]"
    call = f"fit gpd {SAMPLE} --columns SP500 --k {K} --errors independent --clusters"
    fit = f"f <- fpot(x$SP500, {threshold}, {control})"
    scale, shape, se = map(float, evd(f"{{{fit}; c(f$estimate, f$std.err[2])}}", percent))
    yield Case(call, source, SEARCH, {"scale": scale / 100, "shape": shape, "shape_se": se})
    (index,) = map(float, evd(f"exi(x$SP500, {threshold}, r = 0)", percent))
    yield Case(call, source, FORMULA, {"intervals": index}, "/clusters/series/0")

    (dependence,) = map(float, evd(f"fbvevd(x, model = 'log', {control})$estimate['dep']", maxima))
    call = f"chi {SAMPLE} --columns JPM --market SP500 --joint --resamples 0"
    yield Case(call, source, SEARCH, {"joint/dependence": dependence, "joint/chi": 2 - 2**dependence})


def garch() -> Iterator[Case]:
    returns = -100 * LOSSES.SP500
    for options, asymmetry, innovations in [("", 0, "normal"), (" --gjr --innovations skew-t", 1, "skewt")]:
        fit = arch_model(returns, o=asymmetry, dist=innovations).fit(disp="off", tol=1e-12)
        names = {"beta[1]": "beta", "gamma[1]": "gamma", "eta": "degrees", "lambda": "skew"}
        values = {ours: fit.params[theirs] for theirs, ours in names.items() if theirs in fit.params}
        values["omega"] = fit.params["omega"] / 100**2
        values["next_volatility"] = np.sqrt(fit.forecast().variance.iloc[-1, 0]) / 100
        yield Case(f"fit garch {SAMPLE} --columns SP500{options}", package("arch"), SEARCH, values)


def backtest() -> Iterator[Case]:
    past = LOSSES.SP500.shift().rolling(1000)
    var = (past.mean() + past.std() * stats.norm.isf(P)).dropna()
    exceeded = (LOSSES.SP500[var.index] > var).to_numpy()
    likelihood = stats.bernoulli.logpmf(exceeded[:, None], [exceeded.mean(), P]).sum(axis=0)
    transitions = pd.crosstab(exceeded[:-1], exceeded[1:])
    independence = stats.chi2_contingency(transitions, correction=False, lambda_="log-likelihood")
    values = {
        "exceedances": exceeded.sum(),
        "kupiec/statistic": 2 * (likelihood[0] - likelihood[1]),
        "independence/statistic": independence.statistic,
    }
    call = f"backtest {SAMPLE} --columns SP500 --models normal --refit 1"
    yield Case(call, package("scipy"), FORMULA, values, "/series/0/models/0")


def portfolio() -> Iterator[Case]:
    weights = pd.Series({"AAPL": 0.7, "KO": 0.5, "SP500": -0.4})
    parts = -PRICES[weights.index].pct_change().dropna() * weights
    total = parts.sum(axis=1)
    call = f"portfolio {SAMPLE} --weights AAPL=0.7,KO=0.5,SP500=-0.4"
    slopes = parts.apply(total.cov) / total.std()
    contributions = {
        "historical": worst_day_weights(total) @ parts,
        "normal": parts.mean() + slopes * stats.norm.pdf(stats.norm.isf(P)) / P,
    }
    for method, es in contributions.items():
        values = {f"series/{index}/es_contribution": part for index, part in enumerate(es)}
        yield Case(f"{call} --method {method}", package("pandas"), FORMULA, values | {"es": es.sum()}, "")


def shared_tail() -> Iterator[Case]:
    shapes = LOSSES.apply(lambda losses: hill(losses)[0])
    stocks = shapes[STOCKS]
    values = {
        "minmax_shape/statistic": np.sqrt(K) * (stocks.max() - stocks.min()) / stocks.mean(),
        "benchmark_shape/statistic": K * ((stocks / shapes.SP500 - 1) ** 2).sum(),
    }
    call = f"equal {SAMPLE} --market SP500 --k {K} --calibration gamma --draws 99"
    yield Case(call, package("numpy"), FORMULA, values, "/windows/0")


def drivers() -> Iterator[Case]:
    file = HERE / "simulated_firms.csv"
    draws = np.random.default_rng(1).normal(size=(len(STOCKS), 2)).round(3)
    firms = pd.DataFrame(draws, index=STOCKS.rename("name"), columns=["first", "second"])
    firms.to_csv(file)

    shapes, thresholds = np.array([hill(LOSSES[name]) for name in STOCKS]).T
    log_scales = np.log(K / len(LOSSES)) + (1 / shapes).mean() * np.log(thresholds)
    fit = sm.OLS(log_scales, sm.add_constant(firms)).fit(cov_type="HC1")
    values = {"r_squared": fit.rsquared}
    values |= {"coefficients/1/estimate": fit.params["first"], "coefficients/1/se": fit.bse["first"]}
    call = f"drivers {SAMPLE} --firms {file} --k {K}"
    yield Case(call, package("statsmodels"), FORMULA, values, "/regression")


def stable() -> Iterator[Case]:
    file = HERE / "simulated_stable.csv"
    stats.levy_stable.parameterization = "S0"
    # By default SciPy takes the density as flat within 0.005 of one point, which moves the estimate.
    stats.levy_stable.piecewise_x_tol_near_zeta = 1e-4
    truth = {"alpha": 1.5, "beta": -0.4, "location": 0.3, "scale": 1.0}
    draws = stats.levy_stable.rvs(*truth.values(), size=200, random_state=1).round(3)
    pd.DataFrame({"return": draws / 1000}).to_csv(file, index=False, float_format="%.6f")

    def cost(parameters: np.ndarray) -> float:
        return stats.levy_stable.nnlf(parameters, draws)

    best = optimize.minimize(cost, list(truth.values()), method="Nelder-Mead", options={"xatol": 1e-5})
    alpha, beta, location, scale = best.x
    values = {"alpha": alpha, "beta": beta, "location": location / 1000, "scale": scale / 1000}
    yield Case(f"fit stable {file} --method mle", package("scipy"), SEARCH, values)


def options() -> Iterator[Case]:
    """The exact tails of the Merton model whose noisy quotes are the simulated chain, at its third expiry."""
    years, p = 37 / 365, 0.05
    volatility, intensity, jump_mean, jump_deviation, carry = 0.15, 0.5, -0.08, 0.09, 0.01
    drift = carry - volatility**2 / 2 - intensity * np.expm1(jump_mean + jump_deviation**2 / 2)
    jumps = np.arange(10)
    means = drift * years + jumps * jump_mean
    deviations = np.sqrt(volatility**2 * years + jumps * jump_deviation**2)
    normals = [stats.Normal(mu=mu, sigma=sigma) for mu, sigma in zip(means, deviations, strict=True)]
    returns = stats.Mixture(normals, weights=stats.poisson.pmf(jumps, intensity * years))

    levels = p * (np.arange(2000) + 0.5) / 2000
    values = {"var": -returns.icdf(p), "es": -returns.icdf(levels).mean()}
    values |= {"up": returns.iccdf(p), "eup": returns.iccdf(levels).mean()}
    # The quotes are rounded, with random spreads.
    yield Case(
        "options examples/data/simulated_chain.csv --days 37", package("scipy"), 0.01, values, "/days/0"
    )


def main() -> None:
    rows = ["arguments\tpointer\tvalue\ttolerance\tsource"]
    for subject in (tails, extremes, garch, backtest, portfolio, shared_tail, drivers, stable, options):
        for case in subject():
            for field, value in case.values.items():
                cells = [case.arguments, f"{case.within}/{field}", f"{value:.12g}", f"{case.tolerance:g}"]
                rows.append("\t".join([*cells, case.source]))
    (HERE / "values.tsv").write_text("\n".join(rows) + "\n")


if __name__ == "__main__":
    main()
