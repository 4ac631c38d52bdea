//! Takes values a row at a time and gives them a column at a time, without ever keeping two copies.

use crate::limits;
use evt_core::Result;

/// The rows in a tile. Three cache lines for each column spread a row's writes over the whole cache.
const HEIGHT: usize = 24;

/// A table stored as tiles of [`HEIGHT`] rows, each of which contains one column's strip after another.
pub(super) struct Tiles {
    width: usize,
    rows: usize,
    strips: Vec<[f64; HEIGHT]>,
}

impl Tiles {
    pub(super) fn new(width: usize) -> Self {
        Self { width, rows: 0, strips: Vec::new() }
    }

    /// The cells of a new row.
    #[inline]
    pub(super) fn add_row(&mut self) -> Result<impl Iterator<Item = &mut f64>> {
        let row = self.rows % HEIGHT;
        if row == 0 {
            if self.strips.capacity() - self.strips.len() < self.width {
                self.check_size()?;
                limits::reserve(&mut self.strips, self.width)?;
            }
            self.strips.resize(self.strips.len() + self.width, [f64::NAN; HEIGHT]);
        }
        self.rows += 1;
        let start = self.strips.len() - self.width;
        Ok(self.strips[start..].iter_mut().map(move |strip| &mut strip[row]))
    }

    fn check_size(&self) -> Result<()> {
        let present = || self.strips.as_flattened().iter().filter(|value| !value.is_nan()).count();
        limits::check_panel(self.rows, self.width, present)
    }

    /// One column after another, and the distance between their starts; NaN pads each to that length.
    pub(super) fn into_columns(mut self) -> Result<(Vec<f64>, usize)> {
        self.check_size()?;
        let tiles = self.rows.div_ceil(HEIGHT);
        let mut placed = vec![false; self.strips.len()];
        // A transposition in place: each strip displaces the one at its destination, until the cycle closes.
        for start in 0..self.strips.len() {
            let (mut at, mut carried) = (start, self.strips[start]);
            while !placed[start] {
                at = at % self.width * tiles + at / self.width;
                std::mem::swap(&mut carried, &mut self.strips[at]);
                placed[at] = true;
            }
        }
        Ok((self.strips.into_flattened(), tiles * HEIGHT))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_cell_lands_in_its_column() {
        for (rows, width) in [(1, 1), (24, 3), (25, 2), (100, 5), (241, 37), (3, 200)] {
            let value = |row: usize, column: usize| (row * 1000 + column) as f64;
            let mut tiles = Tiles::new(width);
            for row in 0..rows {
                tiles.add_row().unwrap().enumerate().for_each(|(column, cell)| *cell = value(row, column));
            }
            let (values, stride) = tiles.into_columns().unwrap();
            for (column, found) in values.chunks(stride).enumerate() {
                assert_eq!(found[..rows], (0..rows).map(|row| value(row, column)).collect::<Vec<_>>());
            }
        }
    }
}
