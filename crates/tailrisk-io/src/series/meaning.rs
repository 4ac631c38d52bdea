//! What the numbers of a series are: prices or returns, in percent or not, present or missing.

use super::file::{File, Reading};
use super::raw::RawSeries;
use super::tally::to_fractions;
use crate::InputKind;
use crate::cell::words::{Field, fold};
use crate::request::Purpose;
use crate::schema::Unit;
use crate::wording::{a_few, counted};
use evt_core::display::Number;
use evt_core::internal::calendar::is_riskless;
use evt_core::{Cause, Date, Error, Result, Warning, WarningKind};

/// No common interest rate is this high as a fraction.
const HIGHEST_RATE: f64 = 0.25;
/// A factor file's riskless return is below this; the stock RF is never so cheap.
const HIGHEST_RISKLESS_RETURN: f64 = 0.05;
/// The ratio of any two prices must be a normal number.
const PRICES: std::ops::RangeInclusive<f64> = 1e-150..=1e150;
/// Most prices are within this factor of the one before. Losses, claims and dividends are not.
const USUAL_PRICE_RATIO: f64 = 1.25;
/// What data libraries write for a missing value. Each counts as one where all real values lie above them all.
const SENTINELS: [f64; 3] = [-99.99, -999.0, -9999.0];
/// The first of them in a file whose percentages someone has divided by 100.
const DIVIDED_SENTINEL: f64 = -0.9999;

/// What a series holds.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Holds {
    Prices,
    /// Returns of whichever kind is asked for.
    Returns,
    SimpleReturns,
    Losses,
    Levels,
}

impl Holds {
    pub(super) fn words(self) -> &'static str {
        match self {
            Self::Prices => "prices",
            Self::Returns => "returns",
            Self::SimpleReturns => "simple returns",
            Self::Losses => "losses",
            Self::Levels => "values",
        }
    }
}

/// What there is to say about the series of one file.
#[derive(Default)]
pub(super) struct Remarks {
    in_percent: bool,
    has_returns: bool,
    /// The series taken for prices that are small enough to be returns.
    pub small: Vec<String>,
    intraday: Vec<String>,
    /// Each with the number of its zeros.
    with_zeros: Vec<String>,
    with_sentinels: Vec<String>,
    rates_as_fractions: Vec<String>,
}

impl Remarks {
    pub(super) fn report(mut self, reading: &mut Reading<'_>) {
        reading.notes.extend(self.in_percent.then(|| "in percent".into()));
        self.small.retain(|_| self.has_returns);
        let fractions =
            format!("taken as fractions, since no value exceeds {HIGHEST_RATE}; `percent` settles it");
        for (names, remark) in [
            (
                self.intraday,
                "some days have several times, and of such intraday values each day's last is taken",
            ),
            (self.with_zeros, "a price of zero is taken as missing"),
            (self.with_sentinels, "-99.99, -0.9999, -999 or -9999 is taken as a code for a missing value"),
            (self.rates_as_fractions, &fractions),
            (
                self.small,
                "taken as prices, being positive, though other columns hold returns; if all do, give `input = returns`",
            ),
        ] {
            if !names.is_empty() {
                reading.warnings.push(Warning::new(
                    WarningKind::DataQuality,
                    format_args!("{}: {remark}", a_few(&names)),
                ));
            }
        }
    }
}

/// Interprets one series.
pub(super) struct Interpreter<'a> {
    pub file: &'a File<'a>,
    pub series: &'a RawSeries,
    pub dates: Option<&'a [Date]>,
    /// The line of the value in each row.
    pub line: &'a dyn Fn(usize) -> usize,
}

/// What is known of a series' values once they are fractions.
#[derive(Clone, Copy)]
struct Facts {
    low: f64,
    high: f64,
    was_percent: bool,
}

impl Facts {
    /// Infinities of the opposite sign if all values are NaN.
    fn of(values: &[f64], was_percent: bool) -> Self {
        const LANES: usize = 8;
        let (mut lows, mut highs) = ([f64::INFINITY; LANES], [f64::NEG_INFINITY; LANES]);
        let (blocks, rest) = values.as_chunks::<LANES>();
        for block in blocks {
            for lane in 0..LANES {
                lows[lane] = if block[lane] < lows[lane] { block[lane] } else { lows[lane] };
                highs[lane] = if block[lane] > highs[lane] { block[lane] } else { highs[lane] };
            }
        }
        let low = lows.iter().chain(rest).copied().fold(f64::INFINITY, f64::min);
        let high = highs.iter().chain(rest).copied().fold(f64::NEG_INFINITY, f64::max);
        Self { low, high, was_percent }
    }

    fn is_small(self) -> bool {
        self.low > -1.0 && self.high < 1.0
    }
}

impl Interpreter<'_> {
    /// Clears the codes for missing values, turns percent into fractions, and says what the series holds.
    pub(super) fn interpret(&self, values: &mut [f64], remarks: &mut Remarks) -> Result<Holds> {
        self.clear_publishers_codes(values)?;
        let mut facts = Facts::of(values, false);
        if self.clear_sentinels(values, facts) {
            remarks.with_sentinels.push(self.series.name.clone());
            facts = Facts::of(values, false);
        }
        if self.apply_percent(values, facts, remarks)? {
            facts = Facts::of(values, true);
        }
        let holds = match self.file.request.purpose {
            Purpose::Returns(stated) => self.prices_or_returns(values, facts, stated, remarks)?,
            Purpose::Levels | Purpose::Rates | Purpose::Columns => Holds::Levels,
        };
        if self.series.is_intraday {
            self.check_last_value_stands_for_day(holds)?;
            remarks.intraday.push(self.series.name.clone());
        }
        remarks.in_percent |= facts.was_percent;
        Ok(holds)
    }

    fn header(&self) -> &str {
        &self.file.table.names[self.series.column]
    }

    fn is_called(&self, field: Field) -> bool {
        self.file.schema.fields[self.series.column] == Some(field)
    }

    fn holds_publishers_returns(&self) -> bool {
        self.file.schema.publisher.has_simple_returns_under(self.header())
    }

    fn clear_publishers_codes(&self, values: &mut [f64]) -> Result<()> {
        let publisher = self.file.schema.publisher;
        if self.holds_publishers_returns() {
            if self.file.request.purpose == Purpose::Rates {
                let reason =
                    format!("{} holds returns over a day or a month, not yearly rates", self.series.name);
                return Err(Error::because(Cause::WrongFrequency, reason).about(&self.series.name));
            }
            clear(values, publisher.missing_codes);
        } else if publisher.signed_prices && self.is_called(Field::Price) {
            clear(values, &[0.0]);
            values.iter_mut().for_each(|value| *value = value.abs());
        }
        Ok(())
    }

    /// For a file that has lost the signs of its publisher.
    fn clear_sentinels(&self, values: &mut [f64], facts: Facts) -> bool {
        if !matches!(self.file.request.purpose, Purpose::Returns(_)) {
            return false;
        }
        // The division may have left an error in the last bit.
        if (facts.low - DIVIDED_SENTINEL).abs() <= 2.0 * f64::EPSILON {
            clear(values, &[facts.low]);
            return true;
        }
        let are_codes = SENTINELS.contains(&facts.low)
            && values
                .iter()
                .all(|value| value.is_nan() || *value > SENTINELS[0] || SENTINELS.contains(value));
        if are_codes {
            clear(values, &SENTINELS);
        }
        are_codes
    }

    /// Whether the values were in percent. Their own signs count first, then the setting, then the guess.
    fn apply_percent(&self, values: &mut [f64], facts: Facts, remarks: &mut Remarks) -> Result<bool> {
        let File { request, numbers, .. } = self.file;
        if self.series.tally.apply_percent_signs(&self.series.name, values, numbers, request.format)? {
            return Ok(true);
        }
        let is_percent = request.format.percent.unwrap_or_else(|| self.guess_percent(facts, remarks));
        if is_percent {
            to_fractions(values);
        }
        Ok(is_percent)
    }

    fn guess_percent(&self, facts: Facts, remarks: &mut Remarks) -> bool {
        let File { request, schema, .. } = self.file;
        if request.purpose != Purpose::Rates {
            return schema.has_percent_returns && self.holds_publishers_returns();
        }
        let is_percent = schema.publisher.unit == Unit::PercentRates
            || speaks_of_percent(&self.series.name)
            || facts.high.max(-facts.low) > HIGHEST_RATE;
        if !is_percent {
            remarks.rates_as_fractions.push(self.series.name.clone());
        }
        is_percent
    }

    fn prices_or_returns(
        &self,
        values: &mut [f64],
        facts: Facts,
        stated: Option<InputKind>,
        remarks: &mut Remarks,
    ) -> Result<Holds> {
        let holds = match stated {
            Some(InputKind::Losses) => Holds::Losses,
            Some(InputKind::Prices) => Holds::Prices,
            _ if self.holds_publishers_returns() => Holds::SimpleReturns,
            Some(InputKind::Returns) => Holds::Returns,
            None => self.guess_kind(values, facts)?,
        };
        if holds == Holds::Prices {
            self.check_prices(values, facts, stated.is_some(), remarks)?;
            remarks.small.extend((facts.is_small() && stated.is_none()).then(|| self.series.name.clone()));
            return Ok(holds);
        }
        let is_unit_known = facts.was_percent
            || self.file.request.format.percent.is_some()
            || self.holds_publishers_returns();
        if !is_unit_known && speaks_of_percent(self.header()) {
            let reason = "under a header that speaks of percent; give `percent = true` or `percent = false`";
            return Err(self.refusal(values, facts, |x| x.abs() > 0.0, reason).settled_by("percent"));
        }
        remarks.has_returns = true;
        Ok(holds)
    }

    fn guess_kind(&self, values: &[f64], facts: Facts) -> Result<Holds> {
        let is_riskless =
            facts.low > -1.0 && facts.high < HIGHEST_RISKLESS_RETURN && is_riskless(self.header());
        let is_called_return = self.is_called(Field::Return);
        if facts.was_percent && facts.low > 0.0 && !is_riskless && !is_called_return {
            let reason = "in percent and never negative, like a rate; say what it is with `input = returns` or `input = prices`";
            return Err(self.refusal(values, facts, |x| x > 0.0, reason));
        }
        if facts.was_percent || is_riskless || (facts.is_small() && (facts.low < 0.0 || is_called_return)) {
            return Ok(Holds::Returns);
        }
        // A price is negative once in a while, if ever.
        let count = |test: fn(f64) -> bool| values.iter().filter(|&&x| test(x)).count();
        if facts.low < 0.0 && (is_called_return || count(|x| x < 0.0) * 10 > count(|x| !x.is_nan())) {
            let reason = "too large to be taken for a return, and negative values rule out prices; give `input = returns` or `input = losses`, with `percent = true` if they are in percent";
            return Err(self.refusal(values, facts, |x| x.abs() >= 1.0, reason));
        }
        Ok(Holds::Prices)
    }

    fn check_prices(
        &self,
        values: &mut [f64],
        facts: Facts,
        is_stated: bool,
        remarks: &mut Remarks,
    ) -> Result<()> {
        if PRICES.contains(&facts.low) && PRICES.contains(&facts.high) {
            return Ok(());
        }
        // Without dates a zero may be a day without a claim, and dropping it would close the gap unseen.
        let mut zeros = 0;
        if let Some(dates) = self.dates.filter(|_| is_stated || move_like_prices(values)) {
            for (value, &date) in values.iter_mut().zip(dates) {
                let is_wanted = self.file.request.window.covers(date);
                zeros += usize::from(*value == 0.0 && is_wanted);
                if *value == 0.0 || (*value < 0.0 && !is_wanted) {
                    *value = f64::NAN;
                }
            }
        }
        if values.iter().any(|&value| value <= 0.0) {
            let reason = match is_stated {
                true => "but a price must be positive; empty the cell if it is missing, or change `input`",
                false => {
                    "which is no price; empty the cell if it is missing, or give `input = returns` or `input = losses`"
                }
            };
            return Err(self.refusal(values, facts, |x| x <= 0.0, reason));
        }
        let is_extreme = |x: f64| x > 0.0 && !PRICES.contains(&x);
        if values.iter().any(|&value| is_extreme(value)) {
            return Err(self.refusal(
                values,
                facts,
                is_extreme,
                "but a price must lie between 1e-150 and 1e150",
            ));
        }
        remarks
            .with_zeros
            .extend((zeros > 0).then(|| format!("{} ({})", self.series.name, counted(zeros, "date"))));
        Ok(())
    }

    fn check_last_value_stands_for_day(&self, holds: Holds) -> Result<()> {
        if holds == Holds::Prices || matches!(self.file.request.purpose, Purpose::Levels | Purpose::Rates) {
            return Ok(());
        }
        let reason = format!(
            "{} holds intraday {}, of which a day's last does not stand for the day; give prices or one row for each day, or `layout = bare` to take every row",
            self.series.name,
            holds.words()
        );
        Err(Error::because(Cause::WrongFrequency, reason).about(&self.series.name))
    }

    /// An error about the first value that `is_culprit`.
    fn refusal(&self, values: &[f64], facts: Facts, is_culprit: fn(f64) -> bool, reason: &str) -> Error {
        let RawSeries { name, column, .. } = self.series;
        let Some(row) = values.iter().position(|&value| is_culprit(value)) else {
            return Error::because(Cause::WrongUnits, format_args!("{name} has no value but 0, {reason}"))
                .about(name);
        };
        let written = values[row] * if facts.was_percent { 100.0 } else { 1.0 };
        let error = Error::parse(
            (self.line)(row),
            Some(column + 1),
            format_args!("{name} is {}, {reason}", Number(written)),
        );
        let error = error.caused_by(Cause::WrongUnits).about(name).with_value(written).settled_by("input");
        match self.dates {
            Some(dates) => error.on(dates[row]),
            None => error,
        }
    }
}

fn clear(values: &mut [f64], codes: &[f64]) {
    values.iter_mut().filter(|value| codes.contains(value)).for_each(|value| *value = f64::NAN);
}

fn speaks_of_percent(header: &str) -> bool {
    header.contains('%') || fold(header).contains("percent")
}

/// Whether most positive values stand next to a similar one.
fn move_like_prices(values: &[f64]) -> bool {
    let present: Vec<f64> = values.iter().copied().filter(|value| !value.is_nan()).collect();
    let is_calm = |pair: &&[f64]| pair[0].min(pair[1]) * USUAL_PRICE_RATIO > pair[0].max(pair[1]).max(0.0);
    let positive = present.iter().filter(|&&value| value > 0.0).count();
    positive > 1 && present.windows(2).filter(is_calm).count() * 2 >= positive - 1
}
