//! The names that a series takes from its file and the folders above it.

use super::SeriesColumn;
use crate::cell::words::Field;
use crate::schema::publishers;
use crate::source::Input;

fn field(key: &str) -> Option<Field> {
    Field::of(key).or_else(|| publishers::field(key))
}

/// `A` for a file in the folder `ticker=A`.
fn asset_partition(input: &Input) -> Option<String> {
    let names_asset =
        |key: &str| matches!(field(key), Some(Field::PermanentId | Field::Ticker | Field::Name | Field::Id));
    input.partitions().find(|partition| names_asset(partition.key)).map(|partition| partition.value)
}

/// The name of a file's only series, where the header gives none.
pub(super) fn lone_name(input: &Input) -> String {
    if let Some(asset) = asset_partition(input) {
        return asset;
    }
    if !input.is_numbered_part() {
        return input.stem().to_owned();
    }
    // `coin=BTC/year=2020/part-0.csv` or `BTC/part-0.csv`.
    let other =
        input.partitions().find(|partition| !matches!(field(partition.key), Some(Field::Date | Field::Time)));
    let folder = || input.folders().find(|folder| input.folder.is_some() && !folder.contains('='));
    other.map_or_else(|| folder().unwrap_or(input.stem()).to_owned(), |partition| partition.value)
}

/// Under `ticker=A` and `ticker=B` the columns have the same headers, and would be joined into one series.
pub(super) fn name_by_partition(input: &Input, series: &mut [SeriesColumn]) {
    let Some(asset) = asset_partition(input).filter(|_| input.folder.is_some()) else { return };
    match series {
        [only] => only.name = asset,
        _ => series.iter_mut().for_each(|one| one.name = format!("{asset}.{}", one.name)),
    }
}
