//! One day's quotes, and which of them belong to each expiry and root.

use crate::{cell, limits};
use evt_core::{Date, Result};
use optionimplied::Quote;
use std::collections::BTreeMap;
use std::ops::Range;

/// No underlying has more roots.
const MAX_ROOTS: u64 = 255;

#[derive(Default)]
pub(super) struct Listings {
    /// In the order of the file.
    pub quotes: Vec<Quote>,
    pub classes: Vec<Class>,
    /// By expiry and position in `classes`.
    slots: BTreeMap<(Date, usize), Slot>,
    /// For each slot, the positions of its quotes.
    rows: Vec<Vec<Range<usize>>>,
}

/// The contracts that share a root and a time of settlement.
pub(super) struct Class {
    written_root: Vec<u8>,
    /// In capitals.
    pub root: String,
    /// Whether they settle at the open, where the file says.
    pub morning: Option<bool>,
}

/// Where one day keeps the quotes of one class for one expiry.
#[derive(Clone, Copy)]
pub(super) struct Slot(usize);

/// The quotes of one class for one expiry.
pub(super) struct Listing<'a> {
    pub expiry: Date,
    pub class: &'a Class,
    pub rows: &'a [Range<usize>],
}

impl Listings {
    pub(super) fn slot(&mut self, expiry: Date, root: &[u8], morning: Option<bool>) -> Result<Slot> {
        let class = self.class(root, morning)?;
        Ok(*self.slots.entry((expiry, class)).or_insert_with(|| {
            self.rows.push(Vec::new());
            Slot(self.rows.len() - 1)
        }))
    }

    fn class(&mut self, root: &[u8], morning: Option<bool>) -> Result<usize> {
        let is_same = |class: &Class| class.written_root == root && class.morning == morning;
        if let Some(known) = self.classes.iter().position(is_same) {
            return Ok(known);
        }
        limits::at_most("the number of roots on one day", self.classes.len() as u64 + 1, MAX_ROOTS)?;
        self.classes.push(Class {
            written_root: root.to_vec(),
            root: cell::text(root).to_uppercase(),
            morning,
        });
        Ok(self.classes.len() - 1)
    }

    #[inline(always)]
    pub(super) fn push(&mut self, quote: Quote, Slot(slot): Slot) -> Result<()> {
        let row = self.quotes.len();
        if row == self.quotes.capacity() {
            limits::reserve(&mut self.quotes, 1024)?;
        }
        self.quotes.push(quote);
        match self.rows[slot].last_mut() {
            Some(run) if run.end == row => run.end += 1,
            _ => self.rows[slot].push(row..row + 1),
        }
        Ok(())
    }

    /// In order of expiry.
    pub(super) fn all(&self) -> Vec<Listing<'_>> {
        let listing = |(&(expiry, class), &Slot(slot)): (&(Date, usize), &Slot)| Listing {
            expiry,
            class: &self.classes[class],
            rows: &self.rows[slot],
        };
        self.slots.iter().map(listing).collect()
    }
}

impl Listing<'_> {
    pub(super) fn len(&self) -> usize {
        self.rows.iter().map(Range::len).sum()
    }

    pub(super) fn quotes<'q>(&self, all: &'q [Quote]) -> impl Iterator<Item = &'q Quote> {
        self.rows.iter().flat_map(|rows| &all[rows.clone()])
    }
}
