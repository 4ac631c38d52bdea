//! Signs of damage that would corrupt a tail estimate. Nothing is changed.

mod jumps;
mod stillness;

use crate::wording::{a_few, and_others};
use evt_core::display::Number;
use evt_core::internal::numerics::stats::median;
use evt_core::{Date, Warning, WarningKind};
use jumps::{Jumps, Split};
use stillness::Coarse;

/// A gap is long when it exceeds both these days, which cover the longest holidays, and this many usual steps.
const LONG_GAP_DAYS: i32 = 21;
const LONG_GAP_STEPS: f64 = 5.0;
/// The series that get a line of their own for each sign; the rest share one.
const SERIES_SHOWN: usize = 5;

#[derive(Clone, Copy)]
enum Sign {
    Split,
    Leap,
    Spike,
    Stale,
    Gap,
    Rounding,
    Gross,
}

const SIGNS: [&str; 7] = [
    "jumps like unadjusted splits",
    "vast jumps",
    "spikes that reverse at once",
    "stale runs",
    "long gaps",
    "coarsely rounded prices",
    "values like one plus a return",
];

/// The checks of one panel.
pub(super) struct Findings<'a> {
    dates: Option<&'a [Date]>,
    /// The days from the first date to each.
    days: Vec<i32>,
    /// Whether any two neighbouring dates are far apart.
    has_long_step: bool,
    /// For each sign, the series that show it and the words for it.
    found: [Vec<(String, String)>; SIGNS.len()],
}

/// The rows of a series' values, and the dates of all rows.
struct Calendar<'a> {
    rows: &'a [usize],
    dates: Option<&'a [Date]>,
}

impl Calendar<'_> {
    fn when(&self, index: usize) -> String {
        let row = self.rows[index];
        self.dates.map_or_else(|| format!("row {}", row + 1), |dates| dates[row].to_string())
    }
}

impl<'a> Findings<'a> {
    pub(super) fn new(dates: Option<&'a [Date]>) -> Self {
        let all = dates.unwrap_or_default();
        let days: Vec<_> = all.iter().map(|date| date.days_since(all[0])).collect();
        let has_long_step = days.windows(2).any(|pair| pair[1] - pair[0] > LONG_GAP_DAYS);
        Self { dates, days, has_long_step, found: Default::default() }
    }

    fn add(&mut self, sign: Sign, name: &str, words: String) {
        self.found[sign as usize].push((name.to_owned(), words));
    }

    /// `returns[i]` is the log return from `prices[i]` to `prices[i + 1]`, and `rows` has the row of each price.
    pub(super) fn check_prices(&mut self, name: &str, prices: &[f64], returns: &[f64], rows: &[usize]) {
        let calendar = Calendar { rows, dates: self.dates };
        let coarse = Coarse::find(prices, returns);
        // Rounding explains jumps by whole ratios and runs of equal prices, and is the more useful thing to say.
        let is_few_ticks =
            |at: usize| coarse.is_some_and(|coarse| prices[at].min(prices[at + 1]) < 10.0 * coarse.tick);
        self.report_jumps(name, prices, &Jumps::find(returns, is_few_ticks), &calendar);
        if are_gross_returns(prices) {
            let words =
                "the values scatter around 1 as prices do not; if they are one plus a return, subtract 1";
            self.add(Sign::Gross, name, words.into());
        }
        match coarse {
            Some(coarse) => {
                let (first, last) = (calendar.when(coarse.first), calendar.when(coarse.last));
                let (tick, percent) = (Number(coarse.tick), 100.0 * coarse.share_of_zeros());
                self.add(Sign::Rounding, name, format!(
                    "from {first} to {last} the prices are rounded so coarsely, to {tick}, that returns tie and {percent:.0}% are zero"
                ));
            }
            None => self.check_stale(name, returns, &calendar, 1),
        }
        self.check_gaps(name, &calendar);
    }

    fn report_jumps(&mut self, name: &str, prices: &[f64], jumps: &Jumps, calendar: &Calendar<'_>) {
        let change = |at: usize| {
            format!("from {} to {} on {}", Number(prices[at]), Number(prices[at + 1]), calendar.when(at + 1))
        };
        if let Some(&Split { at, new, old }) = jumps.splits.first() {
            let (change, more) = (change(at), and_others(jumps.splits.len()));
            let words = format!(
                "the jump {change} looks like an unadjusted {new}-for-{old} split{more}; use adjusted prices"
            );
            self.add(Sign::Split, name, words);
        }
        if let Some(&at) = jumps.leaps.first() {
            let (change, more) = (change(at), and_others(jumps.leaps.len()));
            let words =
                format!("the price jumps {change}{more}; make sure that this is no split or change of unit");
            self.add(Sign::Leap, name, words);
        }
        if let Some(&at) = jumps.spikes.first() {
            let [before, peak, after] = [at, at + 1, at + 2].map(|index| Number(prices[index]));
            let (when, more) = (calendar.when(at + 1), and_others(jumps.spikes.len()));
            self.add(Sign::Spike, name, format!(
                "the price {peak} on {when}, between {before} and {after}, is a spike that reverses at once{more}; it may be a bad value"
            ));
        }
    }

    /// `rows` has the row of each return.
    pub(super) fn check_returns(&mut self, name: &str, returns: &[f64], rows: &[usize]) {
        let dates = self.dates;
        // A series without losses, such as a bill rate, rests at zero for good reason; a bare sample has no order.
        if dates.is_some() && returns.iter().filter(|&&value| value < 0.0).count() * 10 > returns.len() {
            self.check_stale(name, returns, &Calendar { rows, dates }, 0);
        }
        self.check_gaps(name, &Calendar { rows, dates });
    }

    /// The return at `i` is dated by the value at `i + lag`.
    fn check_stale(&mut self, name: &str, returns: &[f64], calendar: &Calendar<'_>, lag: usize) {
        let runs = stillness::stale_runs(returns);
        // Of equals the last wins, hence the reversal.
        if let Some(longest) = runs.iter().rev().max_by_key(|run| run.len()) {
            let (first, last) = (calendar.when(longest.start + lag), calendar.when(longest.end - 1 + lag));
            let (length, more) = (longest.len(), and_others(runs.len()));
            self.add(
                Sign::Stale,
                name,
                format!("a stale run of {length} zero returns from {first} to {last}{more}"),
            );
        }
    }

    fn check_gaps(&mut self, name: &str, calendar: &Calendar<'_>) {
        let rows @ [first, .., last] = calendar.rows else { return };
        if self.dates.is_none() || (last - first + 1 == rows.len() && !self.has_long_step) {
            return;
        }
        let days_before = |at: usize| self.days[rows[at]] - self.days[rows[at - 1]];
        let mut gaps: Vec<_> = (1..rows.len()).filter(|&at| days_before(at) > LONG_GAP_DAYS).collect();
        if gaps.is_empty() {
            return;
        }
        let usual = median((1..rows.len()).step_by(rows.len() / 100 + 1).map(|at| days_before(at).into()));
        gaps.retain(|&at| f64::from(days_before(at)) > LONG_GAP_STEPS * usual);
        if let Some(&at) = gaps.iter().max_by_key(|&&at| days_before(at)) {
            let (days, first, last) = (days_before(at), calendar.when(at - 1), calendar.when(at));
            self.add(
                Sign::Gap,
                name,
                format!("a gap of {days} days between {first} and {last}{}", and_others(gaps.len())),
            );
        }
    }

    pub(super) fn into_warnings(self) -> Vec<Warning> {
        let mut warnings = Vec::new();
        for (found, sign) in self.found.iter().zip(SIGNS) {
            let (shown, rest) =
                found.split_at(if found.len() > SERIES_SHOWN + 1 { SERIES_SHOWN } else { found.len() });
            warnings.extend(
                shown.iter().map(|(name, words)| Warning::new(WarningKind::DataQuality, words).within(name)),
            );
            if !rest.is_empty() {
                let names = a_few(&rest.iter().map(|(name, _)| name).collect::<Vec<_>>());
                let message =
                    format!("{} more series have {sign}: {names}; `columns` shows the dates", rest.len());
                warnings.push(Warning::new(WarningKind::DataQuality, message));
            }
        }
        warnings
    }
}

/// A price seldom crosses its level; one plus a return crosses 1 every other day.
fn are_gross_returns(values: &[f64]) -> bool {
    let crossings = || values.windows(2).filter(|pair| (pair[0] - 1.0) * (pair[1] - 1.0) < 0.0).count();
    values.len() >= 30 && (0.5..2.0).contains(&values[0]) && 3 * crossings() > values.len()
}
