//! Tells at a glance whether a row repeats some cells of an earlier one.

use super::Row;
use std::ops::Range;
use wide::u8x16;

/// The bytes that are compared at once.
pub(super) const LANE: usize = 16;

/// Some cells of one row, byte for byte.
pub(crate) struct Template {
    stretches: Vec<Stretch>,
}

/// Neighbouring cells, with the separators between them.
struct Stretch {
    columns: Range<usize>,
    length: usize,
    lanes: Vec<Lane>,
}

/// Each byte may be from `least` to `least + slack`.
struct Lane {
    least: u8x16,
    slack: u8x16,
}

impl Template {
    /// The cells in `columns`, which increase. The cell in the column `numbered` may end in any other digits.
    /// `None` if the row lacks one of them.
    pub(crate) fn of(row: &Row<'_>, columns: &[usize], numbered: Option<usize>) -> Option<Self> {
        // With a separator inside a cell, equal text need not be equal cells.
        let is_bare = |column: usize| !row.cell(column).iter().any(|byte| b",;|\t".contains(byte));
        let neighbours = columns.chunk_by(|&a, &b| a + 1 == b && is_bare(a) && is_bare(b));
        let stretches = neighbours.map(|run| Stretch::of(row, run[0]..run[0] + run.len(), numbered));
        Some(Self { stretches: stretches.collect::<Option<_>>()? })
    }

    #[inline(always)]
    pub(crate) fn matches(&self, row: &Row<'_>) -> bool {
        self.stretches.iter().all(|stretch| stretch.matches(row))
    }
}

impl Stretch {
    fn of(row: &Row<'_>, columns: Range<usize>, numbered: Option<usize>) -> Option<Self> {
        let place = row.place(columns.clone())?;
        let mut least = row.text[place.clone()].to_vec();
        let mut slack = vec![0; place.len()];
        if let Some(column) = numbered.filter(|column| columns.contains(column)) {
            let end = row.place(column..column + 1)?.end - place.start;
            let digits = least[..end].iter().rev().take_while(|byte| byte.is_ascii_digit()).count();
            least[end - digits..end].fill(b'0');
            slack[end - digits..end].fill(9);
        }
        let padded = place.len().next_multiple_of(LANE);
        least.resize(padded, 0);
        slack.resize(padded, u8::MAX);
        let lanes = least.as_chunks::<LANE>().0.iter().zip(slack.as_chunks::<LANE>().0);
        let lanes = lanes.map(|(&least, &slack)| Lane { least: least.into(), slack: slack.into() });
        Some(Self { columns, length: place.len(), lanes: lanes.collect() })
    }

    #[inline(always)]
    fn matches(&self, row: &Row<'_>) -> bool {
        let Some(place) = row.place(self.columns.clone()).filter(|place| place.len() == self.length) else {
            return false;
        };
        let Some(text) = row.text.get(place.start..place.start + LANE * self.lanes.len()) else {
            return false;
        };
        let zero = u8x16::splat(0);
        let mut excess = zero;
        for (&bytes, lane) in text.as_chunks::<LANE>().0.iter().zip(&self.lanes) {
            excess |= (u8x16::from(bytes) - lane.least).saturating_sub(lane.slack);
        }
        excess.simd_eq(zero).all()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Separator;
    use crate::table::rows::Rows;

    /// Which lines repeat the first in columns 0, 1 and 3, of which 1 is numbered.
    fn matching(lines: &[&str]) -> Vec<bool> {
        let text = std::io::Cursor::new(lines.join("\n"));
        let mut rows = Rows::new(Box::new(text), Separator::Comma).unwrap();
        rows.advance().unwrap();
        let template = Template::of(&rows.row(), &[0, 1, 3], Some(1)).unwrap();
        std::iter::from_fn(|| rows.advance().unwrap().then(|| template.matches(&rows.row()))).collect()
    }

    #[test]
    fn only_other_columns_and_the_last_digits_may_differ() {
        let first = "12,SPXW190426C00800000,1.5,call";
        let alike = ["12,SPXW190426C09999999,,call,more", "\"12\",SPXW190426C00800000,\"1,5\",call"];
        assert_eq!(matching(&[first, alike[0], alike[1]]), [true, true]);
        for other in [
            "13,SPXW190426C00800000,1.5,call",
            "12,SPXW190427C00800000,1.5,call",
            "12,SPXW190426C0080000:,1.5,call",
            "12,SPXW190426C0080000/,1.5,call",
            "12,SPXW190426C008000000,1.5,call",
            "12,SPXW190426C00800000,1.5,calls",
            "12,SPXW190426C00800000,1.5",
        ] {
            assert_eq!(matching(&[first, other]), [false], "{other}");
        }
        assert_eq!(matching(&["\"a,b\",c,,", "a,\"b,c\",,"]), [false]);
    }
}
