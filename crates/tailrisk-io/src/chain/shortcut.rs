//! The fast path: most rows of a long table differ from a recent one only in their strike and prices.
//!
//! All that the parser concludes from the other cells then stands, and so does every check of them.

use super::columns::Columns;
use super::listings::Slot;
use crate::schema::Numbers;
use crate::table::{Row, Template};
use optionimplied::Quote;

/// Enough for the calls and puts of two roots that take turns.
const MOST_MODELS: usize = 4;
/// A model costs as much as several rows save. Beyond the first few, each must be earned by rows that matched.
const FREE_MODELS: usize = 64;
const MATCHES_FOR_A_MODEL: usize = 4;

pub(super) struct Shortcut {
    strike: usize,
    bid: usize,
    ask: usize,
    symbol: Option<usize>,
    /// Every other column that is read.
    repeated: Vec<usize>,
    /// The newest first.
    models: Vec<Model>,
    models_made: usize,
    matches: usize,
}

/// A row of the current day that was read in full, and what came of it.
struct Model {
    template: Template,
    quote: Quote,
    slot: Slot,
}

impl Shortcut {
    /// `None` unless a row is one quote, with its strike in a column.
    pub(super) fn new(columns: &Columns) -> Option<Self> {
        let (&[side], Some(strike)) = (&columns.sides[..], columns.strike) else { return None };
        Some(Self {
            strike,
            bid: side.bid,
            ask: side.ask,
            symbol: side.symbol,
            repeated: columns.of_context(),
            models: Vec::new(),
            models_made: 0,
            matches: 0,
        })
    }

    /// The row's quote, if it is like a model and has plain prices.
    #[inline(always)]
    pub(super) fn read(&mut self, row: &Row<'_>, numbers: &Numbers) -> Option<(Quote, Slot)> {
        let Model { quote, slot, .. } = *self.model_of(row)?;
        let strike = unsigned(numbers, row, self.strike).filter(|&strike| strike > 0.0)?;
        let (bid, ask) = (unsigned(numbers, row, self.bid)?, unsigned(numbers, row, self.ask)?);
        self.matches += 1;
        Some((Quote::new(quote.expiry, quote.kind, strike, bid, ask), slot))
    }

    /// Takes a row that gave this quote as a model.
    pub(super) fn learn(&mut self, row: &Row<'_>, quote: Quote, slot: Slot) {
        let is_earned = self.models_made < FREE_MODELS + self.matches / MATCHES_FOR_A_MODEL;
        if !is_earned || self.model_of(row).is_some() {
            return;
        }
        let Some(template) = Template::of(row, &self.repeated, self.symbol) else { return };
        self.models.truncate(MOST_MODELS - 1);
        self.models.insert(0, Model { template, quote, slot });
        self.models_made += 1;
    }

    pub(super) fn forget(&mut self) {
        self.models.clear();
    }

    #[inline(always)]
    fn model_of(&self, row: &Row<'_>) -> Option<&Model> {
        self.models.iter().find(|model| model.template.matches(row))
    }
}

#[inline(always)]
fn unsigned(numbers: &Numbers, row: &Row<'_>, column: usize) -> Option<f64> {
    let number = numbers.read(row, column)?;
    (!number.percent && number.value.is_sign_positive() && !number.value.is_nan()).then_some(number.value)
}
