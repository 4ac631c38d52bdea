//! The fast path: most rows of a long table differ from a recent one only in their strike and prices.
//!
//! All that the parser concludes from the other cells then stands, and so does every check of them.

use super::columns::Columns;
use super::listings::{Listings, Slot};
use crate::schema::Numbers;
use crate::table::{Outline, Row, Table, Template};
use optionimplied::Quote;

/// Enough for the calls and puts of two roots that take turns.
const MOST_MODELS: usize = 4;
/// A model costs as much as several rows save. Beyond the first few, each must be earned by rows that matched.
const FREE_MODELS: usize = 64;
const MATCHES_FOR_A_MODEL: usize = 4;

pub(super) struct Shortcut {
    outline: Outline,
    /// The strike, the bid and the ask.
    columns: [usize; 3],
    /// Rows of the current day that were read in full, the newest first, and what came of each.
    templates: Vec<Template>,
    models: Vec<Model>,
    models_made: usize,
    matches: usize,
}

struct Model {
    quote: Quote,
    slot: Slot,
}

impl Shortcut {
    /// `None` unless a row is one quote, with its strike in a column.
    pub(super) fn new(table: &Table, columns: &Columns) -> Option<Self> {
        let (&[side], Some(strike)) = (&columns.sides[..], columns.strike) else { return None };
        // Under a header that names the kind, a row without prices is no quote.
        if side.kind.is_some() {
            return None;
        }
        let read = [strike, side.bid, side.ask];
        let outline = table.outline(&columns.of_context(), side.symbol, &read)?;
        let columns = read.map(|column| outline.in_tail(column));
        Some(Self { outline, columns, templates: Vec::new(), models: Vec::new(), models_made: 0, matches: 0 })
    }

    /// Reads on while the rows are like a model and have plain prices.
    pub(super) fn read(&mut self, table: &mut Table, numbers: Numbers, day: &mut Listings) {
        if self.models.is_empty() {
            return;
        }
        let before = day.quotes.len();
        read_alike(self, table, numbers, day);
        self.matches += day.quotes.len() - before;
    }

    /// Takes a row that gave this quote as a model.
    pub(super) fn learn(&mut self, row: &Row<'_>, quote: Quote, slot: Slot) {
        if self.models_made >= FREE_MODELS + self.matches / MATCHES_FOR_A_MODEL {
            return;
        }
        let Some(template) = self.outline.template(row) else { return };
        self.keep(MOST_MODELS - 1);
        self.templates.insert(0, template);
        self.models.insert(0, Model { quote, slot });
        self.models_made += 1;
    }

    pub(super) fn forget(&mut self) {
        self.keep(0);
    }

    fn keep(&mut self, count: usize) {
        self.templates.truncate(count);
        self.models.truncate(count);
    }
}

evt_core::vectorised! {
    fn read_alike(shortcut: &Shortcut, table: &mut Table, numbers: Numbers, day: &mut Listings) {
        let ([strike, bid, ask], models) = (shortcut.columns, &shortcut.models[..]);
        table.take_alike(
            &shortcut.outline,
            &shortcut.templates,
            #[inline(always)]
            |tail, position| {
                let Some(strike) = amount(&numbers, tail, strike) else { return false };
                let Some(bid) = amount(&numbers, tail, bid) else { return false };
                let Some(ask) = amount(&numbers, tail, ask) else { return false };
                let Model { quote, slot } = models[position];
                // The parser meets any error again, and reports it.
                strike > 0.0 && day.push(Quote::new(quote.expiry, quote.kind, strike, bid, ask), slot).is_ok()
            },
        );
    }
}

/// Zero if it is missing; `None` if it is negative, in percent or no number.
#[inline(always)]
fn amount(numbers: &Numbers, row: &Row<'_>, column: usize) -> Option<f64> {
    if let Some(value) = numbers.read_short(row, column) {
        return Some(value);
    }
    let number = numbers.read(row, column)?;
    if number.percent || number.value < 0.0 {
        return None;
    }
    Some(if number.value > 0.0 { number.value } else { 0.0 })
}
