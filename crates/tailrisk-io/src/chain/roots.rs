//! Which of the roots that share an expiry are one chain, and which expiries settle in the morning.

use super::listings::{Class, Listing, Listings};
use super::symbol;
use crate::cell::date::{FRIDAY, THURSDAY};
use crate::wording::{a_few, counted};
use evt_core::Date;
use evt_core::internal::numerics::stats::median;
use optionimplied::{OptionKind, Quote};
use std::collections::{BTreeSet, HashMap, HashSet};

/// The indices whose standard options settle on the opening prices.
const MORNING_INDICES: [&str; 5] = ["SPX", "NDX", "RUT", "DJX", "MNX"];
/// Two roots are on one asset if their forwards agree to this share, beyond what interest explains.
const SAME_FORWARD: f64 = 0.01;
const HIGHEST_RATE: f64 = 0.1;

pub(super) struct Chosen {
    pub quotes: Vec<Quote>,
    pub morning_expiries: Vec<Date>,
    pub note: Option<String>,
}

impl Class {
    /// Adjusted contracts, such as `GE1`, deliver something else.
    fn is_plain(&self) -> bool {
        symbol::unadjusted(&self.root) == self.root
    }

    /// Standard index options expire on the third Friday, or the day before if that is a holiday. Roots such
    /// as SPXW and SPXPM settle at the close.
    fn settles_in_morning(&self, underlying: &str, expiry: Date) -> bool {
        let friday = if expiry.weekday() == THURSDAY { expiry.add_days(1) } else { expiry };
        let is_standard = friday.weekday() == FRIDAY && (15..=21).contains(&friday.day());
        let is_afternoon_root = self.root != underlying && symbol::underlying(&self.root) == underlying;
        let by_root = !self.root.is_empty() && !is_afternoon_root && MORNING_INDICES.contains(&underlying);
        self.morning.unwrap_or(by_root && is_standard)
    }
}

/// Keeps, for each expiry, the best root and those that continue it.
pub(super) fn choose(day: Listings, underlying: &str, today: Date) -> Chosen {
    let any_plain = day.classes.iter().any(Class::is_plain);
    let in_morning = |listing: &Listing<'_>| listing.class.settles_in_morning(underlying, listing.expiry);
    let (all, mut morning_expiries, mut dropped) = (day.all(), Vec::new(), Vec::new());
    for of_expiry in all.chunk_by(|a, b| a.expiry == b.expiry) {
        let (mut rivals, adjusted): (Vec<&Listing<'_>>, Vec<_>) =
            of_expiry.iter().partition(|listing| listing.class.is_plain() || !any_plain);
        dropped.extend(adjusted);
        // Settlement at the close wins, then a weekly root, then the most quotes.
        rivals
            .sort_by_key(|listing| (!in_morning(listing), listing.class.root.ends_with('W'), listing.len()));
        let Some(best) = rivals.pop() else { continue };
        let years = f64::from(best.expiry.days_since(today)) / 365.0;
        rivals.retain(|other| {
            in_morning(other) != in_morning(best) || !continues(other, best, &day.quotes, years)
        });
        dropped.extend(rivals);
        if in_morning(best) {
            morning_expiries.push(best.expiry);
        }
    }
    if dropped.is_empty() {
        return Chosen { quotes: day.quotes, morning_expiries, note: None };
    }
    let note = Some(describe(&dropped));
    let mut is_kept = kept_rows(day.quotes.len(), &dropped).into_iter();
    let mut quotes = day.quotes;
    quotes.retain(|_| is_kept.next() == Some(true));
    Chosen { quotes, morning_expiries, note }
}

/// Until 2010 a symbol had one letter for the strike, so an expiry spread its strikes over several roots.
/// Such a root lists other strikes, and implies the same forward.
fn continues(other: &Listing<'_>, best: &Listing<'_>, quotes: &[Quote], years: f64) -> bool {
    let listed: HashSet<_> = best.quotes(quotes).map(|quote| (quote.kind, quote.strike.to_bits())).collect();
    let repeats =
        other.quotes(quotes).filter(|quote| listed.contains(&(quote.kind, quote.strike.to_bits()))).count();
    if 2 * repeats > other.len().min(listed.len()) {
        return false;
    }
    let (Some(ours), Some(theirs)) = (Level::of(best.quotes(quotes)), Level::of(other.quotes(quotes))) else {
        return true;
    };
    let interest = HIGHEST_RATE * years * (ours.strike - theirs.strike).abs();
    (ours.forward - theirs.forward).abs() <= SAME_FORWARD * ours.forward + interest
}

/// The medians of the strike and of `K + C - P`, which is the forward but for interest.
struct Level {
    strike: f64,
    forward: f64,
}

impl Level {
    fn of<'q>(quotes: impl Iterator<Item = &'q Quote>) -> Option<Self> {
        let mid = |quote: &Quote| (quote.bid + quote.ask) / 2.0;
        let (calls, puts): (Vec<&Quote>, Vec<&Quote>) =
            quotes.filter(|quote| quote.ask > 0.0).partition(|quote| quote.kind == OptionKind::Call);
        let puts: HashMap<_, _> = puts.into_iter().map(|put| (put.strike.to_bits(), mid(put))).collect();
        let pair =
            |call: &Quote| Some((call.strike, call.strike + mid(call) - puts.get(&call.strike.to_bits())?));
        let (strikes, forwards): (Vec<_>, Vec<_>) = calls.into_iter().filter_map(pair).unzip();
        (!strikes.is_empty()).then(|| Self { strike: median(strikes), forward: median(forwards) })
    }
}

fn kept_rows(count: usize, dropped: &[&Listing<'_>]) -> Vec<bool> {
    let mut is_kept = vec![true; count];
    for row in dropped.iter().flat_map(|listing| listing.rows.iter().cloned().flatten()) {
        is_kept[row] = false;
    }
    is_kept
}

fn describe(dropped: &[&Listing<'_>]) -> String {
    let roots = dropped.iter().map(|listing| listing.class.root.as_str());
    let names: BTreeSet<_> =
        roots.map(|root| if root.is_empty() { "the morning's settlement" } else { root }).collect();
    let quotes = counted(dropped.iter().map(|listing| listing.len()).sum(), "quote");
    format!("{quotes} of {} left out for another root", a_few(&Vec::from_iter(names)))
}
