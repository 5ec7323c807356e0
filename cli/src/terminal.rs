//! Standard output and the progress line. Nothing that a file holds can steer the terminal.

use std::env;
use std::io::{self, IsTerminal, Write};

use clap::ColorChoice;
use codespan_reporting::term::termcolor::{Buffer, Color, ColorSpec, WriteColor};

use crate::report::Status;
use crate::system;

/// Text on its way to the terminal. Control characters are dropped, so only colours set here show.
pub(crate) struct Screen(Buffer);

impl Screen {
    pub(crate) fn new(choice: ColorChoice) -> Screen {
        Screen(if is_coloured(choice) { Buffer::ansi() } else { Buffer::no_color() })
    }

    pub(crate) fn plain(&mut self, text: &str) {
        _ = self.0.write_all(text.replace(is_unsafe, "").as_bytes());
    }

    pub(crate) fn line(&mut self, text: &str) {
        self.plain(text.trim_end());
        self.plain("\n");
    }

    /// Text in the colour of a verdict.
    pub(crate) fn verdict(&mut self, status: Status, text: &str) {
        let colour = match status {
            Status::Safe => Color::Green,
            Status::Unsafe => Color::Red,
            Status::Unknown => Color::Yellow,
            Status::Error | Status::Fault => Color::Magenta,
        };
        self.styled(ColorSpec::new().set_bold(true).set_fg(Some(colour)), text);
    }

    pub(crate) fn bold(&mut self, text: &str) {
        self.styled(ColorSpec::new().set_bold(true), text);
    }

    pub(crate) fn faint(&mut self, text: &str) {
        self.styled(ColorSpec::new().set_dimmed(true), text);
    }

    fn styled(&mut self, style: &ColorSpec, text: &str) {
        _ = self.set_color(style);
        self.plain(text);
        _ = self.reset();
    }

    pub(crate) fn into_bytes(self) -> Vec<u8> {
        self.0.into_inner()
    }
}

impl Write for Screen {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.plain(&String::from_utf8_lossy(bytes));
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl WriteColor for Screen {
    fn supports_color(&self) -> bool {
        self.0.supports_color()
    }

    fn set_color(&mut self, style: &ColorSpec) -> io::Result<()> {
        self.0.set_color(style)
    }

    fn reset(&mut self) -> io::Result<()> {
        self.0.reset()
    }
}

/// Control characters, and those that reorder the text around them.
pub(crate) fn is_unsafe(character: char) -> bool {
    (character.is_control() && !matches!(character, '\n' | '\t'))
        || matches!(character, '\u{202A}'..='\u{202E}' | '\u{2066}'..='\u{2069}')
}

/// A file's name on one line, with escapes for what cannot be shown.
pub(crate) fn printable(name: &str) -> String {
    let spell = |c: char| match c.is_control() || is_unsafe(c) {
        true => c.escape_default().collect(),
        false => String::from(c),
    };
    name.chars().map(spell).collect()
}

/// Writes to standard output. A reader that has left, as `head` does, is no fault, but ends any
/// further search.
pub(crate) fn print(bytes: &[u8]) -> io::Result<()> {
    let mut out = io::stdout().lock();
    match out.write_all(bytes).and_then(|()| out.flush()) {
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => {
            system::interrupt_self();
            Ok(())
        }
        result => result,
    }
}

pub(crate) fn is_coloured(choice: ColorChoice) -> bool {
    match choice {
        ColorChoice::Always => true,
        ColorChoice::Never => false,
        ColorChoice::Auto => {
            is_capable(&io::stdout()) && env::var_os("NO_COLOR").is_none_or(|v| v.is_empty())
        }
    }
}

pub(crate) fn is_capable(stream: &impl IsTerminal) -> bool {
    stream.is_terminal() && env::var_os("TERM").is_none_or(|name| name != "dumb")
}

/// One line on standard error that is rewritten in place, if that is a terminal.
#[derive(Default)]
pub(crate) struct ProgressLine {
    shown: String,
}

impl ProgressLine {
    /// Narrower than any terminal, since a line that wraps cannot be erased.
    const WIDTH: usize = 72;

    pub(crate) fn show(&mut self, text: &str) {
        if text != self.shown && is_capable(&io::stderr()) {
            let clipped: String = printable(text).chars().take(Self::WIDTH).collect();
            _ = write!(io::stderr(), "\r\x1b[K{clipped}");
            self.shown = text.into();
        }
    }

    pub(crate) fn clear(&mut self) {
        self.show("");
    }
}

impl Drop for ProgressLine {
    fn drop(&mut self) {
        self.clear();
    }
}
