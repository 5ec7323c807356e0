//! The commands that the README and the pages under `docs` show.

use std::fs;
use std::os::unix::fs::symlink;

use crate::reports::without_timings;
use crate::{Folder, SAFE, UNSAFE, root};

/// The fenced blocks in one language, of every page.
fn blocks(language: &str) -> Vec<String> {
    let docs = fs::read_dir(root().join("docs")).unwrap().map(|entry| entry.unwrap().path());
    let pages = docs.chain(["README.md", "examples/README.md"].map(|page| root().join(page)));
    let mut found = Vec::new();
    for page in pages.filter(|page| page.extension().is_some_and(|end| end == "md")) {
        let text = fs::read_to_string(page).unwrap();
        let fenced = text.split("```").skip(1).step_by(2).filter_map(|own| own.split_once('\n'));
        found.extend(fenced.filter(|own| own.0 == language).map(|own| own.1.to_owned()));
    }
    assert!(!found.is_empty());
    found
}

/// The examples, and the files that a reader is taken to have.
fn readers_folder() -> Folder {
    let first = fs::read_to_string(root().join("examples/init_array.c")).unwrap();
    let mine = first.replace("  for (", "  //@ loop invariant 0 <= i;\n  for (");
    let files =
        [("mine.c", &*mine), ("prog.c", SAFE), ("sort.c", SAFE), ("submissions/a.c", UNSAFE)];
    let folder = Folder::with(&files);
    symlink(root().join("examples"), folder.path("examples")).unwrap();
    folder
}

/// What `verify` is given in a line of shell, if that is the command.
fn arguments(line: &str) -> Option<Vec<&str>> {
    let words = line.strip_prefix("verify ")?.split_whitespace();
    Some(words.take_while(|word| !["|", ">", "#"].contains(word)).collect())
}

#[test]
fn the_output_that_is_shown_is_what_is_printed() {
    let folder = readers_folder();
    for block in blocks("console") {
        let (command, shown) = block.strip_prefix("$ ").unwrap().split_once('\n').unwrap();
        let printed = without_timings(&folder.run(&arguments(command).unwrap()).text);
        let mut rest = printed.as_str();
        for excerpt in without_timings(shown).split("...\n") {
            let found = rest.split_once(excerpt);
            rest = found
                .unwrap_or_else(|| panic!("`{command}` prints\n{printed}\nand not\n{excerpt}"))
                .1;
        }
    }
}

#[test]
fn the_commands_that_are_shown_work() {
    let (folder, blocks) = (readers_folder(), blocks("sh"));
    let commands = blocks.iter().flat_map(|block| block.lines()).filter_map(arguments);
    for command in commands.filter(|own| !own.contains(&"--watch")) {
        let answer = folder.run(&command);
        let is_written = !answer.text.contains("was not written");
        assert!(matches!(answer.status, Some(0 | 10)) && is_written, "{command:?}: {answer:?}");
    }
}
