//! Bytes that are not UTF-8, carried in a string as private-use characters, as Python carries them
//! in surrogates. A reader sees them as Windows-1252, but a literal holds the bytes themselves.

/// The character for a byte is this plus the byte.
const FIRST: u32 = 0x10_FE00;

/// UTF-8 wherever it is valid, since pasting mixes encodings within a file.
pub(super) fn carry(bytes: &[u8]) -> String {
    let carrier = |byte: &u8| char::from_u32(FIRST + u32::from(*byte));
    let mut text = String::with_capacity(bytes.len());
    for chunk in bytes.utf8_chunks() {
        for character in chunk.valid().chars() {
            match carried(character) {
                Some(_) => text.extend(character.to_string().as_bytes().iter().filter_map(carrier)),
                None => text.push(character),
            }
        }
        text.extend(chunk.invalid().iter().filter_map(carrier));
    }
    text
}

/// The byte that a character carries, if any.
pub(super) fn carried(character: char) -> Option<u8> {
    u8::try_from(u32::from(character).checked_sub(FIRST)?).ok()
}

pub(super) fn windows_1252(byte: u8) -> char {
    const FROM_0X80: &str = "€�‚ƒ„…†‡ˆ‰Š‹Œ�Ž��‘’“”•–—˜™š›œ�žŸ";
    let special = byte.checked_sub(0x80).and_then(|index| FROM_0X80.chars().nth(index.into()));
    special.unwrap_or(char::from(byte))
}
