//! Signs of damage that would corrupt a tail estimate. Nothing is changed.

use crate::loaded::a_few;
use evt_core::display::Number;
use evt_core::internal::numerics::stats::{mean, median, sorted};
use evt_core::{Date, Warning, WarningKind};

/// The smallest log return that is examined as a split or a spike.
const JUMP: f64 = 0.15;
/// The returns on each side of a jump that show what is usual.
const NEIGHBOURS: usize = 20;
/// New shares for old in the usual splits.
const SPLITS: [(u32, u32); 17] = [
    (3, 2),
    (2, 1),
    (3, 1),
    (4, 1),
    (5, 1),
    (6, 1),
    (7, 1),
    (8, 1),
    (10, 1),
    (12, 1),
    (15, 1),
    (20, 1),
    (25, 1),
    (30, 1),
    (40, 1),
    (50, 1),
    (100, 1),
];
/// The shortest run of zero returns that counts as stale.
const STALE_RUN: usize = 10;
/// A gap is long when it exceeds both these days, which cover the longest holidays, and this many usual steps.
const LONG_GAP: (i32, f64) = (21, 5.0);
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
pub(crate) struct Findings<'a> {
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

pub(crate) fn and_others(count: usize) -> String {
    if count > 1 { format!(" (and {} more)", count - 1) } else { String::new() }
}

impl<'a> Findings<'a> {
    pub(crate) fn new(dates: Option<&'a [Date]>) -> Self {
        let all = dates.unwrap_or_default();
        let days: Vec<_> = all.iter().map(|date| date.days_since(all[0])).collect();
        let has_long_step = days.array_windows().any(|[before, after]| after - before > LONG_GAP.0);
        Self { dates, days, has_long_step, found: Default::default() }
    }

    fn add(&mut self, sign: Sign, name: &str, words: String) {
        self.found[sign as usize].push((name.to_owned(), words));
    }

    /// `returns[i]` is the log return from `prices[i]` to `prices[i + 1]`, and `rows` has the row of each price.
    pub(crate) fn check_prices(&mut self, name: &str, prices: &[f64], returns: &[f64], rows: &[usize]) {
        let calendar = Calendar { rows, dates: self.dates };
        let coarse = coarse_stretch(prices, returns);
        // Rounding explains jumps by whole ratios and runs of equal prices, and is the more useful thing to say.
        let one_tick =
            |at: usize| coarse.is_some_and(|(tick, ..)| prices[at].min(prices[at + 1]) < 10.0 * tick);
        let (mut splits, mut spikes, mut leaps) = (Vec::new(), Vec::new(), Vec::new());
        const BLOCK: usize = 64;
        let has_jump =
            |(_, block): &(usize, &[f64])| block.iter().fold(false, |any, r| any | (r.abs() > JUMP));
        for (number, block) in returns.chunks(BLOCK).enumerate().filter(has_jump) {
            for at in (number * BLOCK..).take(block.len()).filter(|&at| returns[at].abs() > JUMP) {
                if one_tick(at) || spikes.last().is_some_and(|spike| spike + 1 == at) {
                    continue;
                }
                if is_spike(returns, at) {
                    spikes.push(at);
                } else if let Some(ratio) = split_at(returns, at) {
                    splits.push((at, ratio));
                } else if is_leap(returns, at) {
                    leaps.push(at);
                }
            }
        }
        let price = |index: usize| Number(prices[index]);
        if let Some(&(at, (new, old))) = splits.first() {
            let (from, to, when) = (price(at), price(at + 1), calendar.when(at + 1));
            let more = and_others(splits.len());
            self.add(Sign::Split, name, format!("the jump from {from} to {to} on {when} looks like an unadjusted {new}-for-{old} split{more}; use adjusted prices"));
        }
        if let Some(&at) = leaps.first() {
            let (from, to, when, more) =
                (price(at), price(at + 1), calendar.when(at + 1), and_others(leaps.len()));
            self.add(Sign::Leap, name, format!("the price jumps from {from} to {to} on {when}{more}; make sure that this is no split or change of unit"));
        }
        if are_gross_returns(prices) {
            self.add(
                Sign::Gross,
                name,
                "the values scatter around 1 as prices do not; if they are one plus a return, subtract 1"
                    .into(),
            );
        }
        if let Some(&at) = spikes.first() {
            let (before, peak, after, when) =
                (price(at), price(at + 1), price(at + 2), calendar.when(at + 1));
            let more = and_others(spikes.len());
            self.add(Sign::Spike, name, format!("the price {peak} on {when}, between {before} and {after}, is a spike that reverses at once{more}; it may be a bad value"));
        }
        match coarse {
            Some((tick, first, last, share)) => {
                let (first, last) = (calendar.when(first), calendar.when(last));
                self.add(Sign::Rounding, name, format!(
                    "from {first} to {last} the prices are rounded so coarsely, to {}, that returns tie and {:.0}% are zero",
                    Number(tick), 100.0 * share
                ));
            }
            None => self.check_stale(name, returns, &calendar, 1),
        }
        self.check_gaps(name, &calendar);
    }

    /// `rows` has the row of each return.
    pub(crate) fn check_returns(&mut self, name: &str, returns: &[f64], rows: &[usize]) {
        let dates = self.dates;
        // A series without losses, such as a bill rate, rests at zero for good reason; a bare sample has no order.
        if dates.is_some() && returns.iter().filter(|&&value| value < 0.0).count() * 10 > returns.len() {
            self.check_stale(name, returns, &Calendar { rows, dates }, 0);
        }
        self.check_gaps(name, &Calendar { rows, dates });
    }

    /// The return at `i` is dated by the value at `i + lag`.
    fn check_stale(&mut self, name: &str, returns: &[f64], calendar: &Calendar<'_>, lag: usize) {
        let (mut runs, mut longest, mut at) = (0, 0..0, 0);
        // No long run fits between two probes.
        while at < returns.len() {
            if returns[at] == 0.0 {
                let zeros = |&&value: &&f64| value == 0.0;
                let run = at - returns[..at].iter().rev().take_while(zeros).count()
                    ..at + returns[at..].iter().take_while(zeros).count();
                runs += usize::from(run.len() >= STALE_RUN);
                at = run.end;
                longest = if run.len() > longest.len() { run } else { longest };
            }
            at += STALE_RUN;
        }
        if runs > 0 {
            let (first, last) = (calendar.when(longest.start + lag), calendar.when(longest.end - 1 + lag));
            self.add(
                Sign::Stale,
                name,
                format!(
                    "a stale run of {} zero returns from {first} to {last}{}",
                    longest.len(),
                    and_others(runs)
                ),
            );
        }
    }

    fn check_gaps(&mut self, name: &str, calendar: &Calendar<'_>) {
        let rows @ [first, .., last] = calendar.rows else { return };
        if self.dates.is_none() || (last - first + 1 == rows.len() && !self.has_long_step) {
            return;
        }
        let days = |from: usize, to: usize| self.days[rows[to]] - self.days[rows[from]];
        let mut gaps: Vec<_> =
            (1..rows.len()).map(|at| (days(at - 1, at), at)).filter(|gap| gap.0 > LONG_GAP.0).collect();
        if gaps.is_empty() {
            return;
        }
        let usual = median((1..rows.len()).step_by(rows.len() / 100 + 1).map(|at| days(at - 1, at).into()));
        gaps.retain(|gap| f64::from(gap.0) > LONG_GAP.1 * usual);
        if let Some(&(days, at)) = gaps.iter().max() {
            let (first, last) = (calendar.when(at - 1), calendar.when(at));
            self.add(
                Sign::Gap,
                name,
                format!("a gap of {days} days between {first} and {last}{}", and_others(gaps.len())),
            );
        }
    }

    pub(crate) fn into_warnings(self) -> Vec<Warning> {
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
                    format!("{} more series have {sign}: {names}; --columns shows the dates", rest.len());
                warnings.push(Warning::new(WarningKind::DataQuality, message));
            }
        }
        warnings
    }
}

/// The mean size of the returns, without the largest fifth: damage often comes in clusters.
fn usual_size(returns: &[f64]) -> f64 {
    let sizes = sorted(&returns.iter().map(|r| r.abs()).collect::<Vec<_>>());
    sizes[..sizes.len() - sizes.len() / 5].iter().sum::<f64>() / (sizes.len() - sizes.len() / 5).max(1) as f64
}

/// Up to [`NEIGHBOURS`] returns before `start`, and as many from `end` on.
fn around(returns: &[f64], start: usize, end: usize) -> (&[f64], &[f64]) {
    (&returns[start.saturating_sub(NEIGHBOURS)..start], &returns[end..returns.len().min(end + NEIGHBOURS)])
}

/// Whether the next return undoes this one, and both dwarf their neighbours.
fn is_spike(returns: &[f64], at: usize) -> bool {
    let size = returns[at].abs();
    returns.get(at + 1).is_some_and(|next| (returns[at] + next).abs() < 0.2 * size) && {
        let (before, after) = around(returns, at, at + 2);
        before.len() + after.len() >= 5 && size > 20.0 * usual_size(before).max(usual_size(after))
    }
}

/// Whether the price changes threefold or more, which dwarfs the neighbouring returns.
fn is_leap(returns: &[f64], at: usize) -> bool {
    let (size, (before, after)) = (returns[at].abs(), around(returns, at, at + 1));
    size > 3f64.ln()
        && before.len() + after.len() >= 5
        && size > 15.0 * usual_size(before).max(usual_size(after))
}

/// A price seldom crosses its level; one plus a return crosses 1 every other day.
fn are_gross_returns(values: &[f64]) -> bool {
    let crossings = || values.array_windows().filter(|[a, b]| (a - 1.0) * (b - 1.0) < 0.0).count();
    values.len() >= 30 && (0.5..2.0).contains(&values[0]) && 3 * crossings() > values.len()
}

/// The split that explains a jump: what is left over is an ordinary day's move, and, unlike after a crash,
/// the days that follow are calm.
fn split_at(returns: &[f64], at: usize) -> Option<(u32, u32)> {
    let size = returns[at].abs();
    let miss = |&(new, old): &(u32, u32)| (size - (f64::from(new) / f64::from(old)).ln()).abs();
    let nearest = SPLITS.into_iter().min_by(|a, b| miss(a).total_cmp(&miss(b)))?;
    // The largest move left over, and the largest mean move of the next three days. Few crashes take
    // three quarters of a price in a day, so the larger splits need less proof.
    let (leftover, calm) = match nearest {
        (3, 2) => (0.02, 0.025),
        (2 | 3, 1) => (0.06, 0.04),
        _ => (0.12, 0.1),
    };
    let rises = returns[at] > 0.0;
    // Nobody merges three shares into two, but takeover bids of 50% are common.
    if miss(&nearest) > leftover || (rises && nearest == (3, 2)) {
        return None;
    }
    let (before, after) = around(returns, at, at + 1);
    let (earlier, later) = (usual_size(before), usual_size(after));
    let next_days = after.iter().take(3).map(|r| r.abs()).sum::<f64>() / 3.0;
    let exact = miss(&nearest) < leftover / 20.0;
    let settled = exact || (next_days < calm && (before.len() < 5 || later < 2.5 * earlier.max(0.006)));
    let usual = earlier.max(later);
    let explained = miss(&nearest) < (6.0 * usual).max(leftover / 2.0) && size > 15.0 * usual;
    (explained && settled && before.len() + after.len() >= 2).then_some(if rises {
        (nearest.1, nearest.0)
    } else {
        nearest
    })
}

/// The tick, the first and last price, and the share of zero returns, of the years in which one tick is
/// about a usual day's move.
fn coarse_stretch(prices: &[f64], returns: &[f64]) -> Option<(f64, usize, usize, f64)> {
    const YEAR: usize = 250;
    let mut coarse = returns.chunks(YEAR).enumerate().filter_map(|(number, year)| {
        let zeros = year.iter().filter(|&&value| value == 0.0).count();
        if year.len() < YEAR / 5 || zeros * 4 < year.len() {
            return None;
        }
        let first = number * YEAR;
        let moves = prices[first..=first + year.len()].array_windows().map(|[a, b]| (b - a).abs());
        let moves: Vec<f64> = moves.filter(|&size| size > 0.0).collect();
        let tick = moves.iter().copied().reduce(f64::min)?;
        (moves.len() >= 5 && mean(&moves) < 3.0 * tick).then_some((
            tick,
            first,
            first + year.len(),
            zeros,
            year.len(),
        ))
    });
    let first = coarse.next()?;
    let (tick, first, last, zeros, count) =
        coarse.fold(first, |all, year| (all.0, all.1, year.2, all.3 + year.3, all.4 + year.4));
    Some((tick, first, last, zeros as f64 / count as f64))
}
