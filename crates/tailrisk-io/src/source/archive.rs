//! Zip archives, which xlsx workbooks are too.

use super::Bytes;
use super::folder::{is_hidden, without_extension};
use crate::Format;
use crate::format::position;
use crate::limits::{self, MAX_BUFFERED_BYTES};
use crate::wording::a_few;
use evt_core::{Cancel, Cause, Error, Result};
use std::fmt::Display;
use std::io::{self, Cursor, Read};
use zip::ZipArchive;

pub(super) enum Archived {
    Workbook(Bytes),
    File { name: String, bytes: Bytes },
}

struct Member {
    name: String,
    index: usize,
}

pub(crate) fn damaged(error: impl Display) -> Error {
    Error::because(Cause::Damaged, format_args!("the xlsx or zip file is damaged or cut short ({error})"))
}

/// The archive itself if it is a workbook, else its one file of data.
pub(super) fn open(bytes: Bytes, format: &Format) -> Result<Archived> {
    let mut archive = ZipArchive::new(Cursor::new(bytes.clone())).map_err(damaged)?;
    let members = visible_members(&mut archive, bytes.as_ref().len() as u64)?;
    let has = |part: &str| members.iter().any(|member| member.name == part);
    if has("xl/workbook.bin") || has("content.xml") {
        let reason = "the file is an xlsb or ods workbook; save it as xlsx or CSV";
        return Err(Error::because(Cause::Unsupported, reason));
    }
    if has("[Content_Types].xml") || has("xl/workbook.xml") {
        return Ok(Archived::Workbook(bytes));
    }
    let chosen = choose(&members, format)?;
    let mut content = Vec::new();
    archive.by_index(chosen.index).map_err(damaged)?.read_to_end(&mut content)?;
    Ok(Archived::File { name: chosen.name.clone(), bytes: content.into() })
}

/// The files that are not hidden, once all are known to expand within the limits.
fn visible_members(archive: &mut ZipArchive<Cursor<Bytes>>, packed: u64) -> Result<Vec<Member>> {
    let (mut members, mut total) = (Vec::new(), 0_u64);
    for index in 0..archive.len() {
        Cancel::check()?;
        let mut member = archive.by_index(index).map_err(damaged)?;
        let (name, stated) = (String::from_utf8_lossy(member.name_raw()).into_owned(), member.size());
        total = total.saturating_add(stated);
        limits::check_expansion(packed, total, MAX_BUFFERED_BYTES)?;
        // The stated size may lie, and the workbook reader would believe the content.
        if io::copy(&mut (&mut member).take(stated + 1), &mut io::sink()).map_err(damaged)? > stated {
            return Err(damaged("a part is larger than it says"));
        }
        let hidden = name.split(['/', '\\']).any(|part| !matches!(part, "." | "..") && is_hidden(part));
        if !member.is_dir() && !hidden {
            members.push(Member { name, index });
        }
    }
    Ok(members)
}

/// The file that is requested, else the only one, else the only one of data beside a read-me or a licence.
fn choose<'a>(members: &'a [Member], format: &Format) -> Result<&'a Member> {
    let names: Vec<_> = members.iter().map(|member| member.name.clone()).collect();
    if let Some(wanted) = &format.sheet {
        return Ok(&members[position("file in the archive", wanted, &names)?]);
    }
    let data: Vec<_> = members.iter().filter(|member| !is_note(&member.name)).collect();
    match (members, &data[..]) {
        ([], _) => Err(Error::because(Cause::Empty, "the archive contains no file")),
        ([only], _) | (_, &[only]) => Ok(only),
        _ => {
            let reason = format!(
                "the archive contains {} files; unpack it, or choose one with `sheet`: {}",
                names.len(),
                a_few(&names)
            );
            Err(Error::because(Cause::Ambiguous, reason).settled_by("sheet"))
        }
    }
}

fn is_note(path: &str) -> bool {
    let name = path.rsplit('/').next().unwrap_or(path).to_lowercase();
    let is_document = [".md", ".pdf", ".html"].iter().any(|ending| name.ends_with(ending));
    is_document || ["readme", "license", "licence"].contains(&without_extension(&name).unwrap_or(&name))
}
