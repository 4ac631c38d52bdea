//! Passes rows that repeat some cells of an earlier one, without splitting or checking those cells again.

use super::body::is_plain_date;
use super::{Row, Table};
use std::ops::Range;
use wide::u8x16;

/// The bytes that are compared at once.
pub(super) const LANE: usize = 16;
/// With a longer head, a row might pass the limit on a line's length unseen.
const LONGEST_HEAD: usize = 1024;

/// Which cells of a table's rows are to repeat.
pub(crate) struct Outline {
    /// The first columns, which are compared as one text. The rest of a row is its tail.
    head: usize,
    /// The repeated columns in the tail.
    later: Vec<usize>,
    /// The column whose last digits may differ.
    numbered: Option<usize>,
    /// The column whose date marks a row as data.
    key: usize,
    width: usize,
    /// The columns up to the last that is looked at.
    used: usize,
}

/// The repeated cells of one row, byte for byte.
pub(crate) struct Template {
    /// With the separator that ends it.
    head: Stretch,
    /// The cells in the tail, and their columns there.
    later: Vec<(Range<usize>, Stretch)>,
}

struct Stretch {
    length: usize,
    lanes: Vec<Lane>,
}

/// Each byte may be from `least` to `least + slack`.
struct Lane {
    least: u8x16,
    slack: u8x16,
}

impl Table {
    /// The outline of rows that agree in the columns `repeated`, and of which only the columns `read` are then read.
    pub(crate) fn outline(
        &self,
        repeated: &[usize],
        numbered: Option<usize>,
        read: &[usize],
    ) -> Option<Outline> {
        let key = self.profile.dates?;
        let used = 1 + *repeated.iter().chain(read).chain([&key]).max()?;
        let is_repeated = |column: &usize| repeated.contains(column) || *column == key;
        let is_constant = |column: usize| self.sample_of(column).min() == self.sample_of(column).max();
        let leading =
            (0..*read.iter().min()?).take_while(|column| is_repeated(column) || is_constant(*column));
        let head = leading.filter(is_repeated).last().map_or(0, |last| last + 1);
        let later = (head..used).filter(is_repeated).collect();
        (used <= self.width()).then_some(Outline { head, later, numbered, key, width: self.width(), used })
    }

    /// Gives `take` the tail of each next row that matches a template, with the template's position, until a row
    /// matches none or is not taken. That row is left for [`next_row`](Self::next_row).
    #[inline(always)]
    pub(crate) fn take_alike(
        &mut self,
        outline: &Outline,
        templates: &[Template],
        mut take: impl FnMut(&Row<'_>, usize) -> bool,
    ) {
        if !self.body.expects_data() {
            return;
        }
        let mut bounds = vec![0; outline.used - outline.head + 1];
        'rows: loop {
            for (position, template) in templates.iter().enumerate() {
                if template.head.starts(self.rows.ahead_and_padding())
                    && let Some(ahead) = self.rows.peek(template.head.length, &mut bounds)
                    && outline.head + ahead.width == outline.width
                    && template.matches_tail(&ahead.row)
                    && take(&ahead.row, position)
                {
                    let stop = ahead.stop;
                    self.rows.pass(stop, 0);
                    continue 'rows;
                }
            }
            return;
        }
    }
}

impl Outline {
    /// Where a column that is read stands in a row's tail.
    pub(crate) fn in_tail(&self, column: usize) -> usize {
        column - self.head
    }

    /// `None` unless the row is plainly data, and has no quotes.
    pub(crate) fn template(&self, row: &Row<'_>) -> Option<Template> {
        if !row.is_verbatim || row.width() != self.width || !is_plain_date(row.cell(self.key)) {
            return None;
        }
        let head = row.bounds[0] as usize..row.bounds[self.head] as usize;
        if head.len() > LONGEST_HEAD {
            return None;
        }
        let mut later = Vec::new();
        for run in self.later.chunk_by(|a, b| a + 1 == *b) {
            let (first, end) = (run[0], run[0] + run.len());
            later.push((self.in_tail(first)..self.in_tail(end), self.stretch(row, row.place(first..end)?)));
        }
        Some(Template { head: self.stretch(row, head), later })
    }

    fn stretch(&self, row: &Row<'_>, place: Range<usize>) -> Stretch {
        let numbered = self.numbered.and_then(|column| row.place(column..column + 1)).unwrap_or_default();
        let digits = row.text[numbered.clone()].iter().rev().take_while(|byte| byte.is_ascii_digit()).count();
        let lane = |start: usize| {
            let (mut least, mut slack) = ([0; LANE], [u8::MAX; LANE]);
            for (offset, at) in (start..place.end).take(LANE).enumerate() {
                let is_free = (numbered.end - digits..numbered.end).contains(&at);
                (least[offset], slack[offset]) = if is_free { (b'0', 9) } else { (row.text[at], 0) };
            }
            Lane { least: least.into(), slack: slack.into() }
        };
        Stretch { length: place.len(), lanes: place.clone().step_by(LANE).map(lane).collect() }
    }
}

impl Template {
    #[inline(always)]
    fn matches_tail(&self, tail: &Row<'_>) -> bool {
        self.later.iter().all(|(columns, stretch)| {
            let place = tail.place(columns.clone());
            place.is_some_and(|place| {
                place.len() == stretch.length && stretch.starts(&tail.text[place.start..])
            })
        })
    }
}

impl Stretch {
    /// Whether `text` starts with it.
    #[inline(always)]
    fn starts(&self, text: &[u8]) -> bool {
        let Some(text) = text.as_chunks::<LANE>().0.get(..self.lanes.len()) else { return false };
        let zero = u8x16::splat(0);
        let mut excess = zero;
        for (&bytes, lane) in text.iter().zip(&self.lanes) {
            excess |= (u8x16::from(bytes) - lane.least).saturating_sub(lane.slack);
        }
        excess.simd_eq(zero).all()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Format;
    use crate::source::{Source, single_input};

    /// The price in `line`, if the line is taken as like the first row.
    fn price_if_alike(line: &str) -> Option<String> {
        let first = "2020-01-06,SPXW190426C00800000,1.5,call,7\r\n";
        let text = format!("date,symbol,price,type,volume\r\n{first}{line}\r\n{}", first.repeat(3));
        let input = single_input(Source::bytes("chain.csv", text), "files").unwrap();
        let mut table = Table::open(&input, &Format::new().header_line(1)).unwrap();
        let outline = table.outline(&[0, 1, 3], Some(1), &[2]).unwrap();
        let template = outline.template(&table.next_row().unwrap().unwrap()).unwrap();
        let mut prices = Vec::new();
        table.take_alike(&outline, &[template], |tail, _| {
            prices.push(String::from_utf8_lossy(tail.cell(outline.in_tail(2))).into_owned());
            true
        });
        prices.into_iter().next()
    }

    #[test]
    fn only_other_columns_and_the_last_digits_may_differ() {
        assert_eq!(price_if_alike("2020-01-06,SPXW190426C09999999,12.25,call,").unwrap(), "12.25");
        let long = "1".repeat(100);
        assert_eq!(price_if_alike(&format!("2020-01-06,SPXW190426C00800000,{long},call,1")), Some(long));
        for other in [
            "2020-01-07,SPXW190426C00800000,1.5,call,7",
            "2020-01-06,SPXW190427C00800000,1.5,call,7",
            "2020-01-06,SPXW190426C0080000:,1.5,call,7",
            "2020-01-06,SPXW190426C0080000/,1.5,call,7",
            "2020-01-06,SPXW190426C008000000,1.5,call,7",
            "2020-01-06,SPXW190426C00800000,1.5,calls,7",
            "2020-01-06,SPXW190426C00800000,1.5,call",
            "2020-01-06,SPXW190426C00800000,1.5,call,7,8",
            "2020-01-06,SPXW190426C00800000,1.5,call,\"7\"",
        ] {
            assert_eq!(price_if_alike(other), None, "{other}");
        }
    }
}
