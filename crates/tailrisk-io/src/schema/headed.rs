//! A table with the meaning of each header, and the questions that the guesses ask of a column.

use super::publishers;
use crate::cell::words::Field;
use crate::cell::{Kind, date, number};
use crate::table::Table;
use evt_core::internal::numerics::stats::median;
use std::ops::{ControlFlow, Deref, Range};

/// Fewer rows may rise or fall evenly by chance.
const FEWEST_STEADY_ROWS: usize = 6;
/// How far a steady step may be from the usual one: months and rounded stamps differ by a tenth.
const STEP_TOLERANCE: f64 = 0.15;

pub(crate) struct Headed<'a> {
    table: &'a Table,
    pub fields: Vec<Option<Field>>,
}

impl Deref for Headed<'_> {
    type Target = Table;

    fn deref(&self) -> &Table {
        self.table
    }
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Direction {
    Up,
    Down,
}

impl<'a> Headed<'a> {
    pub(crate) fn new(table: &'a Table) -> Self {
        let common = Field::of_each(&table.names).into_iter();
        let fields = common.zip(&table.names).map(|(field, name)| field.or_else(|| publishers::field(name)));
        Self { table, fields: fields.collect() }
    }

    pub(crate) fn columns(&self) -> Range<usize> {
        0..self.width()
    }

    pub(crate) fn is_called(&self, column: usize, field: Field) -> bool {
        self.fields[column] == Some(field)
    }

    pub(crate) fn first_called(&self, field: Field) -> Option<usize> {
        self.columns().find(|&column| self.is_called(column, field))
    }

    /// Whether the first rows contain nothing but digits.
    pub(super) fn is_whole(&self, column: usize) -> bool {
        self.sample_of(column).all(|cell| !cell.is_empty() && cell.iter().all(u8::is_ascii_digit))
    }

    /// Whether any row at all contains a number.
    pub(super) fn has_a_number(&self, column: usize) -> bool {
        let found = self.scan(|row| match Kind::of(row.cell(column)) {
            Kind::Number => ControlFlow::Break(()),
            _ => ControlFlow::Continue(()),
        });
        matches!(found, Ok(Some(())))
    }

    /// The numbers of the first rows under either decimal mark, which is good enough for a guess.
    pub(super) fn rough_numbers(&self, column: usize) -> Vec<f64> {
        self.sample_of(column).filter_map(number::rough).collect()
    }

    /// `,date,A` or `id,A` above `1,…` and `2,…`: a column that only counts the rows, as R and pandas write one.
    pub(crate) fn is_row_number(&self, column: usize) -> bool {
        let name = &self.names[column];
        if self.width() == 1 {
            return false;
        }
        // After sorting or filtering the numbers are in no order, but their place gives them away.
        if name.starts_with("Unnamed") || (column == 0 && name.is_empty() && !self.names[1].is_empty()) {
            return self.sample_of(column).all(|cell| date::whole(cell).is_some());
        }
        if !name.is_empty() && !matches!(self.fields[column], Some(Field::Id | Field::Time)) {
            return false;
        }
        let mut numbers = self.sample_of(column).map(date::whole);
        let Some(first) = numbers.next().flatten() else { return false };
        numbers.zip(1..).all(|(number, step)| number == first.checked_add(step))
    }

    /// The way in which a column counts, if it never turns and most of its steps are alike. Time does; prices do not.
    pub(super) fn counts_steadily(&self, column: usize) -> Option<Direction> {
        let numbers = self.rough_numbers(column);
        if numbers.len() < FEWEST_STEADY_ROWS {
            return None;
        }
        let steps: Vec<f64> = numbers.windows(2).map(|pair| pair[1] - pair[0]).collect();
        if !steps.iter().all(|&step| step * steps[0] > 0.0) {
            return None;
        }
        let usual = median(steps.iter().copied());
        let alike = steps.iter().filter(|&&step| (step / usual - 1.0).abs() < STEP_TOLERANCE).count();
        (alike * 2 > steps.len()).then_some(if usual > 0.0 { Direction::Up } else { Direction::Down })
    }
}
