//! Definitions, axioms and lemmas. One that cannot be read is kept as its error, which matters only
//! where it is used.

use super::Result;
use super::parser::Parser;
use super::syntax::{Body, Definition, Kind, Logic, Proposition};
use super::tokens::{lex, placed};
use crate::Span;
use crate::read::Annotation;

/// What Frama-C's `<string.h>` offers. A text without a terminator has a negative length.
const STRINGS: &str = r"
    logic integer strlen{L}(char *s) = *s == 0 ? 0 : strlen(s + 1) < 0 ? -1 : strlen(s + 1) + 1;
    axiom ends{L}: \forall char *s; strlen(s) >= 0 ==> s[strlen(s)] == 0;
    axiom inside{L}: \forall char *s, integer k; 0 <= k < strlen(s) ==> s[k] != 0;
    axiom first{L}: \forall char *s, integer k; 0 <= k && s[k] == 0 ==> 0 <= strlen(s) <= k;
    predicate valid_string{L}(char *s) = 0 <= strlen(s) && \valid(s + (0 .. strlen(s)));
    predicate valid_read_string{L}(char *s) = 0 <= strlen(s) && \valid_read(s + (0 .. strlen(s)));
    predicate valid_string_or_null{L}(char *s) = s == \null || valid_string(s);
";
const STRING_NAMES: &[&str] =
    &["strlen", "valid_read_string", "valid_string", "valid_string_or_null"];

/// Our own declarations, if some annotation names one. They lie at the first such name. A later
/// definition of the user's takes the place of ours.
pub(super) fn builtin(annotations: &[Annotation]) -> Result<Logic> {
    let mut logic = Logic::default();
    let mut words = annotations.iter().flat_map(|own| lex(&own.text, own.span));
    if let Some(first) = words.find(|word| STRING_NAMES.contains(&word.text)) {
        let tokens: Vec<_> = placed(STRINGS, first.span).collect();
        let mut parser =
            Parser { rest: &tokens, previous: first.span, logic: &mut logic, depth: 0 };
        while parser.declaration()? {}
    }
    Ok(Logic { builtin_axioms: logic.axioms.len(), ..logic })
}

impl Parser<'_, '_> {
    /// Reads a declaration, if one comes next.
    pub(super) fn declaration(&mut self) -> Result<bool> {
        let (start, is_admitted) = (self.here(), self.peek(0) == "admit");
        if matches!(self.peek(0), "admit" | "check") && self.peek(1) == "lemma" {
            self.take();
        }
        match self.peek(0) {
            "predicate" | "logic" | "inductive" => self.definition()?,
            "axiom" | "lemma" => {
                let is_axiom = self.take() == "axiom" || is_admitted;
                let own = self.proposition(start)?;
                if is_axiom { &mut self.logic.axioms } else { &mut self.logic.lemmas }.push(own);
            }
            "axiomatic" => {
                self.take();
                self.word("a name")?;
                self.expect("{")?;
                while self.peek(0) != "axiomatic" && self.declaration()? {}
                self.expect("}")?;
            }
            // A use of the type is refused.
            "type" if self.peek(1) != "invariant" => {
                self.pass_over();
                self.end()?;
            }
            _ => return Ok(false),
        }
        Ok(true)
    }

    /// What follows the keyword, which is at `start`.
    fn proposition(&mut self, start: Span) -> Result<Proposition> {
        let (name, labels) = (self.label()?, self.labels()?);
        self.expect(":")?;
        let formula = self.leniently(Self::expression)?;
        let span = start.to(self.previous);
        self.end().map(|()| Proposition { name, span, labels, formula })
    }

    fn definition(&mut self) -> Result<()> {
        let keyword = self.take();
        // The name comes last before the labels or the parameters, whatever the type is.
        while !matches!(self.peek(1), "" | "{" | "(" | "=" | ";" | "reads") {
            self.take();
        }
        let (name, labels) = (self.word("a name")?.into(), self.labels()?);
        let before = (self.rest, self.previous);
        let parameters = match self.accept("(") {
            true => self.binders().and_then(|all| self.expect(")").map(|()| all)),
            false => Ok(Vec::new()),
        };
        let (parameters, body) = match parameters {
            Ok(parameters) if keyword == "inductive" => (parameters, self.cases_of_predicate()?),
            Ok(parameters) => (parameters, self.body()?),
            Err(error) => {
                (self.rest, self.previous) = before;
                self.pass_over();
                self.accept(";");
                (Vec::new(), Body::Unreadable(error))
            }
        };
        self.logic.definitions.push(Definition { name, labels, parameters, body });
        Ok(())
    }

    fn body(&mut self) -> Result<Body> {
        let body = if self.accept("=") {
            Body::Formula(self.leniently(Self::expression)?)
        } else if self.accept("reads") {
            let locations = self.leniently(Self::location_list)?;
            match &locations.kind {
                Kind::Set(all) => Body::Declared(all.clone()),
                _ => Body::Formula(locations),
            }
        } else {
            Body::Declared(Vec::new())
        };
        self.end().map(|()| body)
    }

    fn cases_of_predicate(&mut self) -> Result<Body> {
        let mut cases = Vec::new();
        self.expect("{")?;
        while self.accept("case") {
            cases.push(self.proposition(self.previous)?);
        }
        self.expect("}").map(|()| Body::Inductive(cases))
    }
}
