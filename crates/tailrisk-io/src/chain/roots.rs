//! Which of the roots that share an expiry are one chain, and which expiries settle in the morning.

use super::symbol;
use crate::loaded::{a_few, counted};
use evt_core::Date;
use evt_core::internal::numerics::stats::median;
use optionimplied::{OptionKind, Quote};
use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};
use std::ops::Range;

/// The indices whose standard options settle on the opening prices.
const MORNING_INDICES: [&str; 5] = ["SPX", "NDX", "RUT", "DJX", "MNX"];
/// Two roots are on one asset if their forwards agree to this share, beyond what interest explains.
const SAME_FORWARD: f64 = 0.01;
const HIGHEST_RATE: f64 = 0.1;

/// The contracts that share a root and a time of settlement.
#[derive(Debug, Clone)]
pub(super) struct Class {
    pub root: String,
    /// Whether they settle at the open, where the file says.
    pub morning: Option<bool>,
}

/// The quotes of one class for one expiry.
struct Listing<'a> {
    class: &'a Class,
    morning: bool,
    rows: Vec<Range<usize>>,
}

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
        let friday = if expiry.weekday() == 4 { expiry.add_days(1) } else { expiry };
        let is_standard = friday.weekday() == 5 && (15..=21).contains(&friday.day());
        let is_afternoon_root = self.root != underlying && symbol::underlying(&self.root) == underlying;
        let by_root = !self.root.is_empty() && !is_afternoon_root && MORNING_INDICES.contains(&underlying);
        self.morning.unwrap_or(by_root && is_standard)
    }
}

impl Listing<'_> {
    fn quotes<'q>(&self, all: &'q [Quote]) -> impl Iterator<Item = &'q Quote> {
        self.rows.iter().flat_map(|rows| &all[rows.clone()])
    }

    /// Settlement at the close, then a weekly root, then the most quotes.
    fn merit(&self) -> (bool, bool, usize) {
        (!self.morning, self.class.root.ends_with('W'), self.rows.iter().map(Range::len).sum())
    }
}

/// Keeps, for each expiry, the best root and those that continue it. `class_of` gives each quote's position in `classes`.
pub(super) fn choose(
    mut quotes: Vec<Quote>,
    class_of: &[u8],
    classes: &[Class],
    underlying: &str,
    today: Date,
) -> Chosen {
    let any_plain = classes.iter().any(Class::is_plain);
    let (mut morning_expiries, mut dropped) = (Vec::new(), Vec::new());
    for (expiry, by_class) in runs(&quotes, class_of) {
        let mut listings = Vec::new();
        for (class, rows) in by_class {
            let class = &classes[usize::from(class)];
            let listing = Listing { class, morning: class.settles_in_morning(underlying, expiry), rows };
            if class.is_plain() || !any_plain { listings.push(listing) } else { dropped.push(listing) }
        }
        listings.sort_by_key(Listing::merit);
        let Some(best) = listings.pop() else { continue };
        let years = f64::from(expiry.days_since(today)) / 365.0;
        dropped.extend(listings.into_iter().filter(|other| !continues(other, &best, &quotes, years)));
        if best.morning {
            morning_expiries.push(expiry);
        }
    }
    let note = (!dropped.is_empty()).then(|| leave_out(&mut quotes, &dropped));
    Chosen { quotes, morning_expiries, note }
}

/// The rows of each expiry and class. Quotes come in runs of both, so one look-up serves many.
fn runs(quotes: &[Quote], class_of: &[u8]) -> BTreeMap<Date, BTreeMap<u8, Vec<Range<usize>>>> {
    let (mut runs, mut start) = (BTreeMap::<_, BTreeMap<_, Vec<_>>>::new(), 0);
    while let Some(first) = quotes.get(start) {
        let differs = |&row: &usize| quotes[row].expiry != first.expiry || class_of[row] != class_of[start];
        let end = (start..quotes.len()).find(differs).unwrap_or(quotes.len());
        runs.entry(first.expiry).or_default().entry(class_of[start]).or_default().push(start..end);
        start = end;
    }
    runs
}

/// Until 2010 a symbol had one letter for the strike, so an expiry spread its strikes over several roots.
/// Such a root settles at the same time, lists other strikes, and implies the same forward.
fn continues(other: &Listing<'_>, best: &Listing<'_>, quotes: &[Quote], years: f64) -> bool {
    if other.morning != best.morning {
        return false;
    }
    let listed: HashSet<_> = best.quotes(quotes).map(|quote| (quote.kind, quote.strike.to_bits())).collect();
    let repeats =
        other.quotes(quotes).filter(|quote| listed.contains(&(quote.kind, quote.strike.to_bits()))).count();
    if 2 * repeats > other.quotes(quotes).count().min(listed.len()) {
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

fn leave_out(quotes: &mut Vec<Quote>, dropped: &[Listing<'_>]) -> String {
    let (before, mut kept) = (quotes.len(), vec![true; quotes.len()]);
    for rows in dropped.iter().flat_map(|listing| &listing.rows) {
        kept[rows.clone()].fill(false);
    }
    let mut kept = kept.into_iter();
    quotes.retain(|_| kept.next().unwrap_or(true));
    let name = |listing: &Listing<'_>| match &*listing.class.root {
        "" => "the morning's settlement".to_owned(),
        root => root.to_owned(),
    };
    let names = Vec::from_iter(dropped.iter().map(name).collect::<BTreeSet<_>>());
    format!("{} of {} left out for another root", counted(before - quotes.len(), "quote"), a_few(&names))
}
