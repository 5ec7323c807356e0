//! The part of the circuit that a query depends on. Nothing else is decided, so the formulas of
//! earlier queries cost little.

use super::circuit::{Circuit, Gate};
use super::sat::Lit;
use super::simplex::Var;
use crate::tuning::LOOKAHEAD;

#[derive(Default)]
pub(super) struct Relevance {
    /// True literals that the query needs. Those before `head` follow from later ones or are atoms.
    pub(super) lits: Vec<Lit>,
    head: usize,
    /// The integer variables that those atoms depend on.
    pub(super) numbers: Vec<Var>,
    has_lit: Vec<bool>,
    has_number: Vec<bool>,
    /// The length of `lits`, `head`, and the length of `numbers`, as each level was opened.
    marks: Vec<[usize; 3]>,
}

impl Relevance {
    pub(super) fn open_level(&mut self) {
        self.marks.push([self.lits.len(), self.head, self.numbers.len()]);
    }

    pub(super) fn backtrack(&mut self, level: usize) {
        let Some(&[lits, head, numbers]) = self.marks.get(level) else { return };
        self.lits.drain(lits..).for_each(|lit| self.has_lit[lit.var()] = false);
        self.numbers.drain(numbers..).for_each(|var| self.has_number[var] = false);
        self.head = head;
        self.marks.truncate(level);
    }

    /// Starts over, after level 0, from literals that are true.
    pub(super) fn start(&mut self, circuit: &Circuit, roots: impl IntoIterator<Item = Lit>) {
        self.has_lit.resize(circuit.gates.len(), false);
        self.has_number.resize(circuit.numbers.len(), false);
        roots.into_iter().for_each(|lit| self.need(lit));
    }

    fn need(&mut self, lit: Lit) {
        if !std::mem::replace(&mut self.has_lit[lit.var()], true) {
            self.lits.push(lit);
        }
    }

    fn need_number(&mut self, circuit: &Circuit, var: Var) {
        if !std::mem::replace(&mut self.has_number[var], true) {
            self.numbers.push(var);
            let number = &circuit.numbers[var];
            number.definition.iter().for_each(|&lit| self.need(lit));
            let operands = number.operands.iter().flat_map(|sum| &sum.parts);
            for part in operands.chain(circuit.simplex.definition(var)) {
                self.need_number(circuit, part.0);
            }
        }
    }

    /// A literal that would make a needed disjunction true, unless they all are.
    pub(super) fn decision(&mut self, circuit: &mut Circuit) -> Option<Lit> {
        while let Some(&lit) = self.lits.get(self.head) {
            circuit.sat.ticks += 2;
            match &circuit.gates[lit.var()] {
                Gate::Atom(_) => {}
                &Gate::AtMost(var, _) => self.need_number(circuit, var),
                Gate::All(parts) if lit.is_positive() => {
                    parts.iter().for_each(|&part| self.need(part));
                }
                Gate::All(parts) => {
                    let with = |value| {
                        let (ways, sat) = (parts.iter().map(|&part| !part), &circuit.sat);
                        ways.filter(move |&way| sat.value(way) == value)
                    };
                    let cost = |way: &Lit| (!self.has_lit[way.var()], circuit.sat.level_of(*way));
                    let Some(way) = with(Some(true)).min_by_key(cost) else {
                        let easy = with(None).find(|&way| looks_true(circuit, way, LOOKAHEAD));
                        return easy.or_else(|| with(None).next());
                    };
                    self.need(way);
                }
            }
            self.head += 1;
        }
        None
    }
}

/// Whether `lit` could be true without any change to the current values.
pub(super) fn looks_true(circuit: &Circuit, lit: Lit, depth: u32) -> bool {
    circuit.sat.value(lit).unwrap_or_else(|| match &circuit.gates[lit.var()] {
        &Gate::AtMost(var, limit) => {
            (circuit.simplex.estimate(var) < limit as f64 + 0.5) == lit.is_positive()
        }
        Gate::All(parts) if depth > 0 => {
            parts.iter().all(|&part| looks_true(circuit, part, depth - 1)) == lit.is_positive()
        }
        Gate::All(_) | Gate::Atom(_) => circuit.sat.phase(lit),
    })
}
