//! From a file of any accepted kind to a stream of UTF-8 text.

use super::archive;
use crate::Format;
use crate::cell::words::Field;
use crate::limits::{self, MAX_FILE_BYTES};
use crate::source::{self, Content, read_error};
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};
use encoding_rs_io::DecodeReaderBytesBuilder;
use evt_core::{Error, Result};
use flate2::read::MultiGzDecoder;
use std::io::{self, Read};

/// The bytes from which the kind of file and its encoding are judged.
const HEAD_BYTES: u64 = 8192;

/// The code pages that are tried, the likeliest first.
const CODE_PAGES: [&str; 9] =
    ["cp1252", "cp1250", "cp1251", "cp1254", "cp1253", "gbk", "shift_jis", "euc-kr", "big5"];

/// Text that can be read any number of times.
#[derive(Debug, Clone)]
pub(super) struct Text {
    content: Content,
    gzip: bool,
    encoding: &'static Encoding,
    /// Whether the text is our own rendering of a sheet or of a Parquet file.
    pub rendered: bool,
    /// What was guessed, for the line that says what was understood.
    pub notes: Vec<String>,
    /// Why the names may be garbled.
    pub doubt: Option<String>,
}

impl Text {
    pub(super) fn new(content: &Content, format: &Format) -> Result<Self> {
        let mut text = Self {
            content: content.clone(),
            gzip: false,
            encoding: UTF_8,
            rendered: false,
            notes: Vec::new(),
            doubt: None,
        };
        // Enough for a workbook in an archive in a gzip file; an archive that holds itself stops here.
        for _ in 0..4 {
            let mut head = Vec::with_capacity(HEAD_BYTES as usize);
            text.open()?.take(HEAD_BYTES).read_to_end(&mut head).map_err(read_error)?;
            let unpacked = match head[..] {
                [0x1f, 0x8b, ..] if !text.gzip => {
                    text.gzip = true;
                    continue;
                }
                [b'P', b'K', 3, 4, ..] => archive::unpack(source::buffer(text.open()?)?, format)?,
                #[cfg(feature = "parquet")]
                [b'P', b'A', b'R', b'1', 0..0x20, ..] => {
                    super::parquet::render(source::buffer(text.open()?)?)?
                }
                #[cfg(not(feature = "parquet"))]
                [b'P', b'A', b'R', b'1', 0..0x20, ..] => {
                    return Err(Error::unusable(
                        "this build cannot read Parquet; build it with `--features parquet`, or save the file as CSV",
                    ));
                }
                _ => {
                    (text.encoding, text.doubt) = match encoding(&head, format)? {
                        Some(encoding) => (encoding, None),
                        None => code_page(&head),
                    };
                    if text.encoding != UTF_8 {
                        text.notes.push(format!("encoding {}", text.encoding.name()));
                    }
                    return Ok(text);
                }
            };
            text.notes.extend(unpacked.note);
            text = Self {
                content: Content::Memory(unpacked.bytes.into()),
                gzip: false,
                rendered: unpacked.rendered,
                ..text
            };
            if text.rendered {
                return Ok(text);
            }
        }
        Err(Error::unusable("the file is an archive of archives; unpack it first"))
    }

    pub(super) fn open(&self) -> Result<Box<dyn Read + Send>> {
        let (mut reader, packed) = self.content.open()?;
        limits::at_most("the size of the file in bytes", packed, MAX_FILE_BYTES)?;
        if self.gzip {
            reader = Box::new(Inflating { decoder: MultiGzDecoder::new(reader.take(u64::MAX)), unpacked: 0 });
        }
        if self.encoding != UTF_8 {
            reader = Box::new(DecodeReaderBytesBuilder::new().encoding(Some(self.encoding)).build(reader));
        }
        Ok(reader)
    }
}

/// A gzip stream that stops when it has expanded too far.
struct Inflating {
    /// What remains of its limit tells how many bytes it has taken.
    decoder: MultiGzDecoder<io::Take<Box<dyn Read + Send>>>,
    unpacked: u64,
}

impl Read for Inflating {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.decoder.read(buffer).map_err(|error| {
            io::Error::new(error.kind(), format!("the gzip file is damaged or cut short ({error})"))
        })?;
        self.unpacked += count as u64;
        let packed = u64::MAX - self.decoder.get_ref().limit();
        limits::check_expansion(packed, self.unpacked, MAX_FILE_BYTES).map_err(io::Error::other)?;
        Ok(count)
    }
}

/// The encoding that is stated or plain to see; `None` for some code page.
fn encoding(head: &[u8], format: &Format) -> Result<Option<&'static Encoding>> {
    let refuse =
        |what: &str, remedy: &str| Err(Error::unusable(format_args!("the file is {what}; {remedy}")));
    match head {
        [0xd0, 0xcf, 0x11, 0xe0, ..] => {
            return refuse("an old (xls) or password-protected workbook", "save it as plain xlsx or CSV");
        }
        [0xff, 0xfe, 0, 0, ..] | [0, 0, 0xfe, 0xff, ..] => return refuse("in UTF-32", "save it as UTF-8"),
        [0x1f, 0x8b, ..]
        | [0xfd, b'7', b'z', ..]
        | [b'7', b'z', 0xbc, ..]
        | [0x28, 0xb5, 0x2f, 0xfd, ..]
        | [b'B', b'Z', b'h', _, b'1', ..] => {
            return refuse("compressed twice, or with neither gzip nor zip", "unpack it first");
        }
        _ => {}
    }
    if let Some(label) = &format.encoding {
        return Encoding::for_label_no_replacement(label.as_bytes()).map(Some).ok_or_else(|| {
            Error::unknown_name(
                "encoding",
                label,
                ["utf-8", "utf-16le", "utf-16be", "latin1"].iter().chain(&CODE_PAGES),
            )
        });
    }
    if let Some((marked, _)) = Encoding::for_bom(head) {
        return Ok(Some(marked));
    }
    if memchr::memchr(0, head).is_some() {
        // In UTF-16 the other byte of each digit and separator is zero.
        let zeros = |offset| head.iter().skip(offset).step_by(2).filter(|&&byte| byte == 0).count();
        return match (zeros(0) * 4 > head.len(), zeros(1) * 4 > head.len()) {
            (false, true) => Ok(Some(UTF_16LE)),
            (true, false) => Ok(Some(UTF_16BE)),
            _ => refuse(
                "not text",
                "the readers take delimited text, xlsx and Parquet, plain or in gzip or zip",
            ),
        };
    }
    let start = head.trim_ascii_start().iter().take(9).map(u8::to_ascii_lowercase).collect::<Vec<_>>();
    if ["<!doctype", "<html", "<?xml", "{\"", "[{", "{\n", "[\n"]
        .iter()
        .any(|sign| start.starts_with(sign.as_bytes()))
    {
        return refuse("a web page, XML or JSON, not a table", "download it again as CSV");
    }
    // One stray byte does not outweigh well-formed accents, and the head may end inside a letter.
    let whole =
        head.iter().rposition(u8::is_ascii).filter(|_| head.len() as u64 == HEAD_BYTES).unwrap_or(head.len());
    let stray = head[..whole].utf8_chunks().filter(|chunk| !chunk.invalid().is_empty()).count();
    let letters =
        || head.utf8_chunks().flat_map(|chunk| chunk.valid().chars()).filter(|c| !c.is_ascii()).count();
    Ok((stray == 0 || letters() > 3 * stray).then_some(UTF_8))
}

/// The code page under which most words are known headers; failing that, a guess and the doubt about it.
fn code_page(head: &[u8]) -> (&'static Encoding, Option<String>) {
    let known_words = |encoding: &'static Encoding| {
        let text = encoding.decode_without_bom_handling(head).0;
        let is_known =
            |word: &&str| !word.is_ascii() && !word.contains('\u{fffd}') && Field::of(word).is_some();
        (text.split([',', ';', '\t', '|', '\r', '\n']).filter(is_known).count(), encoding)
    };
    // Of equals the last wins, hence the reversal.
    let pages = CODE_PAGES.iter().rev().filter_map(|label| Encoding::for_label(label.as_bytes()));
    if let Some((1.., encoding)) = pages.map(known_words).max_by_key(|&(count, _)| count) {
        return (encoding, None);
    }
    // Lone accents are too little for statistics to go on; other scripts come in runs.
    let mut encoding = encoding_rs::WINDOWS_1252;
    if head.array_windows::<3>().any(|run| run.iter().all(|byte| !byte.is_ascii())) {
        let mut detector = chardetng::EncodingDetector::new();
        detector.feed(head, false);
        encoding = detector.guess(None, false);
    }
    let name = encoding.name();
    (
        encoding,
        Some(format!("the text is not UTF-8 and is taken as {name}; if names look wrong, give --encoding")),
    )
}
