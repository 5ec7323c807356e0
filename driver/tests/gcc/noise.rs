//! Comments and splices, strewn over a program's text.

/// Each stands for a space. What follows a backslash and a blank is still part of the comment.
const COMMENTS: &[&str] = &["/* c */", "/* \n #endif // */", "/**/ /\\\n* ' *\\ \n/"];
const LINE_COMMENTS: &[&str] = &["// \" /*\n", "// C:\\ \n x = 9;\n"];
const SPLICES: &[&str] = &["\\\n", "\\ \t\n"];

pub(crate) fn strew(text: &str, random: &mut fastrand::Rng) -> String {
    let mut noisy = String::new();
    for line in text.lines() {
        let is_directive = line.starts_with('#') && !line.starts_with("#[");
        if is_directive && random.bool() {
            noisy += random.choice(COMMENTS).unwrap();
        }
        let mut rest = line;
        while !rest.is_empty() {
            let (piece, after) = rest.split_at(piece_length(rest));
            noisy += piece;
            rest = after;
            if piece == " " && random.u8(..12) == 0 {
                let comments = if is_directive || random.bool() { COMMENTS } else { LINE_COMMENTS };
                noisy += random.choice(comments).unwrap();
            } else if random.u8(..60) == 0 {
                noisy += random.choice(SPLICES).unwrap();
            }
        }
        noisy.push('\n');
    }
    noisy
}

/// The length of the condition, annotation or literal that starts `text`, or else 1.
fn piece_length(text: &str) -> usize {
    let brackets = [("#[", "]#"), ("/*", "*/"), ("\"", "\""), ("'", "'")];
    let closed = brackets.iter().find_map(|(open, close)| {
        Some(open.len() + text.strip_prefix(open)?.find(close)? + close.len())
    });
    closed.unwrap_or(1)
}
