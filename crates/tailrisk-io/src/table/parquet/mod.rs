//! Parquet files with flat columns.

mod arrow;
mod time;

use super::render::{Rendered, Rendering, guarded};
use crate::limits::{self, MAX_BUFFERED_BYTES, MAX_COLUMNS};
use crate::source::Bytes;
use arrow::Annotation;
use evt_core::{Cause, Error, Result};
use parquet::basic::{ConvertedType, LogicalType, Type as PhysicalType};
use parquet::file::metadata::ParquetMetaData;
use parquet::file::reader::{FileReader, SerializedFileReader};
use parquet::record::Field;
use parquet::schema::types::ColumnDescriptor;
use time::{Period, Zone};

/// How pandas names an index that has no name.
const PANDAS_INDEX: &str = "__index_level_";

/// What a column's values mean, beyond their type.
enum Meaning {
    Plain,
    /// Instants, each of which belongs to its day in this zone.
    Instants(Zone),
    /// pandas' periods.
    Periods(Period),
}

fn damaged(error: parquet::errors::ParquetError) -> Error {
    Error::because(Cause::Damaged, format_args!("the Parquet file cannot be read ({error})"))
}

pub(super) fn render(bytes: Bytes) -> Result<Rendered> {
    guarded("Parquet", || render_rows(bytes))
}

fn render_rows(bytes: Bytes) -> Result<Rendered> {
    let packed = bytes.as_ref().len() as u64;
    let file = SerializedFileReader::new(bytes::Bytes::from_owner(bytes)).map_err(damaged)?;
    check_shape(file.metadata(), packed)?;
    let columns = file.metadata().file_metadata().schema_descr().columns();
    let annotations = arrow::annotations(file.metadata().file_metadata());
    let meanings = columns.iter().map(|column| meaning(column, annotations.get(column.name())));
    let meanings: Vec<Meaning> = meanings.collect::<Result<_>>()?;

    let mut table = Rendering::new(packed);
    for ((column, meaning), at) in columns.iter().zip(&meanings).zip(0..) {
        table.move_to(0, at)?;
        table.text(header(column, meaning))?;
    }
    for (row, line) in file.get_row_iter(None).map_err(damaged)?.zip(1..) {
        for (((_, field), meaning), at) in row.map_err(damaged)?.get_column_iter().zip(&meanings).zip(0..) {
            table.move_to(line, at)?;
            write(&mut table, field, meaning)?;
        }
    }
    Ok(table.finish("Parquet".into(), None))
}

fn check_shape(metadata: &ParquetMetaData, packed: u64) -> Result<()> {
    let sizes = metadata.row_groups().iter().map(|group| group.total_byte_size().unsigned_abs());
    limits::check_expansion(packed, sizes.fold(0, u64::saturating_add), MAX_BUFFERED_BYTES)?;
    let columns = metadata.file_metadata().schema_descr().columns();
    limits::at_most("the number of columns", columns.len() as u64, MAX_COLUMNS)?;
    match columns.iter().find(|column| column.path().parts().len() > 1 || column.max_rep_level() > 0) {
        Some(nested) => {
            let reason = format!("column {} is nested; only flat columns can be read", nested.path());
            Err(Error::because(Cause::Unsupported, reason).about(nested.path().string()))
        }
        None => Ok(()),
    }
}

fn meaning(column: &ColumnDescriptor, annotation: Option<&Annotation>) -> Result<Meaning> {
    let is_stamp = matches!(column.logical_type_ref(), Some(LogicalType::Timestamp(_)))
        || matches!(
            column.converted_type(),
            ConvertedType::TIMESTAMP_MILLIS | ConvertedType::TIMESTAMP_MICROS
        )
        || column.physical_type() == PhysicalType::INT96;
    match annotation {
        Some(Annotation::Period(frequency)) => Ok(Meaning::Periods(Period::named(frequency)?)),
        Some(Annotation::Zone(name)) => Ok(Meaning::Instants(Zone::named(name)?)),
        None if is_stamp => Ok(Meaning::Instants(Zone::UNSTATED)),
        None => Ok(Meaning::Plain),
    }
}

/// An unnamed index gets the header that it has when pandas reads it back from text.
fn header<'a>(column: &'a ColumnDescriptor, meaning: &Meaning) -> &'a str {
    if !column.name().starts_with(PANDAS_INDEX) {
        return column.name();
    }
    let is_whole = matches!(column.physical_type(), PhysicalType::INT32 | PhysicalType::INT64);
    let is_date = column.converted_type() == ConvertedType::DATE || !matches!(meaning, Meaning::Plain);
    if is_whole && !is_date { "Unnamed: 0" } else { "" }
}

fn write(table: &mut Rendering, field: &Field, meaning: &Meaning) -> Result<()> {
    match (field, meaning) {
        (Field::Null, _) => Ok(()),
        (Field::TimestampMillis(ticks), Meaning::Instants(zone)) => {
            zone.write(table, ticks.div_euclid(1_000))
        }
        (Field::TimestampMicros(ticks), Meaning::Instants(zone)) => {
            zone.write(table, ticks.div_euclid(1_000_000))
        }
        (Field::Long(ticks), Meaning::Instants(zone)) => zone.write(table, ticks.div_euclid(1_000_000_000)),
        (Field::Long(ordinal), Meaning::Periods(period)) => table.stamp(period.last_day(*ordinal)?, 0),
        (Field::Date(days), _) => table.stamp(time::after_1970((*days).into())?, 0),
        (Field::Str(text), _) => table.text(text),
        (Field::Bytes(bytes), _) => table.text(&String::from_utf8_lossy(bytes.data())),
        (Field::Double(value), _) => table.number(value),
        (Field::Float(value), _) => table.number(value),
        (other, _) => table.number(other),
    }
}
