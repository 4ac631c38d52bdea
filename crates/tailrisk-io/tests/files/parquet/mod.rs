//! Parquet files. `write.py` makes those that stand for pandas' own.

use super::*;

#[test]
fn zones_periods_and_row_numbers_of_pandas() {
    let (days, months) = (["2020-01-07", "2020-01-08"], ["2020-02-29", "2020-03-31"]);
    for (bytes, dates) in [
        (&include_bytes!("tokyo.parquet")[..], days),
        (include_bytes!("new_york_evening.parquet"), days),
        (include_bytes!("days.parquet"), days),
        (include_bytes!("months.parquet"), months),
        (include_bytes!("row_index.parquet"), days),
    ] {
        let panel = read(bytes).unwrap().data;
        assert_eq!(panel.names(), ["A"]);
        assert_eq!(panel.dates().unwrap(), dates.map(date));
        assert_prices(&panel, "A", &[10.0, 11.0, 12.0]);
    }
}

#[test]
fn nulls_and_stamps_before_1970() {
    use ::parquet::data_type::{DoubleType, Int64Type};
    use ::parquet::file::writer::SerializedFileWriter;
    let schema =
        "message prices { optional double A; required int64 __index_level_0__ (TIMESTAMP(NANOS,false)); }";
    let schema = ::parquet::schema::parser::parse_message_type(schema).unwrap();
    let mut writer = SerializedFileWriter::new(Vec::new(), schema.into(), Default::default()).unwrap();
    let mut group = writer.next_row_group().unwrap();
    let mut column = group.next_column().unwrap().unwrap();
    column.typed::<DoubleType>().write_batch(&[1.125, 1.0 / 0.9], Some(&[1, 0, 1]), None).unwrap();
    column.close().unwrap();
    let mut column = group.next_column().unwrap().unwrap();
    column
        .typed::<Int64Type>()
        .write_batch(&[-3, -2, -1].map(|days| days * 86_400_000_000_000), None, None)
        .unwrap();
    column.close().unwrap();
    group.close().unwrap();

    let panel = read(writer.into_inner().unwrap()).unwrap().data;
    assert_eq!(panel.dates().unwrap(), [date("1969-12-31")]);
    assert_prices(&panel, "A", &[1.125, 1.0 / 0.9]);
}
