//! Partial model-based projection: the paper's `pMBP`.
//!
//! We take an implicant that the model satisfies, then eliminate arrays, then integers. An integer
//! that is still an index of a remaining array is kept: it becomes a quantified variable.

mod arrays;
mod implicant;
mod integers;
#[cfg(test)]
mod tests;

use crate::cube;
use crate::model::{Model, Value};
use crate::term::{Sort, Substitution, Term};

/// A cube that the model satisfies, and whose every state extends to one of the formula.
#[derive(Debug)]
pub(crate) struct Projection {
    pub(crate) cube: Term,
    /// The integers that could not be eliminated: the paper's `W`.
    pub(crate) kept: Vec<Term>,
    /// For each of `kept`, the term of the formula that it stands for: mostly itself.
    pub(crate) origins: Vec<Term>,
}

/// Eliminates `vars` from `formula`, which `model` satisfies. Nothing if a term has no value.
pub(crate) fn project(vars: &[Term], formula: Term, model: &Model) -> Option<Projection> {
    let literals = implicant::implicant(formula, model)?;
    let mut projector =
        Projector { literals, pending: vars.to_vec(), model: model.clone(), origins: Vec::new() };
    projector.eliminate_arrays()?;
    projector.eliminate_booleans()?;
    projector.eliminate_integers()?;

    let cube = Term::and(cube::tidy(projector.literals));
    let kept: Vec<_> = projector.pending.into_iter().filter(|&var| cube.contains(var)).collect();
    let mut origin = Substitution::from_iter(projector.origins);
    Some(Projection { cube, origins: kept.iter().map(|&var| origin.apply(var)).collect(), kept })
}

/// The same for all variables, giving a cube about `vars` as names for `values`.
pub(crate) fn project_on(
    vars: &[Term],
    values: &[Term],
    formula: Term,
    model: &Model,
) -> Option<Projection> {
    let name = |(place, var): (usize, &Term)| Term::var(&format!("#value{place}"), var.sort());
    let names: Vec<_> = vars.iter().enumerate().map(name).collect();
    let (mut named, mut before) = (model.clone(), model.evaluator());
    for (&name, &value) in names.iter().zip(values) {
        named.set(name, before.eval(value)?);
    }
    let formula = formula & Term::and(names.iter().zip(values).map(|(n, &value)| n.equals(value)));
    let mut hidden = formula.vars();
    hidden.retain(|var| !names.contains(var));
    let Projection { cube, kept, origins } = project(&hidden, formula, &named)?;
    // What is kept may be one of `vars`, which is about to mean something else.
    let rename = |place| Term::var(&format!("#kept{place}"), Sort::Int);
    let renamed: Vec<_> = (0..kept.len()).map(rename).collect();
    let pairs =
        kept.into_iter().zip(renamed.clone()).chain(names.iter().copied().zip(vars.to_vec()));
    let mut back = Substitution::from_iter(names.iter().copied().zip(values.to_vec()));
    let origins = origins.into_iter().map(|origin| back.apply(origin)).collect();
    Some(Projection { cube: Substitution::from_iter(pairs).apply(cube), kept: renamed, origins })
}

/// Every step keeps `literals` true in `model`, and sufficient for the formula.
struct Projector {
    literals: Vec<Term>,
    /// The variables that are still to be eliminated.
    pending: Vec<Term>,
    model: Model,
    /// What each fresh variable stands for.
    origins: Vec<(Term, Term)>,
}

impl Projector {
    fn cube(&self) -> Term {
        Term::and(self.literals.iter().copied())
    }

    /// Rewrites the cube. A read may meet a store, so conditionals are decided again.
    fn substitute(&mut self, from: Term, to: Term) -> Option<()> {
        self.literals = implicant::implicant(self.cube().replace(from, to), &self.model)?;
        Some(())
    }

    fn assume(&mut self, formula: Term) -> Option<()> {
        self.literals.extend(implicant::implicant(formula, &self.model)?);
        Some(())
    }

    /// The last resort, which is always sound: the value in the model.
    fn fix(&mut self, term: Term) -> Option<()> {
        self.substitute(term, self.model.eval(term)?.to_term())
    }

    /// A new variable to be eliminated, with the value that `origin` has.
    fn fresh(&mut self, origin: Term) -> Option<Term> {
        let var = Term::var(&format!("#cell{}", self.origins.len()), origin.sort());
        let value: Value = self.model.eval(origin)?;
        self.model.set(var, value);
        let origin = Substitution::from_iter(self.origins.iter().copied()).apply(origin);
        self.origins.push((var, origin));
        self.pending.push(var);
        Some(var)
    }

    /// Removes from `pending` a variable whose sort is `wanted`.
    fn take(&mut self, wanted: fn(Sort) -> bool) -> Option<Term> {
        let place = self.pending.iter().position(|var| wanted(var.sort()))?;
        Some(self.pending.remove(place))
    }

    fn eliminate_booleans(&mut self) -> Option<()> {
        while let Some(var) = self.take(|sort| sort == Sort::Bool) {
            self.fix(var)?;
        }
        Some(())
    }
}
