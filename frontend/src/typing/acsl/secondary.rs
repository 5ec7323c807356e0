//! `assigns` and `loop variant`. One that cannot be typed draws a warning, and is left out.

use super::{Scope, State};
use crate::acsl::{self, Kind};
use crate::cfg::{CompareOp, Explanation};
use crate::typed::{Assigns, Clause, Conjunct, Term};
use crate::typing::Checker;
use crate::typing::logic_scope::Instant;
use crate::{Diagnostic, Error, Result};

impl<'a> Checker<'a> {
    pub(super) fn unless_refused<T>(
        &mut self,
        clause: &acsl::Clause,
        typed: Result<T>,
    ) -> Result<Option<T>> {
        let refusal = match typed {
            Err(Error::Refused(refusal)) => refusal,
            other => return other.map(Some),
        };
        (self.frame.mentions, self.frame.ranges) = (None, None);
        let message = format!("this clause is not checked: {}", refusal.message);
        self.program.warnings.push(Diagnostic::at(refusal.span().unwrap_or(clause.span), message));
        Ok(None)
    }

    /// The `assigns` clauses, each read in its scope. Those of one behavior count together.
    pub(super) fn assigns(
        &mut self,
        clauses: &[(&'a acsl::Clause, Scope<'a>)],
        since: Instant,
    ) -> Result<Vec<Assigns>> {
        let name = |clause: &'a acsl::Clause| {
            let named = clause.only_for.iter().map(|own| &own.name);
            Vec::from_iter(clause.behavior.iter().map(|own| &own.name).chain(named))
        };
        let mut names: Vec<_> = clauses.iter().map(|(clause, _)| name(clause)).collect();
        names.sort_unstable();
        names.dedup();
        let mut all = Vec::new();
        for behavior in names {
            let own: Vec<_> = clauses.iter().filter(|own| name(own.0) == behavior).collect();
            let typed = self.united(&own, since);
            all.extend(self.unless_refused(own[0].0, typed)?);
        }
        Ok(all)
    }

    fn united(
        &mut self,
        clauses: &[&(&'a acsl::Clause, Scope<'a>)],
        since: Instant,
    ) -> Result<Assigns> {
        let mut listed = Vec::new();
        for (clause, scope) in clauses {
            let Kind::Set(sets) = &clause.formula.kind else {
                self.number(&clause.formula, scope)?;
                continue;
            };
            for set in sets {
                let locations = self.locations(set, scope)?;
                // A call that is known by its contract changes a global in no other way.
                if let Some(object) = locations.place.object().filter(|_| scope.is_closed) {
                    self.object(object).is_assigned = true;
                    self.note_use(object, true);
                }
                listed.push(locations);
            }
        }
        let (first, scope) = clauses[0];
        let applies = match &first.behavior {
            Some(behavior) => self.applies(behavior, scope)?,
            None => self.named_behaviors(first)?,
        };
        Ok(Assigns { span: first.span, since: since.id, applies, listed })
    }

    /// What a variant claims at the end of a turn that began at `turn`.
    pub(super) fn variant(&mut self, clause: &'a acsl::Clause, turn: State) -> Result<Clause> {
        if !clause.only_for.is_empty() {
            return crate::refuse(clause.span, "it is meant for some behaviors only");
        }
        let before = self.number(&clause.formula, &Scope { state: turn, ..Scope::open() })?;
        let now = self.number(&clause.formula, &Scope::open())?;
        let conjunct = |formula, template: &str, values: Vec<Term>| Conjunct {
            formula,
            explanation: Explanation::new(template, values),
            grant: None,
        };
        let is_natural = before.clone().compare(CompareOp::Ge, Term::Const(0));
        let falls = now.clone().compare(CompareOp::Lt, before.clone());
        let conjuncts = vec![
            conjunct(
                is_natural,
                "it is {} at the start of a turn, and so below 0",
                vec![before.clone()],
            ),
            conjunct(
                falls,
                "it goes from {} to {} in a turn, and so does not fall",
                vec![before, now],
            ),
        ];
        Ok(Clause { span: clause.span, conjuncts, is_assumed: false, is_checked: true })
    }
}
