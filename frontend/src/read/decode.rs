//! Files as editors save them, to text.

use std::io::Read;

use super::bytes;
use super::diagnostic::Diagnostic;
use super::limits::MAX_FILE_BYTES;

/// Reads and decodes a file, and stops early if it is too large.
pub fn load(file: impl Read) -> Result<String, Diagnostic> {
    let mut bytes = Vec::new();
    let read = file.take(MAX_FILE_BYTES as u64 + 1).read_to_end(&mut bytes);
    read.map_err(|error| Diagnostic::new(format!("the file cannot be read: {error}")))?;
    decode(&bytes)
}

/// The text of UTF-8, UTF-16 or Windows-1252 (and so Latin-1) bytes, with no byte-order mark and
/// with `\n` for every line ending. It is fit to be shown once it is in `Sources`.
pub fn decode(bytes: &[u8]) -> Result<String, Diagnostic> {
    if bytes.len() > MAX_FILE_BYTES {
        return Err(Diagnostic::new(format!(
            "the file is larger than {} MB",
            MAX_FILE_BYTES >> 20
        )));
    }
    let text = match bytes {
        [0xFF, 0xFE, ..] | [1..=0x7F, 0, 1..=0x7F, 0, ..] => utf16(bytes, u16::from_le_bytes),
        [0xFE, 0xFF, ..] | [0, 1..=0x7F, 0, 1..=0x7F, ..] => utf16(bytes, u16::from_be_bytes),
        _ => bytes::carry(bytes),
    };
    // DOS editors end a file with Ctrl-Z.
    let text = text.trim_start_matches('\u{FEFF}').trim_end_matches('\u{1A}');
    if text.contains('\0') {
        return Err(Diagnostic::new("this is a binary file, not text")
            .note("give the source file, not a compiled program or a word processor's document"));
    }
    Ok(text.replace("\r\n", "\n").replace('\r', "\n"))
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> String {
    let units = bytes.chunks_exact(2).map(|pair| unit([pair[0], pair[1]]));
    char::decode_utf16(units).map(|c| c.unwrap_or(char::REPLACEMENT_CHARACTER)).collect()
}
