//! The encoding of a text, judged by its first bytes.

use crate::Format;
use crate::cell::words::Field;
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use evt_core::{Cause, Error, Result};

/// The code pages that are tried, the likeliest first.
const CODE_PAGES: [&str; 9] =
    ["cp1252", "cp1250", "cp1251", "cp1254", "cp1253", "gbk", "shift_jis", "euc-kr", "big5"];

pub(super) struct Detected {
    pub encoding: &'static Encoding,
    /// A warning, if the encoding is only likely.
    pub doubt: Option<String>,
}

/// `head` is the start of the text, or all of it if `is_whole`.
pub(super) fn detect(head: &[u8], is_whole: bool, format: &Format) -> Result<Detected> {
    let sure = |encoding| Ok(Detected { encoding, doubt: None });
    if matches!(head, [0xff, 0xfe, 0, 0, ..] | [0, 0, 0xfe, 0xff, ..]) {
        return Err(unsupported("in UTF-32; save it as UTF-8"));
    }
    if let Some(label) = &format.encoding {
        return sure(stated(label)?);
    }
    if let Some((marked, _)) = Encoding::for_bom(head) {
        return sure(marked);
    }
    if head.contains(&0) {
        return sure(unmarked_utf16(head)?);
    }
    if is_markup(head) {
        return Err(unsupported("a web page, XML or JSON, not a table; download it again as CSV"));
    }
    if head.is_ascii() || is_utf8(head, is_whole) {
        return sure(UTF_8);
    }
    if let Some(encoding) = code_page_with_known_words(head) {
        return sure(encoding);
    }
    let encoding = likeliest_code_page(head);
    let doubt = format!(
        "the text is not UTF-8 and is taken as {}; if names look wrong, give `encoding`",
        encoding.name()
    );
    Ok(Detected { encoding, doubt: Some(doubt) })
}

fn unsupported(what: &str) -> Error {
    Error::because(Cause::Unsupported, format_args!("the file is {what}"))
}

fn stated(label: &str) -> Result<&'static Encoding> {
    Encoding::for_label_no_replacement(label.as_bytes()).ok_or_else(|| {
        Error::unknown_name(
            "encoding",
            label,
            ["utf-8", "utf-16le", "utf-16be", "latin1"].iter().chain(&CODE_PAGES),
        )
    })
}

/// In UTF-16 the other byte of each digit and separator is zero. No other text has zeros.
fn unmarked_utf16(head: &[u8]) -> Result<&'static Encoding> {
    let mostly_zero =
        |offset| head.iter().skip(offset).step_by(2).filter(|&&byte| byte == 0).count() * 4 > head.len();
    match (mostly_zero(0), mostly_zero(1)) {
        (false, true) => Ok(UTF_16LE),
        (true, false) => Ok(UTF_16BE),
        _ => Err(unsupported(
            "not text; the readers take delimited text, workbooks and Parquet, plain or in gzip or zip",
        )),
    }
}

/// A download that went wrong often leaves a sign-in page or an error in JSON.
fn is_markup(head: &[u8]) -> bool {
    let text = head.trim_ascii_start();
    let starts_with =
        |sign: &&str| text.get(..sign.len()).is_some_and(|start| start.eq_ignore_ascii_case(sign.as_bytes()));
    ["<!doctype", "<html", "<?xml", "{\"", "[{", "{\n", "[\n"].iter().any(starts_with)
}

/// One stray byte does not outweigh well-formed accents, and the head may end inside a letter.
fn is_utf8(head: &[u8], is_whole: bool) -> bool {
    let end = head.iter().rposition(u8::is_ascii).filter(|_| !is_whole).unwrap_or(head.len());
    let stray = head[..end].utf8_chunks().filter(|chunk| !chunk.invalid().is_empty()).count();
    let letters = head.utf8_chunks().flat_map(|chunk| chunk.valid().chars()).filter(|c| !c.is_ascii());
    stray == 0 || letters.count() > 3 * stray
}

/// The code page under which most cells are known headers, such as `Дата` or `終値`.
fn code_page_with_known_words(head: &[u8]) -> Option<&'static Encoding> {
    // Of equals the last wins, hence the reversal.
    let pages = CODE_PAGES.iter().rev().filter_map(|label| Encoding::for_label(label.as_bytes()));
    pages
        .max_by_key(|encoding| known_words(head, encoding))
        .filter(|encoding| known_words(head, encoding) > 0)
}

fn known_words(head: &[u8], encoding: &'static Encoding) -> usize {
    let (text, _) = encoding.decode_without_bom_handling(head);
    let cells = text.split([',', ';', '\t', '|', '\r', '\n']);
    cells.filter(|word| !word.is_ascii() && !word.contains('\u{fffd}') && Field::of(word).is_some()).count()
}

/// Lone accents are too little for statistics to go on; other scripts come in runs.
fn likeliest_code_page(head: &[u8]) -> &'static Encoding {
    if !head.windows(3).any(|run| run.iter().all(|byte| !byte.is_ascii())) {
        return WINDOWS_1252;
    }
    let mut detector = chardetng::EncodingDetector::new();
    detector.feed(head, false);
    detector.guess(None, false)
}
