//! What is said of a program whose search was cut short, and whether that leads anywhere.

use super::{Snippet, budget};
use crate::{Analysis, Status, Unknown, Verdict, diagnose};

/// The first loop needs a fact about powers, which no lemma can state. The second only copies.
const POWERS: &str = "\
int main(void) {
  int n = nd(), x = 1;
  assume(0 < n && n < 300);
  int a[n], b[n];
  for (int i = 0; i < n; i++) { a[i] = x; x = x * 3 % 1000003; }
  for (int j = 0; j < n; j++) b[j] = a[j];
  for (int k = 0; k < n; k++) assert(b[k] != 2);
}";

fn diagnosed(snippet: &Snippet) -> (Analysis, Unknown) {
    let mut analysis = snippet.analyse_within(&budget().limited(400_000));
    diagnose(&mut analysis, &snippet.settings, &budget());
    let Verdict::Unknown(unknown) = analysis.verdict.clone() else {
        panic!("{:?}", analysis.verdict)
    };
    (analysis, unknown)
}

fn without_unrolling(text: &str) -> Snippet {
    let mut snippet = Snippet::new(text);
    snippet.settings.without = vec!["unrolled".into()];
    snippet
}

#[test]
fn the_first_loop_that_lacks_an_invariant_is_blamed() {
    let snippet = without_unrolling(POWERS);
    let (analysis, unknown) = diagnosed(&snippet);
    let stuck = analysis.cfg.loops[unknown.resisting_loop.unwrap()].site.span;
    assert_eq!(snippet.text(stuck), "for (int i = 0; i < n; i++)");
    let check = analysis.cfg.checks[unknown.resisting_check.unwrap()].site.span;
    assert_eq!(snippet.text(check), "b[k] != 2");
    assert!(!unknown.known_there.is_empty());

    let value = |name| &unknown.not_ruled_out.iter().find(|own| own.0 == name).unwrap().1;
    assert!(value("x") == "2" || value("a").contains('2'), "{:?}", unknown.not_ruled_out);
    let open = analysis.checks.iter().filter(|own| own.status != Status::Holds);
    assert_eq!(open.map(|own| own.span).collect::<Vec<_>>(), [check]);
}

#[test]
fn a_check_that_fails_only_after_a_counter_wraps_is_not_said_to_hold() {
    let snippet = without_unrolling(
        "int main(void) {
          unsigned long i = 1, y = 1;
          int a[2];
          while (nd()) { i += y % 7 + 1; y = y * y + 3; }
          a[i > 0 ? 1 : 2] = 0;
          assert(y != 5);
        }",
    );
    let (analysis, _) = diagnosed(&snippet);
    let access = analysis.checks.iter().find(|own| snippet.text(own.span).starts_with("a["));
    assert_eq!(access.unwrap().status, Status::Undecided);
}
