//! Recursive functions as terms. What a definition reads becomes further parameters, so that all
//! the applications of one function have one symbol.

use engine::{Function, Sort, Term};
use frontend::cfg::{Application, BinderId, Cell, Definition, Expr, Fold, VarId};

use super::{Detail, Translator};
use crate::translate::formula::{compact, indexed};
use crate::translate::opaque::Opaque;

/// Starts the name of each variable in a quoted fold.
const QUOTE: &str = "#quoted";

impl Translator<'_> {
    pub(super) fn apply(&mut self, application: &Application<Cell>) -> Term {
        let mut arguments = self.all(&application.arguments);
        let Some(definition) = &application.definition else {
            arguments.extend(self.captured.iter().flatten());
            return Term::itself().applied_to(arguments);
        };
        let (mut vars, mut outer) = (Vec::new(), Vec::new());
        definition.parts().for_each(|part| self.find_captured(part, &mut vars, &mut outer));
        outer.retain(|binder| !definition.parameters.contains(binder));
        arguments.extend(outer.iter().map(|&binder| self.bound(binder)));
        arguments.extend(vars.iter().map(|&var| self.state.value(var)));
        self.function(application.function, definition, &outer, &vars).applied_to(arguments)
    }

    /// The variables that an expression reads, and those in it that are bound around it.
    fn find_captured(&self, expr: &Expr, vars: &mut Vec<VarId>, outer: &mut Vec<BinderId>) {
        match expr {
            Expr::Read(cell) => {
                vars.extend(Some(cell.var).filter(|var| !vars.contains(var)));
                cell.indices.iter().for_each(|index| self.find_captured(index, vars, outer));
            }
            Expr::Bound(binder) if self.bound.iter().any(|own| own.0 == *binder) => {
                outer.extend(Some(*binder).filter(|binder| !outer.contains(binder)));
            }
            _ => expr.operands().for_each(|operand| self.find_captured(operand, vars, outer)),
        }
    }

    fn function(
        &self,
        name: BinderId,
        definition: &Definition<Cell>,
        outer: &[BinderId],
        vars: &[VarId],
    ) -> Term {
        let binders = [&definition.parameters, outer].concat();
        let ranks = vars.iter().map(|&var| self.cfg.vars[var].rank());
        let parameter = |(place, rank)| Term::var(&format!("#{place}"), indexed(Sort::Int, rank));
        let parameters: Box<[_]> =
            binders.iter().map(|_| 0).chain(ranks).enumerate().map(parameter).collect();
        let value =
            |var| parameters[binders.len() + vars.iter().position(|&own| own == var).unwrap_or(0)];
        let mut opaque = Opaque::default();
        let mut inner = Translator::new(self.cfg, &value, Detail::EXACT, &mut opaque);
        inner.bound = binders.iter().copied().zip(parameters.iter().copied()).collect();
        inner.captured = Some(parameters[definition.parameters.len()..].to_vec());
        let body = inner.int(&definition.body);
        // A quoted fold or an existential variable is no parameter.
        let is_closed = |term: &Term| {
            let mut vars = term.vars().into_iter().filter(|var| var.is_ground());
            vars.all(|var| parameters.contains(&var) || var == Term::itself())
        };
        let laws = definition.laws.iter().flat_map(|law| inner.claim(law, true).conjuncts());
        let laws = compact(Term::and(laws.filter(is_closed).collect::<Vec<_>>()));
        let (name, is_opaque) = (self.cfg.binders[name].name.as_str().into(), !is_closed(&body));
        Term::function(Function { name, parameters: parameters.clone(), body, is_opaque, laws })
    }

    /// A fold in a definition, as a term that has no meaning but that no other fold has.
    pub(super) fn quoted(&mut self, Fold { op, range, body }: &Fold<Cell>) -> Term {
        let index = Term::var(&format!("{QUOTE}{}", self.bound.len()), Sort::Int);
        let shape = format!("{QUOTE}{op:?}{}{}", range.low.is_some(), range.end.is_some());
        let mut parts: Vec<_> =
            range.low.iter().chain(&range.end).map(|own| self.int(own)).collect();
        parts.push(self.bind(range.binder, index, |this| this.int(body)).0);
        Term::var(&shape, Sort::Int).applied_to(parts)
    }
}
