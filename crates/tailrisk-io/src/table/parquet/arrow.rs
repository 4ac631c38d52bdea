//! Time zones and periods, which Parquet has no types for.
//!
//! pandas, Polars and R keep them in an Arrow schema among the file's metadata. Two of its fields are needed,
//! which is too little to build the Arrow crates for. The slots are those of Arrow's `Message.fbs` and `Schema.fbs`.

use base64::prelude::{BASE64_STANDARD, Engine};
use parquet::file::metadata::FileMetaData;
use std::collections::HashMap;

const MESSAGE_HEADER: usize = 2;
const SCHEMA_FIELDS: usize = 1;
const FIELD_NAME: usize = 0;
const FIELD_TYPE_CODE: usize = 2;
const FIELD_TYPE: usize = 3;
const FIELD_METADATA: usize = 6;
const TIMESTAMP_ZONE: usize = 1;
const PAIR_KEY: usize = 0;
const PAIR_VALUE: usize = 1;
const TIMESTAMP_CODE: u8 = 10;
/// A field has two entries of metadata for an extension type, and seldom any others.
const MOST_METADATA: usize = 16;
/// No name, zone or frequency is longer.
const LONGEST_TEXT: usize = 1024;

pub(super) enum Annotation {
    Zone(String),
    /// pandas' name for the frequency.
    Period(String),
}

/// The annotation of each column that has one, by name.
pub(super) fn annotations(metadata: &FileMetaData) -> HashMap<String, Annotation> {
    let entry = metadata.key_value_metadata().into_iter().flatten().find(|entry| entry.key == "ARROW:schema");
    let message =
        entry.and_then(|entry| BASE64_STANDARD.decode(entry.value.as_ref()?).ok()).unwrap_or_default();
    let Some(schema) = Object::root(&message).and_then(|message| message.object(MESSAGE_HEADER)) else {
        return HashMap::new();
    };
    let annotated = |field: Object<'_>| {
        Some((field.text(FIELD_NAME)?.to_owned(), zone(field).or_else(|| period(field))?))
    };
    schema.objects(SCHEMA_FIELDS).filter_map(annotated).collect()
}

fn zone(field: Object<'_>) -> Option<Annotation> {
    if field.byte(FIELD_TYPE_CODE) != Some(TIMESTAMP_CODE) {
        return None;
    }
    let name = field.object(FIELD_TYPE)?.text(TIMESTAMP_ZONE).filter(|name| !name.is_empty())?;
    Some(Annotation::Zone(name.to_owned()))
}

fn period(field: Object<'_>) -> Option<Annotation> {
    let entry = |key: &str| {
        let mut pairs = field.objects(FIELD_METADATA).take(MOST_METADATA);
        pairs.find(|pair| pair.text(PAIR_KEY) == Some(key))?.text(PAIR_VALUE)
    };
    if entry("ARROW:extension:name") != Some("pandas.period") {
        return None;
    }
    // The entry is {"freq": "D"}.
    let frequency = entry("ARROW:extension:metadata")?.split('"').nth(3)?;
    Some(Annotation::Period(frequency.to_owned()))
}

/// A table of a FlatBuffer. Every read is checked, and gives `None` past the end.
#[derive(Clone, Copy)]
struct Object<'a> {
    buffer: &'a [u8],
    at: usize,
}

impl<'a> Object<'a> {
    /// A message starts with its length, after four bytes of 0xff in all but the oldest files.
    fn root(message: &'a [u8]) -> Option<Self> {
        let buffer = message.strip_prefix(&[0xff; 4]).unwrap_or(message).get(4..)?;
        Self { buffer, at: 0 }.follow(0)
    }

    fn bytes<const N: usize>(self, at: usize) -> Option<[u8; N]> {
        self.buffer.get(at..)?.first_chunk().copied()
    }

    /// What the offset at `at` points to.
    fn follow(self, at: usize) -> Option<Self> {
        Some(Self { at: at.checked_add(u32::from_le_bytes(self.bytes(at)?) as usize)?, ..self })
    }

    /// Where the value of a slot lies, if it has one.
    fn slot(self, slot: usize) -> Option<usize> {
        let back = i32::from_le_bytes(self.bytes(self.at)?) as isize;
        let index = self.at.checked_add_signed(back.checked_neg()?)?;
        let (length, entry) = (usize::from(u16::from_le_bytes(self.bytes(index)?)), 4 + 2 * slot);
        let offset = if entry < length { u16::from_le_bytes(self.bytes(index + entry)?) } else { 0 };
        (offset > 0).then_some(self.at + usize::from(offset))
    }

    fn byte(self, slot: usize) -> Option<u8> {
        self.buffer.get(self.slot(slot)?).copied()
    }

    fn object(self, slot: usize) -> Option<Self> {
        self.follow(self.slot(slot)?)
    }

    /// The start and the length of a string or a list.
    fn sequence(self, slot: usize) -> Option<(usize, usize)> {
        let at = self.object(slot)?.at;
        Some((at + 4, u32::from_le_bytes(self.bytes(at)?) as usize))
    }

    fn text(self, slot: usize) -> Option<&'a str> {
        let (start, length) = self.sequence(slot).filter(|&(_, length)| length <= LONGEST_TEXT)?;
        std::str::from_utf8(self.buffer.get(start..start + length)?).ok()
    }

    fn objects(self, slot: usize) -> impl Iterator<Item = Self> {
        let (start, count) = self.sequence(slot).unwrap_or_default();
        (0..count).map_while(move |index| self.follow(start + 4 * index))
    }
}
