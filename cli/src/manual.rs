//! How the command describes itself: its version, man page and completions.

use std::io::{self, Write};

use clap::error::ErrorKind;
use clap::{Command, CommandFactory, FromArgMatches};
use clap_complete::Shell;

use crate::args::{Args, EPILOGUE, Generate};
use crate::z3;

/// The arguments of this process, which exits after a mistake in them or a question such as `--help`.
pub(crate) fn parse() -> Args {
    // The whole version takes loading Z3.
    let matches = match Args::command().version("").try_get_matches() {
        Err(error) if error.kind() == ErrorKind::DisplayVersion => command().try_get_matches(),
        other => other,
    };
    matches.and_then(|own| Args::from_arg_matches(&own)).unwrap_or_else(|error| error.exit())
}

fn command() -> Command {
    let z3 =
        z3::load().as_ref().map_or_else(|fault| fault.message.clone(), |own| format!("Z3 {own}"));
    let version = format!("{} ({z3})", env!("CARGO_PKG_VERSION"));
    Args::command().version(&*version.leak())
}

pub(crate) fn generate(what: Generate) -> io::Result<Vec<u8>> {
    let mut text = Vec::new();
    let mut complete = |shell| clap_complete::generate(shell, &mut command(), "verify", &mut text);
    match what {
        Generate::Bash => complete(Shell::Bash),
        Generate::Zsh => complete(Shell::Zsh),
        Generate::Fish => complete(Shell::Fish),
        Generate::Man => write_man_page(&mut text)?,
    }
    Ok(text)
}

/// The generator would run the epilogue's columns together, so its sections are set here.
fn write_man_page(page: &mut Vec<u8>) -> io::Result<()> {
    clap_mangen::Man::new(command().after_help(None)).render(page)?;
    for line in EPILOGUE.replace('-', "\\-").lines() {
        if let Some(heading) = line.strip_suffix(':') {
            writeln!(page, ".SH {}", heading.to_uppercase())?;
        } else if let Some((term, meaning)) = line.trim().split_once("  ") {
            writeln!(page, ".TP\n\\fB{term}\\fR\n{}", meaning.trim())?;
        }
    }
    Ok(())
}
