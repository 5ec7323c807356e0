//! The graph as text, for Graphviz.

use std::fmt::Write;

use petgraph::visit::EdgeRef;
use rustc_hash::FxHashMap;

use super::{Action, Cell, Cfg, Expr, Fold, FoldOp, InputKind, IntType, Role, VarId};
use crate::{Sources, Table};

impl Cfg {
    /// The graph in the DOT language. Loop heads are double circles and checks are red.
    pub fn to_dot(&self, sources: &Sources) -> String {
        let printer = Printer { cfg: self, names: self.unique_names() };
        let mut dot = format!("digraph {} {{\n  node [shape=circle];\n", quoted(&self.function));
        for head in self.loops.values().filter_map(|l| l.head) {
            _ = writeln!(dot, "  {} [shape=doublecircle];", head.index());
        }
        for edge in self.graph.edge_references() {
            let (action, line) = (&edge.weight().action, sources.line(edge.weight().site.span));
            let label = quoted(&format!("{line}: {}", printer.action(action)));
            let colour = if matches!(action, Action::Check(..)) { ", color=red" } else { "" };
            let (from, to) = (edge.source().index(), edge.target().index());
            _ = writeln!(dot, "  {from} -> {to} [label={label}{colour}];");
        }
        dot + "}\n"
    }

    /// A name for each variable that is close to the source's, and that no other has.
    pub fn unique_names(&self) -> Table<VarId, String> {
        let mut uses = FxHashMap::<String, usize>::default();
        self.vars.map(|var| {
            let name = match &var.role {
                Role::Past { label, .. } => format!("{}@{label}", var.name),
                Role::Value | Role::Witness | Role::Ghost | Role::Temporary => var.name.to_string(),
                Role::Offset { .. } => format!("{}@offset", var.name),
                Role::Length => format!("{}@length", var.name),
            };
            let count = uses.entry(name.clone()).or_default();
            *count += 1;
            if *count == 1 { name } else { format!("{name}#{count}") }
        })
    }
}

fn quoted(text: &str) -> String {
    let printable = text.replace(char::is_control, " ");
    format!("\"{}\"", printable.replace('\\', "\\\\").replace('"', "\\\""))
}

struct Printer<'a> {
    cfg: &'a Cfg,
    names: Table<VarId, String>,
}

impl Printer<'_> {
    fn action(&self, action: &Action) -> String {
        match action {
            Action::Skip => "skip".to_owned(),
            Action::Assign(cell, value) => format!("{} = {}", self.cell(cell), self.expr(value)),
            Action::Havoc(var, input) => {
                let source = match &self.cfg.inputs[*input].kind {
                    InputKind::Nondet { function }
                    | InputKind::External { function }
                    | InputKind::ExternalWrite { function } => function,
                    InputKind::Rand => "rand",
                    InputKind::Scanf { .. } => "scanf",
                    InputKind::EndOfInput | InputKind::EndOfText => "end of input",
                    InputKind::Text => "text",
                    InputKind::Extern => "extern",
                    InputKind::Parameter => "parameter",
                    InputKind::Global => "global",
                    InputKind::Overlap | InputKind::Alias(_) => "overlap",
                    InputKind::Uninitialised => "uninitialised",
                    InputKind::Unspecified => "unspecified",
                    InputKind::Quantified => "quantified",
                    InputKind::Call(..) => "call",
                    InputKind::Unmodelled(what) => what,
                };
                format!("{} = any ({source})", self.names[*var])
            }
            Action::Fill(var, value) => format!("{}[..] = {value}", self.names[*var]),
            Action::Copy { to, from } => {
                format!("{}[..] = {}[..]", self.names[*to], self.names[*from])
            }
            Action::Branch(condition) => format!("[{}]", self.expr(condition)),
            Action::Assume(condition) => format!("assume {}", self.expr(condition)),
            Action::Check(check, condition) => {
                format!("check {}: {}", self.cfg.checks[*check].kind.name(), self.expr(condition))
            }
        }
    }

    fn cell(&self, cell: &Cell) -> String {
        let indices = cell.indices.iter().map(|index| format!("[{}]", self.expr(index)));
        self.names[cell.var].clone() + &indices.collect::<String>()
    }

    fn expr(&self, expr: &Expr) -> String {
        let operand = |e: &Expr| match e {
            Expr::Const(_) | Expr::Read(_) | Expr::Bound(_) => self.expr(e),
            Expr::Convert { .. } | Expr::Fits(..) => self.expr(e),
            _ => format!("({})", self.expr(e)),
        };
        let infix = |a, symbol, b| format!("{} {symbol} {}", operand(a), operand(b));
        match expr {
            Expr::Const(value) => value.to_string(),
            Expr::Read(cell) => self.cell(cell),
            Expr::Arith(op, ty @ IntType::Unsigned(_), a, b) => {
                format!("{}({})", type_name(*ty), infix(a, op.symbol(), b))
            }
            Expr::Arith(op, _, a, b) => infix(a, op.symbol(), b),
            Expr::Float(op, ty, a, b) => {
                let operands = [a, b].map(|own| self.expr(own));
                let operands = operands[..1 + usize::from(op.is_binary())].join(", ");
                format!("{}_{}({operands})", ty.name(), format!("{op:?}").to_lowercase())
            }
            Expr::Convert { to, value, .. } => format!("{}({})", type_name(*to), self.expr(value)),
            Expr::Fits(ty, value) => format!("fits_{}({})", type_name(*ty), self.expr(value)),
            Expr::Compare(op, a, b) => infix(a, op.symbol(), b),
            Expr::Not(a) => format!("!{}", operand(a)),
            Expr::And(a, b) => infix(a, "&&", b),
            Expr::Or(a, b) => infix(a, "||", b),
            Expr::Cond(condition, a, b) => format!("{} ? {}", operand(condition), infix(a, ":", b)),
            Expr::Bound(binder) => self.cfg.binders[*binder].name.clone(),
            Expr::Apply(own) => {
                let name = self.cfg.binders[own.function].name.split(['(', '{']).next();
                let arguments: Vec<_> = own.arguments.iter().map(|own| self.expr(own)).collect();
                format!("{}({})", name.unwrap_or_default(), arguments.join(", "))
            }
            Expr::Fold(fold) => {
                let Fold { op, range, body } = &**fold;
                let word = match op {
                    FoldOp::Forall => "forall",
                    FoldOp::Exists => "exists",
                    FoldOp::Sum => "sum",
                };
                let [low, end] = [&range.low, &range.end].map(|end| end.as_ref().map(operand));
                let (low, end) = (low.unwrap_or_default(), end.unwrap_or_default());
                let name = &self.cfg.binders[range.binder].name;
                format!("{word} {name} in {low}..{end}: {}", self.expr(body))
            }
        }
    }
}

fn type_name(ty: IntType) -> String {
    match ty {
        IntType::Signed(bits) => format!("i{bits}"),
        IntType::Unsigned(bits) => format!("u{bits}"),
        IntType::Float(ty) => ty.name().to_owned(),
        IntType::Math => "integer".to_owned(),
    }
}
