//! Text in whichever encoding an editor, a shell or a spreadsheet chose.

use std::borrow::Cow;
use std::io::{self, Cursor, Read};
use std::path::Path;

use encoding_rs::{UTF_16BE, UTF_16LE, WINDOWS_1252};
use encoding_rs_io::DecodeReaderBytesBuilder;

use crate::error::{Fault, Result};
use crate::input::up_to;

const MOST_MIB: u64 = 256;

/// The whole of a text file, such as one of settings, with `\n` at the end of its lines.
///
/// It may be in UTF-8 or UTF-16, with or without a byte-order mark, or in Windows-1252.
pub fn read_text(path: &Path) -> Result<String> {
    let read = || {
        let mut bytes = Vec::new();
        narrowed(std::fs::File::open(path)?)?.take(MOST_MIB << 20).read_to_end(&mut bytes)?;
        if bytes.contains(&0) || bytes.len() as u64 == MOST_MIB << 20 {
            let what = format!("is not text, or has {MOST_MIB} MiB or more");
            return Err(Fault::new(what, "check the name, and save the file as plain text"));
        }
        Ok(decoded(&bytes).replace("\r\n", "\n").replace('\r', "\n"))
    };
    read().map_err(|fault| fault.reading(path))
}

/// The bytes without a byte-order mark, and as UTF-8 if they were UTF-16.
pub(crate) fn narrowed<R: Read>(mut bytes: R) -> io::Result<impl Read + use<R>> {
    let head = up_to(&mut bytes, 4)?;
    let unmarked = match head[..] {
        [1..=255, 0, 1..=255, 0] => Some(UTF_16LE),
        [0, 1..=255, 0, 1..=255] => Some(UTF_16BE),
        _ => None,
    };
    let mut decoder = DecodeReaderBytesBuilder::new();
    decoder.encoding(unmarked).utf8_passthru(true).strip_bom(true);
    Ok(decoder.build(Cursor::new(head).chain(bytes)))
}

/// The characters of [`narrowed`] bytes. What is not UTF-8 is taken for Windows-1252.
pub(crate) fn decoded(bytes: &[u8]) -> Cow<'_, str> {
    str::from_utf8(bytes)
        .map_or_else(|_| WINDOWS_1252.decode_without_bom_handling(bytes).0, Cow::from)
}
