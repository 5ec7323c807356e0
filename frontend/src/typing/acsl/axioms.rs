//! What axioms and the cases of an inductive predicate say of one function.
//!
//! An axiom such as `n > 0 ==> f(n) == e` is a case of its definition, so that runs can evaluate it.
//! Any other is a law of it, and so is a lemma once it is proved. One that is neither goes unused, which can only lose a proof.

use super::definition::Use;
use super::quantifier::Bound;
use super::recursion::recurs;
use super::{Meaning, Scope};
use crate::acsl::{Binder, Body, Call, Expr, Kind, Proposition, Quantifier};
use crate::cfg::{ArithOp, CompareOp, FoldOp};
use crate::typed::{Atom, Term, Value};
use crate::typing::Checker;
use crate::{Result, Span};

/// `\forall binders; premises ==> conclusion`
struct Rule<'a> {
    whole: &'a Proposition,
    binders: Vec<&'a Binder>,
    /// What the quantifier applies to.
    body: &'a Expr,
    premises: Vec<&'a Expr>,
    conclusion: &'a Expr,
}

impl<'a> Rule<'a> {
    fn of(whole: &'a Proposition) -> Self {
        let (binders, body) = match &whole.formula.kind {
            Kind::Quantified(Quantifier::Forall, binders, body) => {
                (binders.iter().collect(), &**body)
            }
            _ => (Vec::new(), &*whole.formula),
        };
        let (mut premises, mut conclusion) = (Vec::new(), body);
        while let Kind::Implies(premise, rest) = &conclusion.kind {
            premises.push(&**premise);
            conclusion = rest;
        }
        Rule { whole, binders, body, premises, conclusion }
    }

    /// The applications that the conclusion may define, each with its value or else its truth.
    fn heads(&self) -> Vec<(&'a Expr, std::result::Result<&'a Expr, bool>)> {
        match &self.conclusion.kind {
            Kind::Compare(CompareOp::Eq, a, b) | Kind::Iff(a, b) => vec![(a, Ok(b)), (b, Ok(a))],
            Kind::Not(head) => vec![(head, Err(false))],
            _ => vec![(self.conclusion, Err(true))],
        }
    }
}

/// A rule, where one application in it is a given use.
struct Instance<'a> {
    scope: Scope<'a>,
    /// When that can be so.
    conditions: Vec<Term>,
    /// The variables that the use leaves open.
    rest: Option<Bound>,
}

/// The conditions under which a function has a value.
type Case = (Vec<Term>, Term);

impl<'a> Checker<'a> {
    /// The least predicate that some cases allow holds exactly if one of them applies.
    pub(super) fn by_cases(
        &mut self,
        own: &Use<'a>,
        cases: &'a [Proposition],
        unknown: Term,
        scope: &Scope<'a>,
    ) -> Term {
        let (mut any, mut is_complete) = (Term::from(false), true);
        for rule in cases.iter().map(Rule::of) {
            let applies = self.instance(own, &rule, rule.conclusion, scope).and_then(|instance| {
                let all = self.premises(&rule, &instance)?.into_iter().fold(true.into(), Term::and);
                Some(instance.rest.map_or(all.clone(), |rest| rest.fold(FoldOp::Exists, all)))
            });
            is_complete &= applies.is_some();
            any = any.or(applies.unwrap_or(false.into()));
        }
        if is_complete { any } else { any.or(unknown) }
    }

    pub(super) fn by_axioms(
        &mut self,
        own: &Use<'a>,
        unknown: Term,
        scope: &Scope<'a>,
    ) -> Result<Term> {
        let mut cases = Vec::new();
        for rule in self.axioms_of(own) {
            cases.extend(self.case(own, &rule, scope));
        }
        cases.sort_by_key(|(conditions, value)| conditions.iter().chain([value]).any(recurs));
        self.decision(&cases, &unknown, own.span)
    }

    /// The axioms that are no cases, and the lemmas that say something of one application alone.
    /// One about several would lead from each to ever more.
    pub(super) fn laws(&mut self, own: &Use<'a>, scope: &Scope<'a>) -> Vec<Term> {
        let mut laws = Vec::new();
        for rule in self.axioms_of(own) {
            let is_declared = matches!(own.definition.body, Body::Declared(_));
            if !is_declared || self.case(own, &rule, scope).is_none() {
                let count = laws.len();
                laws.extend(self.instances(own, &rule, scope));
                (laws.len() > count).then(|| self.note_axiom(rule.whole));
            }
        }
        for rule in self.rules_of(own, &self.specification.logic.lemmas) {
            let heads = applications(rule.body).into_iter().filter(|head| self.is_open(head));
            let heads: Vec<_> = heads.map(|head| self.quoted(head)).collect();
            if heads.iter().all(|head| *head == heads[0]) {
                let (name, law) = (rule.whole.name.span, self.instances(own, &rule, scope).pop());
                self.logic.used_lemmas.extend(law.is_some().then_some(name));
                laws.extend(law.map(|law| Term::Read(Atom::Proved(name)).implies(law)));
            }
        }
        laws
    }

    /// What a rule says for each application in it that can be the use, whatever its other variables are.
    fn instances(&mut self, own: &Use<'a>, rule: &Rule<'a>, scope: &Scope<'a>) -> Vec<Term> {
        let mut laws = Vec::new();
        for head in applications(rule.body) {
            let Some(Instance { scope, conditions, rest }) = self.instance(own, rule, head, scope)
            else {
                continue;
            };
            let Ok(claim) = self.predicate(rule.body, &scope) else { continue };
            let law = conditions.into_iter().fold(claim, |law, condition| condition.implies(law));
            laws.push(rest.map_or(law.clone(), |rest| rest.fold(FoldOp::Forall, law)));
        }
        laws
    }

    fn axioms_of(&self, own: &Use) -> Vec<Rule<'a>> {
        let logic = &self.specification.logic;
        self.rules_of(own, &logic.axioms[if own.id == 0 { 0 } else { logic.builtin_axioms }..])
    }

    /// A rule belongs to the latest of the definitions that it names, so that laws form no circle.
    fn rules_of(&self, own: &Use, all: &'a [Proposition]) -> Vec<Rule<'a>> {
        let owner = |rule: &Proposition| {
            let heads = applications(&rule.formula).into_iter().filter(|head| self.is_open(head));
            heads.filter_map(|head| self.latest(head)).max()
        };
        all.iter().filter(|rule| owner(rule) == Some(own.id)).map(Rule::of).collect()
    }

    /// The last of the definitions that an application could mean.
    fn latest(&self, head: &Expr) -> Option<usize> {
        let Call { name, arguments, .. } = call_of(head)?;
        let definitions = &self.specification.logic.definitions;
        definitions
            .iter()
            .rposition(|own| own.name == *name && own.parameters.len() == arguments.len())
    }

    /// Whether an application is of a function that is not simply written out.
    fn is_open(&self, head: &Expr) -> bool {
        self.latest(head).is_some_and(|id| {
            let is_formula =
                matches!(self.specification.logic.definitions[id].body, Body::Formula(_));
            !is_formula || self.logic.is_recursive.get(&id) == Some(&true)
        })
    }

    fn note_axiom(&mut self, axiom: &Proposition) {
        let logic = &self.specification.logic;
        if !logic.axioms[..logic.builtin_axioms].iter().any(|own| std::ptr::eq(own, axiom)) {
            self.frame.assumptions.insert(format!("the axiom `{}`", axiom.name.name));
        }
    }

    fn case(&mut self, own: &Use<'a>, rule: &Rule<'a>, scope: &Scope<'a>) -> Option<Case> {
        rule.heads().into_iter().find_map(|(head, value)| {
            let instance =
                self.instance(own, rule, head, scope).filter(|own| own.rest.is_none())?;
            let value = match (value, &rule.conclusion.kind) {
                (Ok(value), Kind::Iff(..)) => self.predicate(value, &instance.scope).ok()?,
                (Ok(value), _) => self.number(value, &instance.scope).ok()?,
                (Err(truth), _) => truth.into(),
            };
            let mut conditions = Vec::new();
            self.premises(rule, &instance)?.iter().for_each(|own| conjuncts(own, &mut conditions));
            self.note_axiom(rule.whole);
            Some((conditions, value))
        })
    }

    fn premises(&mut self, rule: &Rule<'a>, instance: &Instance<'a>) -> Option<Vec<Term>> {
        let written = rule.premises.iter().map(|own| self.predicate(own, &instance.scope).ok());
        instance.conditions.iter().cloned().map(Some).chain(written).collect()
    }

    /// The value of the first case that applies. Each condition is tested once on the way there.
    fn decision(&mut self, cases: &[Case], unknown: &Term, span: Span) -> Result<Term> {
        self.spend(span)?;
        let Some((conditions, value)) = cases.first() else { return Ok(unknown.clone()) };
        let Some(test) = conditions.first() else { return Ok(value.clone()) };
        let [then, otherwise] = [test.clone(), test.clone().negated()].map(|known| {
            let (mut rest, denied) = (cases.to_vec(), known.clone().negated());
            rest.retain(|case| !case.0.iter().any(|own| is_same(own, &denied)));
            rest.iter_mut().for_each(|case| case.0.retain(|own| !is_same(own, &known)));
            self.decision(&rest, unknown, span)
        });
        Ok(test.clone().select(then?, otherwise?))
    }

    /// Gives values to the labels and variables of a rule so that `head` is the use.
    fn instance(
        &mut self,
        own: &Use<'a>,
        rule: &Rule<'a>,
        head: &'a Expr,
        outer: &Scope<'a>,
    ) -> Option<Instance<'a>> {
        let call = call_of(head).filter(|call| call.name == own.definition.name)?;
        let written = if call.labels.is_empty() { &rule.whole.labels } else { &call.labels };
        let labels: Vec<_> =
            written.iter().map(|own| own.name.as_str()).zip(own.states.clone()).collect();
        let mut scope = Scope { names: Vec::new(), labels, ..own.scope(outer) };
        let (mut open, mut conditions, mut equations) =
            (rule.binders.clone(), Vec::new(), Vec::new());
        let parameters = own.definition.parameters.iter().zip(&own.arguments);
        for (pattern, (parameter, argument)) in call.arguments.iter().zip(parameters) {
            let (name, shift) = shifted(pattern);
            let place = open.iter().position(|binder| Some(binder.name.as_str()) == name);
            let Some(binder) = place.map(|place| open.remove(place)) else {
                equations.push((pattern, argument));
                continue;
            };
            self.fit(binder, argument)?;
            let ty = self.logic_type(&binder.ty).ok()?;
            scope.names.push((
                &binder.name,
                match (argument, ty.integer()) {
                    (Meaning::Value(Value::Int(value, _)), Some(range)) => {
                        let value = value.clone().minus(Term::Const(shift));
                        if range.range().is_some()
                            && (shift != 0 || self.logic_type(&parameter.ty).ok()? != ty)
                        {
                            conditions.push(value.clone().fits(range));
                        }
                        Meaning::Value(Value::Int(value, range))
                    }
                    _ => Some(argument.clone()).filter(|_| shift == 0)?,
                },
            ));
        }
        let mut rest = None;
        if !open.is_empty() {
            let (bound, inner) =
                self.bind_all(Quantifier::Forall, &open, rule.body, &scope).ok()?;
            (rest, scope) = (Some(bound), inner);
        }
        for (pattern, argument) in equations {
            let Meaning::Value(Value::Int(value, _)) = argument else { return None };
            conditions.push(value.clone().equals(self.number(pattern, &scope).ok()?));
        }
        let found = self.overload(call, head.span, &scope).ok()?;
        ((found.id, &found.states) == (own.id, &own.states)).then_some(Instance {
            scope,
            conditions,
            rest,
        })
    }
}

fn call_of(expr: &Expr) -> Option<&Call> {
    if let Kind::Apply(call) = &expr.kind { Some(call) } else { None }
}

fn applications(expr: &Expr) -> Vec<&Expr> {
    let inner = expr.kind.children().into_iter().flat_map(|child| applications(child));
    call_of(expr).map(|_| expr).into_iter().chain(inner).collect()
}

/// The `n` and the `1` of `n + 1`.
fn shifted(pattern: &Expr) -> (Option<&str>, i128) {
    match &pattern.kind {
        Kind::Arith(op @ (ArithOp::Add | ArithOp::Sub), name, shift) => match shift.kind {
            Kind::Int(shift) => (name.as_name(), if *op == ArithOp::Add { shift } else { -shift }),
            _ => (None, 0),
        },
        _ => (pattern.as_name(), 0),
    }
}

fn conjuncts(formula: &Term, found: &mut Vec<Term>) {
    match formula {
        Term::And(a, b) => [a, b].into_iter().for_each(|part| conjuncts(part, found)),
        _ => found.push(formula.clone()),
    }
}

fn is_same(a: &Term, b: &Term) -> bool {
    matches!(a, Term::Compare(op, x, y) if *b == Term::Compare(op.mirrored(), y.clone(), x.clone()))
        || a == b
}
