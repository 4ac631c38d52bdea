//! The columns of prices: one quote in each row, or a call and a put side by side.

use super::columns::Headed;
use super::parts::{Part, SINGLE_PRICES, option_kind};
use super::symbol::Symbol;
use crate::cell::Kind;
use crate::cell::words::key;
use evt_core::{Cause, Error, Result};
use optionimplied::OptionKind::{self, Call, Put};

/// The columns of one quote. Where a table has a single price, the bid and the ask are the same column.
#[derive(Debug, Clone, Copy)]
pub(super) struct Side {
    /// Known from the header; otherwise from the column of kinds, or from the symbol.
    pub kind: Option<OptionKind>,
    pub symbol: Option<usize>,
    pub bid: usize,
    pub ask: usize,
}

/// Bids and asks, or else the best single price.
pub(super) fn find(headed: &Headed<'_>) -> Result<Vec<Side>> {
    if let Some(sides) = priced_by(headed, Part::Bid, Part::Ask)? {
        return Ok(sides);
    }
    if headed.all(Part::Bid).next().is_some() {
        return Err(headed.lacks("ask"));
    }
    if headed.all(Part::Ask).next().is_none() {
        for price in SINGLE_PRICES {
            if let Some(sides) = priced_by(headed, price, price)? {
                return Ok(sides);
            }
        }
    }
    Err(headed.lacks("bid"))
}

fn priced_by(headed: &Headed<'_>, bid: Part, ask: Part) -> Result<Option<Vec<Side>>> {
    let named: Vec<_> =
        [Call, Put].into_iter().filter_map(|kind| named_side(headed, kind, bid, ask)).collect();
    let bids: Vec<_> = headed.all(bid).filter(|&column| has_prices(headed, bid, column)).collect();
    let asks: Vec<_> = headed.all(ask).filter(|&column| has_prices(headed, ask, column)).collect();
    Ok(match (&bids[..], &asks[..]) {
        _ if named.len() == 2 => Some(named),
        ([], _) | (_, []) => Some(named).filter(|one_side| !one_side.is_empty()),
        (&[left, right], &[left_ask, right_ask]) if have_one_name(headed, left, right) => {
            Some(mirrored(headed, [(left, left_ask), (right, right_ask)])?)
        }
        _ => Some(vec![Side {
            kind: None,
            symbol: headed.symbols.first().copied(),
            bid: bids[0],
            ask: asks[0],
        }]),
    })
}

/// A word such as `settlement` or `call` may head dates or symbols instead.
fn has_prices(headed: &Headed<'_>, part: Part, column: usize) -> bool {
    matches!(part, Part::Bid | Part::Ask) || headed.table.kind(column) == Kind::Number
}

/// `call_bid,call_ask`, or `C_LAST`.
fn named_side(headed: &Headed<'_>, kind: OptionKind, bid: Part, ask: Part) -> Option<Side> {
    let names = &headed.table.names;
    let column = |part| {
        (0..names.len()).find(|&column| {
            Part::sided(&names[column]) == Some((kind, part)) && has_prices(headed, part, column)
        })
    };
    Some(Side { kind: Some(kind), symbol: symbols_of(headed, kind), bid: column(bid)?, ask: column(ask)? })
}

fn have_one_name(headed: &Headed<'_>, left: usize, right: usize) -> bool {
    let [left, right] = [left, right].map(|column| key(&headed.table.names[column]));
    left.trim_end_matches('1') == right.trim_end_matches('1')
}

/// `Calls,Bid,Ask,Strike,Puts,Bid,Ask`. The symbols, or the words in or above the header, tell the sides apart.
fn mirrored(headed: &Headed<'_>, [left, right]: [(usize, usize); 2]) -> Result<Vec<Side>> {
    let places = [Call, Put].map(|kind| symbols_of(headed, kind).or_else(|| heading(headed, kind)));
    let [Some(calls), Some(puts)] = places else {
        let reason = "the table has two columns for each price, and nothing says which are the calls; name them \
            call_bid, call_ask, put_bid and put_ask";
        return Err(
            Error::parse(headed.table.header_line.unwrap_or(1), None, reason).caused_by(Cause::Ambiguous)
        );
    };
    let order = if calls < puts { [(Call, left), (Put, right)] } else { [(Call, right), (Put, left)] };
    Ok(order
        .map(|(kind, (bid, ask))| Side { kind: Some(kind), symbol: symbols_of(headed, kind), bid, ask })
        .into())
}

fn symbols_of(headed: &Headed<'_>, kind: OptionKind) -> Option<usize> {
    let first_symbol = |column: usize| headed.table.sample().find_map(|row| Symbol::of(row.cell(column)));
    headed
        .symbols
        .iter()
        .copied()
        .find(|&column| first_symbol(column).is_some_and(|symbol| symbol.kind == kind))
}

/// The column of the word `Calls` or `Puts`.
fn heading(headed: &Headed<'_>, kind: OptionKind) -> Option<usize> {
    let table = headed.table;
    let mut rows = std::iter::once(&table.names).chain(&table.other_headers).chain(table.titles.last());
    rows.find_map(|row| {
        row.iter().position(|cell| cell.len() > 2 && option_kind(cell.as_bytes()) == Some(kind))
    })
}
