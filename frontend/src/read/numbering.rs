//! From the line numbers in the preprocessor's output back to those of the file as it is.
//!
//! A line marker either echoes a `#line`, or only skips lines without output. Both look the same,
//! so the file decides. Nothing but the places in reports depends on the answer.

use super::lexer::{Joined, Token};
use super::source::{FileId, Sources};

/// Where a file has tokens, and where it has `#line`.
pub(super) struct Layout {
    occupied: Vec<usize>,
    /// The last line of each directive, and the number that it gives unless a macro hides that.
    directives: Vec<(usize, Option<usize>)>,
}

impl Layout {
    pub(super) fn of(file: FileId, sources: &Sources) -> Layout {
        let (mut occupied, mut directives) = (Vec::new(), Vec::new());
        for token in Joined::new(file, sources.text(file)).tokens() {
            if token.is_line_marker() {
                directives.push((sources.line(token.span.after()), given_number(&token)));
            } else {
                occupied.push(sources.line(token.span));
            }
        }
        occupied.dedup();
        Layout { occupied, directives }
    }

    pub(super) fn is_renumbered(&self) -> bool {
        !self.directives.is_empty()
    }
}

fn given_number(directive: &Token) -> Option<usize> {
    let (name, rest) = directive.directive()?;
    name.parse().ok().or_else(|| rest.split_whitespace().next()?.parse().ok())
}

/// The progress through one inclusion of a file.
#[derive(Default)]
pub(super) struct Numbering {
    /// The true line less the one that the preprocessor counts.
    shift: isize,
    /// The last true line that is done with.
    pub passed: usize,
}

impl Numbering {
    pub(super) fn line(&self, counted: usize) -> usize {
        counted.saturating_add_signed(self.shift)
    }

    /// Takes in a marker that may echo a directive, as one that renames the file must.
    pub(super) fn follow(&mut self, number: usize, renames: bool, layout: &Layout) {
        let target = self.line(number);
        let may_skip =
            !renames && target > self.passed && layout.occupied.binary_search(&target).is_ok();
        let done = layout.directives.partition_point(|&(line, _)| line <= self.passed);
        let mut ahead =
            layout.directives[done..].iter().take_while(|&&(line, _)| !may_skip || line < target);
        if let Some(&(line, _)) = ahead.find(|(_, given)| given.is_none_or(|own| own == number)) {
            (self.shift, self.passed) = (line as isize + 1 - number as isize, line);
        }
    }
}
