//! The sets of factors on which the study regresses a premium.

use super::PremiaData;

const MARKET: &[&str] = &["mkt-rf", "mkt_rf", "mktrf", "mkt"];
const SIZE: &[&str] = &["smb"];
const VALUE: &[&str] = &["hml"];
const MOMENTUM: &[&str] = &["mom", "umd", "wml"];
const PROFITABILITY: &[&str] = &["rmw"];
const INVESTMENT: &[&str] = &["cma"];

/// The factors beside the market in models 1 to 4 of the paper's Tables 2 and 3. Models 5 to 8 add the
/// variance premium.
const PAPER_MODELS: [&[&[&str]]; 4] =
    [&[], &[SIZE, VALUE], &[SIZE, VALUE, MOMENTUM], &[SIZE, VALUE, PROFITABILITY, INVESTMENT]];

pub(super) struct FactorModel<'a> {
    pub(super) number: Option<u32>,
    pub(super) factors: Vec<&'a str>,
    pub(super) with_variance: bool,
}

/// The paper's models whose factors are all given, and the model with every factor, each without and with
/// the variance premium. Without factors the underlying is the market.
pub(super) fn all(data: &PremiaData) -> Vec<FactorModel<'_>> {
    let given: Vec<_> = data.factors.iter().map(|factor| factor.name.as_str()).collect();
    let market = find(&given, MARKET).or(given.first().copied()).unwrap_or(&data.underlying.name);
    let mut sets = Vec::new();
    for (number, others) in (1..).zip(PAPER_MODELS) {
        let others: Option<Vec<_>> = others.iter().map(|spellings| find(&given, spellings)).collect();
        if let Some(others) = others.filter(|others| !others.contains(&market)) {
            sets.push((Some(number), [vec![market], others].concat()));
        }
    }
    if sets.iter().all(|(_, factors)| factors.len() < given.len()) {
        sets.push((None, given));
    }
    let mut models = Vec::new();
    for with_variance in [false, true] {
        let offset = if with_variance { PAPER_MODELS.len() as u32 } else { 0 };
        for (number, factors) in &sets {
            let number = number.map(|number| number + offset);
            models.push(FactorModel { number, factors: factors.clone(), with_variance });
        }
    }
    models
}

fn find<'a>(names: &[&'a str], spellings: &[&str]) -> Option<&'a str> {
    names.iter().copied().find(|name| spellings.iter().any(|word| name.trim().eq_ignore_ascii_case(word)))
}
