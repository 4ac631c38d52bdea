//! Zip archives and the workbooks among them.

use super::render::{Rendering, Unpacked};
use crate::Format;
use crate::limits::{self, MAX_BUFFERED_BYTES};
use crate::source::Bytes;
use calamine::{DataRef, Reader, SheetType, SheetVisible, Xlsx};
use evt_core::{Error, Result};
use std::fmt::Display;
use std::io::{self, Cursor, Read};
use zip::ZipArchive;

fn damaged(error: impl Display) -> Error {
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
        return super::render::guarded("xlsx", || workbook(bytes, format));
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

fn workbook(bytes: Bytes, format: &Format) -> Result<Unpacked> {
    let packed = bytes.as_ref().len() as u64;
    let mut book = Xlsx::new(Cursor::new(bytes)).map_err(damaged)?;
    let names = book.sheet_names();
    let candidates: Vec<String> = match &format.sheet {
        Some(wanted) => vec![names[super::position("sheet", wanted, &names)?].clone()],
        None => (book.sheets_metadata().iter())
            .filter(|sheet| sheet.typ == SheetType::WorkSheet && sheet.visible == SheetVisible::Visible)
            .map(|sheet| sheet.name.clone())
            .collect(),
    };
    // A cover sheet holds a few numbers at most, so the first with more is the table.
    const COVER_NUMBERS: usize = 10;
    const SHEETS_TRIED: usize = 20;
    let mut best: Option<(Rendering, &String)> = None;
    for name in candidates.iter().take(SHEETS_TRIED) {
        let sheet = render_sheet(&mut book, name, packed)?;
        if best.as_ref().is_none_or(|(best, _)| sheet.numbers > best.numbers) {
            best = Some((sheet, name));
        }
        if best.as_ref().is_some_and(|(best, _)| best.numbers > COVER_NUMBERS) {
            break;
        }
    }
    let (sheet, name) =
        best.ok_or_else(|| Error::unusable("the workbook has no visible sheet; name one with --sheet"))?;
    let others = if names.len() > 1 {
        format!(" of {} (--sheet chooses another)", names.len())
    } else {
        String::new()
    };
    Ok(sheet.finish(Some(format!("sheet \"{name}\"{others}"))))
}

fn render_sheet(book: &mut Xlsx<Cursor<Bytes>>, name: &str, packed: u64) -> Result<Rendering> {
    let mut cells = book.worksheet_cells_reader(name).map_err(damaged)?;
    let mut sheet = Rendering::new(packed);
    while let Some(cell) = cells.next_cell().map_err(damaged)? {
        if *cell.get_value() == DataRef::Empty {
            continue;
        }
        let (row, column) = cell.get_position();
        sheet.move_to(row.into(), column.into())?;
        match cell.get_value() {
            DataRef::Int(value) => sheet.number(value),
            DataRef::Float(value) => sheet.number(value),
            DataRef::DateTime(stamp) if stamp.is_datetime() && (1.0..3e6).contains(&stamp.as_f64()) => {
                let (year, month, day, ..) = stamp.to_ymd_hms_milli();
                sheet.text(&format!("{year:04}-{month:02}-{day:02}"))
            }
            DataRef::DateTime(_) => sheet.text("time"),
            DataRef::SharedString(text) => sheet.text(text),
            DataRef::String(text) | DataRef::DateTimeIso(text) | DataRef::DurationIso(text) => {
                sheet.text(text)
            }
            DataRef::Bool(value) => sheet.text(if *value { "true" } else { "false" }),
            DataRef::Error(_) | DataRef::Empty => sheet.text("#N/A"),
        }?;
    }
    Ok(sheet)
}
