//! Gathers one day's quotes, and keeps one root for each expiry.

use super::symbol;
use crate::cell;
use crate::limits;
use crate::loaded::{a_few, counted};
use evt_core::display::Number;
use evt_core::{Date, Error, Result, Warning, WarningKind};
use optionimplied::{OptionChain, Quote};
use std::collections::BTreeMap;

/// No underlying has more roots.
const MAX_ROOTS: u64 = 255;
/// The relative spread of one day's stated spots beyond which they are not one snapshot.
const SPOT_SPREAD: f64 = 0.005;

/// The rows of one day so far.
#[derive(Default)]
pub(super) struct Day {
    quotes: Vec<Quote>,
    /// For each quote, its position in `roots`.
    quote_roots: Vec<u8>,
    roots: Vec<Vec<u8>>,
    /// The first, lowest and highest spot.
    spot: Option<[f64; 3]>,
    /// Bids and asks below zero, which some vendors write for none.
    pub negative_prices: usize,
    /// The first row that could not be read.
    pub fault: Option<Error>,
}

/// A finished day.
pub(super) struct Built {
    pub chain: OptionChain,
    pub notes: Vec<String>,
    pub warnings: Vec<Warning>,
}

impl Day {
    pub(super) fn len(&self) -> usize {
        self.quotes.len()
    }

    #[inline]
    pub(super) fn push(&mut self, quote: Quote, root: &[u8]) -> Result<()> {
        let last = self.quote_roots.last().map(|&at| usize::from(at)).filter(|&at| self.roots[at] == root);
        let at =
            last.or_else(|| self.roots.iter().position(|known| known == root)).unwrap_or(self.roots.len());
        if at == self.roots.len() {
            limits::at_most("the number of roots on one day", at as u64 + 1, MAX_ROOTS)?;
            self.roots.push(root.to_vec());
        }
        if self.quotes.len() == self.quotes.capacity() {
            limits::reserve(&mut self.quotes, 1024)?;
        }
        self.quotes.push(quote);
        self.quote_roots.push(at as u8);
        Ok(())
    }

    /// Notes a stated spot. NaN and zero mean that none is stated.
    #[inline]
    pub(super) fn see_spot(&mut self, spot: f64) {
        if spot > 0.0 {
            let [first, low, high] = self.spot.unwrap_or([spot; 3]);
            self.spot =
                Some([first, if spot < low { spot } else { low }, if spot > high { spot } else { high }]);
        }
    }

    /// Whether the strikes dwarf every price, as they do only when they are in thousandths.
    pub(super) fn strikes_are_thousandths(&self) -> bool {
        // No option is worth much more than the highest strike.
        let highest = |part: fn(&Quote) -> f64| self.quotes.iter().map(part).fold(0.0, f64::max);
        self.quotes.iter().all(|quote| quote.strike % 10.0 == 0.0)
            && highest(|quote| quote.bid) < 0.002 * highest(|quote| quote.strike)
    }

    pub(super) fn build(mut self, date: Date, divisor: f64) -> Result<Built> {
        if let Some(fault) = self.fault {
            return Err(fault);
        }
        let (mut notes, mut warnings) = (Vec::new(), Vec::new());
        if self.roots.len() > 1 {
            notes.extend(self.keep_one_root());
        }
        if divisor != 1.0 {
            self.quotes.iter_mut().for_each(|quote| quote.strike /= divisor);
            notes.push(format!("strikes divided by {divisor}"));
        }
        if self.negative_prices > 0 {
            let message = format!("{} below zero taken as absent", counted(self.negative_prices, "price"));
            warnings.push(Warning::new(WarningKind::DataQuality, message));
        }
        let mut chain = OptionChain::new(date, self.quotes)?;
        if let Some([first, low, high]) = self.spot {
            chain = chain.with_spot(first)?;
            if high > low * (1.0 + SPOT_SPREAD) {
                let (low, high, first) = (Number(low), Number(high), Number(first));
                let message = format!(
                    "the stated spot runs from {low} to {high}, so the quotes may be from different times; the first, {first}, is used"
                );
                warnings.push(Warning::new(WarningKind::DataQuality, message));
            }
        }
        Ok(Built { chain, notes, warnings })
    }

    /// Where roots share an expiry, keeps the weekly one, or else the one with most quotes. Adjusted
    /// contracts deliver something else, and go wherever the day has plain ones.
    fn keep_one_root(&mut self) -> Option<String> {
        let names: Vec<_> = self.roots.iter().map(|root| cell::text(root).to_uppercase()).collect();
        let plain: Vec<bool> = names.iter().map(|name| symbol::unadjusted(name) == name).collect();
        let any_plain = plain.contains(&true);
        let mut counts: BTreeMap<Date, BTreeMap<u8, usize>> = BTreeMap::new();
        let mut at = 0;
        while let Some(quote) = self.quotes.get(at) {
            let (expiry, root) = (quote.expiry, self.quote_roots[at]);
            let run = (at..self.len())
                .take_while(|&next| self.quotes[next].expiry == expiry && self.quote_roots[next] == root)
                .count();
            *counts.entry(expiry).or_default().entry(root).or_default() += run;
            at += run;
        }
        let mut dropped: BTreeMap<Date, Option<u8>> = BTreeMap::new();
        let mut losers = std::collections::BTreeSet::new();
        for (&expiry, roots) in &counts {
            let eligible = roots.iter().filter(|&(&root, _)| plain[usize::from(root)] || !any_plain);
            let best = eligible
                .max_by_key(|&(&root, &count)| (names[usize::from(root)].ends_with('W'), count))
                .map(|(&root, _)| root);
            for &root in roots.keys().filter(|&&root| Some(root) != best) {
                dropped.insert(expiry, best);
                losers.insert(&*names[usize::from(root)]);
            }
        }
        let (before, mut roots) = (self.len(), self.quote_roots.iter());
        // Quotes come in runs of one expiry, so one look-up serves many.
        let mut run = (None, None);
        self.quotes.retain(|quote| {
            if run.0 != Some(quote.expiry) {
                run = (Some(quote.expiry), dropped.get(&quote.expiry));
            }
            let root = roots.next().copied();
            run.1.is_none_or(|&best| best == root)
        });
        let losers: Vec<_> = losers.into_iter().collect();
        (before > self.len()).then(|| {
            format!(
                "{} of {} left out for another root",
                counted(before - self.len(), "quote"),
                a_few(&losers)
            )
        })
    }
}
