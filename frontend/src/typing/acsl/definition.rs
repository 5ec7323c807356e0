//! Uses of definitions: which one is meant, and in what scope its body is read.

use super::term::Operand;
use super::{Meaning, Scope, State};
use crate::acsl::{Binder, Body, Call, Definition, Expr, Kind};
use crate::typed::{Pointer, Term, Type, Value};
use crate::typing::Checker;
use crate::{Diagnostic, Error, Result, Span, limits, refuse};

/// The built-in functions whose backslash is easily forgotten.
const FUNCTIONS: &[&str] =
    &["abs", "at", "max", "min", "old", "separated", "sum", "valid", "valid_read"];

/// A definition with what its labels and parameters stand for.
#[derive(Clone)]
pub(super) struct Use<'a> {
    /// Its position among the definitions.
    pub id: usize,
    pub definition: &'a Definition,
    pub states: Vec<State>,
    pub arguments: Vec<Meaning>,
    pub span: Span,
}

impl<'a> Use<'a> {
    /// The scope of its body. The names at the use mean nothing there.
    pub(super) fn scope(&self, outer: &Scope<'a>) -> Scope<'a> {
        let Definition { labels, parameters, .. } = self.definition;
        let names = parameters.iter().map(|own| own.name.as_str()).zip(self.arguments.clone());
        let labels = labels.iter().map(|own| own.name.as_str()).zip(self.states.clone());
        Scope {
            names: names.collect(),
            labels: labels.collect(),
            state: self.states[0],
            ranges: outer.ranges.clone(),
            is_closed: true,
            result: None,
            depth: outer.depth + 1,
        }
    }
}

/// What `\at`, `\let` or the use of a definition comes to.
pub(super) enum Unwrapped<'a> {
    Inner(&'a Expr, Scope<'a>),
    Recursive(Use<'a>),
}

impl<'a> Checker<'a> {
    pub(super) fn unwrapped(
        &mut self,
        expr: &'a Expr,
        scope: &Scope<'a>,
    ) -> Result<Option<Unwrapped<'a>>> {
        Ok(Some(match &expr.kind {
            Kind::At(inner, label) => {
                Unwrapped::Inner(inner, Scope { state: self.state(label, scope)?, ..scope.clone() })
            }
            Kind::Let(name, value, body) => {
                let mut inner = scope.clone();
                inner.names.push((name, self.meaning(value, scope)?));
                Unwrapped::Inner(body, inner)
            }
            Kind::Apply(call) => {
                let own = self.overload(call, expr.span, scope)?;
                let definition = own.definition;
                match &definition.body {
                    Body::Formula(body) if !self.is_recursive(&own) => {
                        Unwrapped::Inner(body, own.scope(scope))
                    }
                    _ => Unwrapped::Recursive(own),
                }
            }
            _ => return Ok(None),
        }))
    }

    /// Reads what [`Self::unwrapped`] finds. The variables that it names are not shown on failure.
    pub(super) fn inside<T>(
        &mut self,
        expr: &'a Expr,
        scope: &Scope<'a>,
        read: fn(&mut Self, &'a Expr, &Scope<'a>) -> Result<T>,
        of_term: fn(Term) -> T,
    ) -> Result<T> {
        let unwrapped = self.unwrapped(expr, scope)?;
        let mentions = self.frame.mentions.take_if(|_| !matches!(expr.kind, Kind::Let(..)));
        let found = match unwrapped {
            Some(Unwrapped::Inner(inner, scope)) => read(self, inner, &scope),
            Some(Unwrapped::Recursive(own)) => self.recursive(&own, scope).map(of_term),
            None => read(self, expr, scope),
        };
        self.frame.mentions = mentions.or(self.frame.mentions.take());
        found
    }

    /// A struct stays a place, with the state in which it is read.
    fn meaning(&mut self, expr: &'a Expr, scope: &Scope<'a>) -> Result<Meaning> {
        Ok(match self.logic_operand(expr, scope)? {
            Operand::Place(place, ty @ Type::Record(_), state) => Meaning::Record(place, ty, state),
            operand => Meaning::Value(self.mentioned(expr, operand)?),
        })
    }

    /// Of the definitions that fit, the latest whose parameters have the very types given.
    pub(super) fn overload(
        &mut self,
        call: &'a Call,
        span: Span,
        scope: &Scope<'a>,
    ) -> Result<Use<'a>> {
        let Call { name, labels, arguments, .. } = call;
        if scope.depth > limits::DEFINITIONS {
            return refuse(span, "the definitions that this uses are nested too deeply");
        }
        let all = self.specification.logic.definitions.iter().enumerate();
        let named: Vec<_> = all.filter(|(_, own)| own.name == *name).collect();
        let Some(&(_, last)) = named.last() else { return Err(undefined(name, span)) };
        let arguments = arguments.iter().map(|own| self.meaning(own, scope));
        let arguments: Vec<_> = arguments.collect::<Result<_>>()?;
        let fit = |&(id, own): &(usize, &'a Definition)| {
            let pairs = own.parameters.iter().zip(&arguments);
            let score = pairs.map(|(parameter, argument)| self.fit(parameter, argument)).sum();
            let is_callable =
                own.parameters.len() == arguments.len() && !matches!(own.body, Body::Unreadable(_));
            Some((Option::<usize>::filter(score, |_| is_callable)?, id, own))
        };
        let best = named.iter().filter_map(fit).max_by_key(|&(score, id, _)| (score, id));
        let Some((_, id, definition)) = best else {
            return Err(self.misfit(last, arguments.len(), span));
        };
        let wanted = definition.labels.len().max(1);
        if labels.len().max(1) != wanted {
            let wanted = if wanted > 1 { format!("{wanted} labels") } else { "one label".into() };
            return refuse(span, format!("`{name}` takes {wanted}"));
        }
        let states = labels.iter().map(|label| self.state(label, scope));
        let states =
            if labels.is_empty() { vec![scope.state] } else { states.collect::<Result<_>>()? };
        Ok(Use { id, definition, states, arguments, span })
    }

    /// 1 if an argument has the type of a parameter, and 0 if it can only be converted to it.
    pub(super) fn fit(&self, parameter: &Binder, argument: &Meaning) -> Option<usize> {
        let (wanted, given) = (self.logic_type(&parameter.ty).ok()?, argument.ty());
        let converts = match (&wanted, &given, argument) {
            (Type::Pointer(_), _, Meaning::Value(Value::Pointer(Pointer::Null, _))) => true,
            (Type::Pointer(to), Type::Pointer(from), _) => {
                **to == Type::Void || to.has_shape_of(from)
            }
            _ => wanted.integer().and(given.integer()).is_some(),
        };
        (wanted == given).then_some(1).or(converts.then_some(0))
    }

    fn misfit(&self, definition: &Definition, given: usize, span: Span) -> Error {
        let Definition { name, parameters, body, .. } = definition;
        let unknown = parameters.iter().find_map(|own| self.logic_type(&own.ty).err());
        let message = match (body, parameters.len()) {
            (Body::Unreadable(error), _) => return Error::Refused(error.clone()),
            (_, 1) if given != 1 => "this takes 1 argument".into(),
            (_, wanted) if given != wanted => format!("this takes {wanted} arguments"),
            _ => format!("`{name}` is not defined for arguments of these types"),
        };
        unknown.unwrap_or(Error::Refused(Diagnostic::at(span, message)))
    }

    /// Whether a definition leads back to itself. It is read once to find out.
    fn is_recursive(&mut self, own: &Use<'a>) -> bool {
        let (id, Body::Formula(body)) = (own.id, &own.definition.body) else { return true };
        if self.logic.probed.contains(&id) {
            self.logic.is_recursive.insert(id, true);
        }
        if let Some(&known) = self.logic.is_recursive.get(&id) {
            return known;
        }
        self.logic.probed.push(id);
        let mentions = self.frame.mentions.take();
        let scope = own.scope(&Scope { depth: self.logic.probed.len(), ..Scope::open() });
        // An error will be met again, where the use is read.
        match body.is_quantified {
            true => _ = self.predicate(body, &scope),
            false => _ = self.logic_operand(body, &scope),
        }
        self.frame.mentions = mentions;
        self.logic.probed.pop();
        *self.logic.is_recursive.entry(id).or_insert(false)
    }
}

fn undefined(name: &str, span: Span) -> Error {
    let error = Diagnostic::at(span, format!("`{name}` is not a predicate that is defined above"));
    Error::Refused(error.note(match FUNCTIONS.contains(&name) {
        true => format!("write `\\{name}`, with a backslash"),
        false => "an annotation cannot call a C function".into(),
    }))
}
