//! The formats of `printf` and `scanf`.

/// One `%...` of a format.
#[derive(Clone, Copy)]
pub(super) struct Conversion<'f> {
    /// The flags, width and precision.
    pub options: &'f str,
    /// `l`, `hh` and the like.
    pub length: &'f str,
    pub letter: u8,
    /// What follows in the format.
    pub rest: &'f [u8],
}

#[derive(Clone, Copy)]
pub(super) enum Piece<'f> {
    Character(u8),
    Conversion(Conversion<'f>),
}

impl Conversion<'_> {
    /// How many characters `scanf` may take, if the format says.
    pub(super) fn width(&self) -> Option<i32> {
        self.options.parse().ok().filter(|&width| width > 0)
    }

    /// The width of the integer that it converts.
    pub(super) fn bits(&self, long: u8) -> u8 {
        match self.length {
            "hh" => 8,
            "h" => 16,
            "" => 32,
            "l" | "z" | "t" => long,
            _ => 64,
        }
    }
}

/// The pieces of a format, which ends at its first zero.
pub(super) fn pieces(mut format: &[u8]) -> Vec<Piece<'_>> {
    let mut found = Vec::new();
    while let [first @ 1..=u8::MAX, rest @ ..] = format {
        format = rest;
        if *first != b'%' {
            found.push(Piece::Character(*first));
            continue;
        }
        let (options, length) =
            (take(&mut format, b"0123456789+-#*.' "), take(&mut format, b"hlLjzt"));
        let [letter, rest @ ..] = format else { break };
        format = rest;
        found.push(match letter {
            b'%' => Piece::Character(b'%'),
            _ => Piece::Conversion(Conversion { options, length, letter: *letter, rest }),
        });
    }
    found
}

pub(super) fn conversions(format: &[u8]) -> impl Iterator<Item = Conversion<'_>> {
    pieces(format).into_iter().filter_map(|piece| match piece {
        Piece::Conversion(conversion) => Some(conversion),
        Piece::Character(_) => None,
    })
}

/// Takes the characters of a set off the front of a text.
fn take<'f>(text: &mut &'f [u8], set: &[u8]) -> &'f str {
    let taken;
    (taken, *text) = text.split_at(text.iter().take_while(|own| set.contains(own)).count());
    std::str::from_utf8(taken).unwrap_or_default()
}
