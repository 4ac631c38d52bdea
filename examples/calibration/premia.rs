//! The tests and errors of `premia`, on swaps that are fairly priced.
//!
//! A coefficient's true value is its estimate from a thousand years. Where a test is withheld, no alarm is counted.

mod market;

use crate::clustered::Clustering;
use crate::study::{Claim, Study};
use market::{CALENDAR_DAYS, DAYS_IN_YEAR, Market};
use tailrisk::optionimplied::{Indicator, Premia, PremiaData, PremiaFit, PremiaRegression, Swap};
use tailrisk::{Error, Estimator, Result};

const PRICING_DAYS: usize = 2_000_000;
const TRUTH_YEARS: usize = 1000;
const TAIL_SWAPS: [Swap; 4] = [Swap::Var, Swap::Es, Swap::Up, Swap::Eup];

/// A coefficient whose interval is judged.
struct Judged {
    what: &'static str,
    coefficient: &'static str,
    run: fn(&Premia, &PremiaData) -> Result<PremiaRegression>,
}

const JUDGED: [Judged; 12] = [
    Judged {
        what: "factor pricing, ES premium's intercept",
        coefficient: "intercept",
        run: |study, data| study.factor_pricing(data, Swap::Es, &["index"], false),
    },
    Judged {
        what: "factor pricing, VaR premium's beta",
        coefficient: "index",
        run: |study, data| study.factor_pricing(data, Swap::Var, &["index"], false),
    },
    Judged {
        what: "(24), quantile slope",
        coefficient: "var",
        run: |study, data| study.expectation_hypothesis(data, Swap::Var),
    },
    Judged {
        what: "(26), slope",
        coefficient: "es",
        run: |study, data| study.expectation_hypothesis(data, Swap::Es),
    },
    Judged {
        what: "(28), change of vix on falls",
        coefficient: "negative_return",
        run: |study, data| study.leverage_effect(data, Indicator::Vix),
    },
    Judged {
        what: "(28), level of esd on falls, which warns",
        coefficient: "negative_return",
        run: |study, data| study.leverage_effect(data, Indicator::Esd),
    },
    Judged {
        what: "(29), return on vix",
        coefficient: "vix",
        run: |study, data| study.return_prediction(data, Indicator::Vix, CALENDAR_DAYS),
    },
    Judged {
        what: "(30), return on esd",
        coefficient: "esd",
        run: |study, data| study.return_prediction_beyond_vix(data, Indicator::Esd, CALENDAR_DAYS),
    },
    Judged {
        what: "(32), logit on esd",
        coefficient: "esd",
        run: |study, data| study.tail_event_prediction(data, "index", Indicator::Esd, CALENDAR_DAYS),
    },
    Judged {
        what: "(33), logit on dmu",
        coefficient: "dmu",
        run: |study, data| {
            study.tail_event_prediction_beyond_vix(data, "index", Indicator::Dmu, CALENDAR_DAYS)
        },
    },
    Judged {
        what: "(35), es on dmu, which warns",
        coefficient: "dmu_orthogonal",
        run: |study, data| study.tail_risk_prediction(data, Indicator::Es, Indicator::Dmu, CALENDAR_DAYS),
    },
    Judged {
        what: "(36), vix on esd",
        coefficient: "esd_orthogonal",
        run: |study, data| study.tail_risk_prediction(data, Indicator::Vix, Indicator::Esd, CALENDAR_DAYS),
    },
];

struct Truth {
    market: Market,
    coefficients: Vec<f64>,
    study: PremiaFit,
}

impl Truth {
    fn new(clustering: Clustering) -> Result<Self> {
        let market = Market::new(clustering, PRICING_DAYS);
        let data = market.history(TRUTH_YEARS * DAYS_IN_YEAR, 1.0, u64::MAX - 1)?;
        let estimate = |judged: &Judged| {
            Ok((judged.run)(&Premia::new(), &data)?.fit.coefficient(judged.coefficient)?.estimate)
        };
        let coefficients = JUDGED.iter().map(estimate).collect::<Result<_>>()?;
        Ok(Self { coefficients, study: Premia::new().horizons([]).fit(&data)?, market })
    }
}

pub(crate) fn run(study: &Study) -> Result<()> {
    let truths = Clustering::ALL.into_iter().map(Truth::new).collect::<Result<Vec<_>>>()?;
    for years in [2, 10] {
        let sample = |clustering: Clustering, markup, seed| {
            truths[clustering as usize].market.history(years * DAYS_IN_YEAR, markup, seed)
        };
        let names =
            ["`no_premium` of (24)", "`no_premium` of (26)", "`no_premium` of (25)", "`no_premium` of (27)"]
                .into_iter()
                .chain([
                    "mean VaR premium",
                    "mean ES premium",
                    "mean variance premium",
                    "mean vix, which warns",
                    "mean esd, which warns",
                ]);
        let names: Vec<_> = names.map(|name| format!("{name}, {years} years")).collect();
        let claims: [Claim; 9] = std::array::from_fn(|row| match row {
            ..7 => Claim::false_alarms(&names[row]),
            _ => Claim::coverage(&names[row]),
        });
        study.rates(claims, |clustering, seed| {
            verdicts(&sample(clustering, 1.0, seed)?, &truths[clustering as usize].study)
        });
        for (row, judged) in JUDGED.iter().enumerate() {
            study.rates([Claim::coverage(&format!("{}, {years} years", judged.what))], |clustering, seed| {
                let truth = truths[clustering as usize].coefficients[row];
                Ok([covers(judged, &Premia::new(), &sample(clustering, 1.0, seed)?, truth)?])
            });
        }
    }
    let sample = |clustering: Clustering, years, markup, seed| {
        truths[clustering as usize].market.history(years * DAYS_IN_YEAR, markup, seed)
    };
    study.rates([Claim::power("`no_premium` of (26), prices 30% too high, 20 years")], |clustering, seed| {
        let regression =
            Premia::new().expectation_hypothesis(&sample(clustering, 20, 1.3, seed)?, Swap::Es)?;
        Ok([regression.no_premium.is_some_and(|test| test.rejects(0.05))])
    });
    study.rates(
        [Claim::coverage("(26), slope, with `lags` 40, which warns, 10 years")],
        |clustering, seed| {
            let truth = truths[clustering as usize].coefficients[3];
            Ok([covers(&JUDGED[3], &Premia::new().lags(40), &sample(clustering, 10, 1.0, seed)?, truth)?])
        },
    );
    study.rates([Claim::false_alarms("(31), es in crashes, which warns, 10 years")], |clustering, seed| {
        let data = sample(clustering, 10, 1.0, seed)?;
        let regression = Premia::new().return_by_crash(&data, "index", Indicator::Es, CALENDAR_DAYS)?;
        Ok([regression.fit.coefficient("es_crash")?.p_value < 0.05])
    });
    Ok(())
}

fn covers(judged: &Judged, settings: &Premia, data: &PremiaData, truth: f64) -> Result<bool> {
    Ok(!(judged.run)(settings, data)?.fit.wald_test(&[(judged.coefficient, truth)])?.rejects(0.05))
}

fn verdicts(data: &PremiaData, truth: &PremiaFit) -> Result<[bool; 9]> {
    let fit = Premia::new().horizons([]).fit(data)?;
    let [var, es, up, eup] = TAIL_SWAPS.map(|swap| rejects_fair_price(&fit, swap));
    let [mean_var, mean_es, mean_variance] =
        [Swap::Var, Swap::Es, Swap::Variance].map(|swap| fit.premium(swap).p_value.is_some_and(|p| p < 0.05));
    let (vix, esd) = (covers_mean(&fit, truth, "vix")?, covers_mean(&fit, truth, "esd")?);
    Ok([var, es, up, eup, mean_var, mean_es, mean_variance, vix, esd])
}

fn rejects_fair_price(fit: &PremiaFit, swap: Swap) -> bool {
    let mut tests = fit.regressions.iter().filter_map(|regression| regression.no_premium.as_ref());
    tests.any(|test| test.null.ends_with(&format!(" {swap} = 1")) && test.rejects(0.05))
}

/// Whether the true mean is within two standard errors.
fn covers_mean(fit: &PremiaFit, truth: &PremiaFit, name: &str) -> Result<bool> {
    let [found, truth] =
        [fit, truth].map(|fit| fit.indicators.iter().find(|indicator| indicator.name == name));
    let (found, truth) = found.zip(truth).ok_or_else(|| Error::unknown_name("indicator", name, [""; 0]))?;
    Ok(found.mean_se.is_none_or(|se| (found.mean - truth.mean).abs() <= 2.0 * se))
}
