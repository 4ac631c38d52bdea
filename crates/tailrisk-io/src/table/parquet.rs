//! Parquet files with flat columns.

use super::render::{Rendering, Unpacked, guarded};
use crate::limits::{self, MAX_BUFFERED_BYTES, MAX_COLUMNS};
use crate::source::Bytes;
use evt_core::{Date, Error, Result};
use parquet::basic::LogicalType;
use parquet::file::reader::{FileReader, SerializedFileReader};
use parquet::record::Field;

const SECONDS_A_DAY: i64 = 86_400;

fn damaged(error: parquet::errors::ParquetError) -> Error {
    Error::unusable(format_args!("the Parquet file cannot be read ({error})"))
}

pub(super) fn render(bytes: Bytes) -> Result<Unpacked> {
    guarded("Parquet", || {
        let packed = bytes.as_ref().len() as u64;
        let file = SerializedFileReader::new(bytes::Bytes::from_owner(bytes)).map_err(damaged)?;
        let groups = file.metadata().row_groups().iter();
        let stated = groups.map(|group| group.total_byte_size().unsigned_abs()).fold(0, u64::saturating_add);
        limits::check_expansion(packed, stated, MAX_BUFFERED_BYTES)?;
        let columns = file.metadata().file_metadata().schema_descr().columns();
        limits::at_most("the number of columns", columns.len() as u64, MAX_COLUMNS)?;
        if let Some(nested) = columns.iter().find(|c| c.path().parts().len() > 1 || c.max_rep_level() > 0) {
            let name = nested.path();
            return Err(Error::unusable(format_args!(
                "column {name} is nested; only flat columns can be read"
            )));
        }

        let mut table = Rendering::new(packed);
        for (column, at) in columns.iter().zip(0..) {
            table.move_to(0, at)?;
            // pandas' name for an index that has none.
            table.text(if column.name().starts_with("__index_level_") { "" } else { column.name() })?;
        }
        for (row, line) in file.get_row_iter(None).map_err(damaged)?.zip(1..) {
            for (((_, field), column), at) in row.map_err(damaged)?.get_column_iter().zip(columns).zip(0..) {
                table.move_to(line, at)?;
                write(&mut table, field, column.logical_type_ref())?;
            }
        }
        Ok(table.finish(Some("Parquet".into())))
    })
}

fn write(table: &mut Rendering, field: &Field, logical: Option<&LogicalType>) -> Result<()> {
    let day = |days: i64| {
        Ok::<_, Error>(Date::new(1970, 1, 1)?.add_days(days.clamp(i32::MIN.into(), i32::MAX.into()) as i32))
    };
    let (ticks, each_second) = match (field, logical) {
        (Field::TimestampMillis(ticks), _) => (ticks, 1_000),
        (Field::TimestampMicros(ticks), _) => (ticks, 1_000_000),
        (Field::Long(ticks), Some(LogicalType::Timestamp(_))) => (ticks, 1_000_000_000),
        (Field::Date(days), _) => return table.text(&day((*days).into())?.to_string()),
        (Field::Null, _) => return Ok(()),
        (Field::Str(text), _) => return table.text(text),
        (Field::Bytes(bytes), _) => return table.text(&String::from_utf8_lossy(bytes.data())),
        (Field::Double(value), _) => return table.number(value),
        (Field::Float(value), _) => return table.number(value),
        (other, _) => return table.number(other),
    };
    let seconds = ticks.div_euclid(each_second);
    let (date, minutes) = (day(seconds.div_euclid(SECONDS_A_DAY))?, seconds.rem_euclid(SECONDS_A_DAY) / 60);
    table.text(&match minutes {
        0 => date.to_string(),
        _ => format!("{date}T{:02}:{:02}Z", minutes / 60, minutes % 60),
    })
}
