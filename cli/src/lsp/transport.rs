//! Messages on standard input. Unlike `lsp_server`'s own reader, this one bounds their size, and
//! goes on after one that it cannot take.

use std::io::{self, BufRead, Read};

use lsp_server::Message;

/// Room for the largest file that is read, with its escapes.
const MAX_MESSAGE_BYTES: u64 = 64 << 20;
const MAX_HEADER_BYTES: u64 = 4096;

/// The next message, or why it was passed over. It is an error if no further one can be found.
pub(super) fn read(input: &mut impl BufRead) -> io::Result<Result<Message, String>> {
    let length = content_length(input)?;
    let mut content = input.take(length);
    if length > MAX_MESSAGE_BYTES {
        io::copy(&mut content, &mut io::sink())?;
        return Ok(Err(format!("a message is larger than {} MB", MAX_MESSAGE_BYTES >> 20)));
    }
    let mut bytes = Vec::new();
    content.read_to_end(&mut bytes)?;
    Ok(serde_json::from_slice(&bytes).map_err(|error| format!("a message is malformed: {error}")))
}

fn content_length(input: &mut impl BufRead) -> io::Result<u64> {
    if input.fill_buf()?.is_empty() {
        return Err(io::ErrorKind::UnexpectedEof.into());
    }
    let mut length = None;
    for line in input.take(MAX_HEADER_BYTES).lines() {
        match line?.split_once(':') {
            Some((name, value)) if name.eq_ignore_ascii_case("Content-Length") => {
                length = value.trim().parse().ok();
            }
            Some(_) => {}
            None => break,
        }
    }
    length.ok_or_else(|| io::Error::other("a message has no `Content-Length` header"))
}
