//! Zip archives, which workbooks are too.

use super::render::Unpacked;
use crate::Format;
use crate::limits::{self, MAX_BUFFERED_BYTES};
use crate::source::Bytes;
use evt_core::{Error, Result};
use std::fmt::Display;
use std::io::{self, Cursor, Read};
use zip::ZipArchive;

pub(super) fn damaged(error: impl Display) -> Error {
    Error::unusable(format_args!("the xlsx or zip file is damaged or cut short ({error})"))
}

/// A workbook's sheet as text, or the one file of any other archive.
pub(super) fn unpack(bytes: Bytes, format: &Format) -> Result<Unpacked> {
    let packed = bytes.as_ref().len() as u64;
    let mut archive = ZipArchive::new(Cursor::new(bytes.clone())).map_err(damaged)?;
    let (mut members, mut total) = (Vec::new(), 0_u64);
    for index in 0..archive.len() {
        let mut member = archive.by_index(index).map_err(damaged)?;
        let (name, stated) = (String::from_utf8_lossy(member.name_raw()).into_owned(), member.size());
        total = total.saturating_add(stated);
        limits::check_expansion(packed, total, MAX_BUFFERED_BYTES)?;
        // The stated size may lie, and the workbook reader would believe the content.
        if io::copy(&mut (&mut member).take(stated + 1), &mut io::sink()).map_err(damaged)? > stated {
            return Err(damaged("a part is larger than it says"));
        }
        if !member.is_dir() && !name.starts_with("__MACOSX") {
            members.push((name, index));
        }
    }
    let has = |part: &str| members.iter().any(|(name, _)| name == part);
    if has("xl/workbook.bin") || has("content.xml") {
        return Err(Error::unusable("the file is an xlsb or ods workbook; save it as xlsx or CSV"));
    }
    if has("[Content_Types].xml") || has("xl/workbook.xml") {
        return super::render::guarded("xlsx", || super::workbook::unpack(bytes, format));
    }
    let names: Vec<_> = members.iter().map(|(name, _)| name.clone()).collect();
    let chosen = match &format.sheet {
        Some(wanted) => super::position("file in the archive", wanted, &names)?,
        None if names.len() == 1 => 0,
        None => {
            return Err(Error::unusable(format_args!(
                "the archive holds {} files; unpack it, or choose one with --sheet: {}",
                names.len(),
                crate::loaded::a_few(&names)
            )));
        }
    };
    let mut content = Vec::new();
    archive.by_index(members[chosen].1).map_err(damaged)?.read_to_end(&mut content)?;
    Ok(Unpacked { bytes: content, rendered: false, note: Some(format!("file \"{}\"", names[chosen])) })
}
