//! The data files of a folder, and what the folders above a file say about it.

use super::{Content, Input, Stream};
use crate::limits::{self, MAX_FILES};
use evt_core::{Cancel, Cause, Error, Result};
use std::fs;
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// The endings of the files that a folder contributes.
const EXTENSIONS: [&str; 12] =
    ["csv", "tsv", "tab", "txt", "dat", "prn", "gz", "zip", "xlsx", "xlsm", "xls", "parquet"];

/// What archivers, file managers and Spark leave beside the data. Other names that start with `_` may be
/// data: browsers save `^GSPC.csv` as `_GSPC.csv`.
const LEAVINGS: [&str; 7] =
    ["__MACOSX", "Thumbs.db", "desktop.ini", "_SUCCESS", "_temporary", "_delta_log", "_spark_metadata"];

/// Whether a file or folder contains no data: it is hidden, Excel's lock file, or one of the [`LEAVINGS`].
pub(super) fn is_hidden(name: &str) -> bool {
    name.starts_with(['.', '~']) || LEAVINGS.contains(&name)
}

/// The name without its ending, if that is a data file's.
pub(super) fn without_extension(name: &str) -> Option<&str> {
    let (stem, extension) = name.rsplit_once('.')?;
    (!stem.is_empty() && EXTENSIONS.iter().any(|known| extension.eq_ignore_ascii_case(known))).then_some(stem)
}

/// The data files in a folder and the folders below it, in the order of their paths.
pub(super) fn list(folder: &Path) -> Result<Vec<Input>> {
    let (mut files, mut folders) = (Vec::new(), vec![folder.to_owned()]);
    while let Some(next) = folders.pop() {
        for entry in fs::read_dir(next)? {
            Cancel::check()?;
            let entry = entry?;
            let name = entry.file_name().to_string_lossy().into_owned();
            if is_hidden(&name) {
                continue;
            }
            let kind = entry.file_type()?;
            if kind.is_dir() {
                folders.push(entry.path());
            } else if without_extension(&name).is_some() && (kind.is_file() || entry.path().is_file()) {
                files.push(entry.path());
                limits::at_most("the number of files", files.len() as u64, MAX_FILES)?;
            }
        }
    }
    if files.is_empty() {
        let reason = format!("the folder has no file that ends in .{}", EXTENSIONS.join(", ."));
        return Err(Error::because(Cause::Empty, reason));
    }
    files.sort();
    let folder: Arc<str> = folder.display().to_string().into();
    let input = |path: PathBuf| Input {
        name: path.display().to_string(),
        folder: Some(folder.clone()),
        content: Content::File(Stream::of_file(path)),
    };
    Ok(files.into_iter().map(input).collect())
}

/// A folder such as `ticker=A`, in whose name Hive, Spark, DuckDB and pandas keep a column's value.
#[derive(Debug)]
pub(crate) struct Partition<'a> {
    pub key: &'a str,
    pub value: String,
}

impl Input {
    /// The names of the folders above the file, the nearest first.
    pub(crate) fn folders(&self) -> impl Iterator<Item = &str> {
        let is_file = matches!(self.content, Content::File(_));
        let above = Path::new(&self.name).ancestors().skip(1).filter(move |_| is_file);
        above.filter_map(|folder| folder.file_name()?.to_str())
    }

    /// The partitions that the file lies in, the nearest first.
    pub(crate) fn partitions(&self) -> impl Iterator<Item = Partition<'_>> {
        // `GC=F` is a ticker.
        let pairs = self.folders().filter_map(|folder| folder.split_once('='));
        let pairs =
            pairs.filter(|(key, value)| !key.is_empty() && !value.is_empty() && !is_yahoo_ticker(key, value));
        pairs.map(|(key, value)| Partition { key, value: unescape(value) })
    }

    /// Whether the file's name is a writer's counter and says nothing: `part-00000-3f2a`, `data_0`, or a hash.
    pub(crate) fn is_numbered_part(&self) -> bool {
        const HASH_LENGTH: usize = 32;
        let stem = self.stem();
        let counter = ["part-", "part.", "part_", "data_"].iter().find_map(|start| stem.strip_prefix(start));
        counter.is_some_and(|counter| counter.starts_with(|c: char| c.is_ascii_digit()))
            || stem.bytes().take_while(u8::is_ascii_hexdigit).count() >= HASH_LENGTH
    }
}

/// Yahoo's currencies and futures: `EURUSD=X`, `GC=F`.
fn is_yahoo_ticker(key: &str, value: &str) -> bool {
    matches!(value, "X" | "F") && !key.contains(char::is_lowercase) && !["TICKER", "SYMBOL"].contains(&key)
}

/// Undoes the escapes of a partition's value: `BTC%2FUSD` is `BTC/USD`.
fn unescape(value: &str) -> String {
    let mut pieces = value.split('%');
    let mut bytes = pieces.next().unwrap_or_default().as_bytes().to_vec();
    for piece in pieces {
        match piece.get(..2).and_then(|hex| u8::from_str_radix(hex, 16).ok()) {
            Some(byte) => bytes.extend([byte].iter().chain(&piece.as_bytes()[2..])),
            None => bytes.extend(b"%".iter().chain(piece.as_bytes())),
        }
    }
    String::from_utf8_lossy(&bytes).into_owned()
}
