//! Replaces large sizes and loop bounds by symbols.
//!
//! The result is a family of programs, one of which is the original. The small members are cheap
//! to search for bugs.

use std::collections::BTreeSet;

use frontend::cfg::{
    Action, ArithOp, Cfg, CompareOp, Edge, Expr, Input, InputId, InputKind, IntType, Name, Role,
    Site, Var, VarId,
};

use super::{Prepared, map_action, map_cell};
use crate::shape::loop_tests;
use crate::tuning::{DISTINCTIVE_SIZE, LARGE_SIZE, MAX_SIZE_FACTOR, MAX_SIZES, SIZE_SLACK};

/// A symbol that stands for a constant.
#[derive(Clone, Copy, Debug)]
pub struct Size {
    pub(crate) var: VarId,
    pub input: InputId,
    pub real: i128,
}

/// The constants of a program that deserve a symbol, in ascending order.
pub struct Sizes(Vec<i128>);

impl Sizes {
    pub fn of(program: &Prepared) -> Option<Sizes> {
        let constants = bounds(program);
        let mut sizes = Sizes(Vec::new());
        for &constant in &constants {
            if sizes.express(constant).is_none() {
                // Of N - 1, N and N + 1, the roundest is most likely the one in the source.
                let near = constants.range(constant..=constant + slack(constant)).copied();
                let roundness = |n: &i128| (n % 10 == 0, n.trailing_zeros());
                sizes.0.push(near.max_by_key(roundness).unwrap_or(constant));
            }
        }
        (1..=MAX_SIZES).contains(&sizes.0.len()).then_some(sizes)
    }

    pub fn smallest(&self) -> i128 {
        self.0[0]
    }

    /// Writes a constant as `factor * size + offset`, with the size by its position.
    fn express(&self, constant: i128) -> Option<(usize, i128, i128)> {
        let form = |(position, &size): (usize, &i128)| {
            let factor = constant.checked_add(constant.signum() * (size / 2))? / size;
            let offset = constant - factor * size;
            let most = if size >= DISTINCTIVE_SIZE { MAX_SIZE_FACTOR } else { 2 };
            let is_near = offset.abs() <= slack(size) && (1..=most).contains(&factor.abs());
            is_near.then_some((position, factor, offset))
        };
        self.0.iter().enumerate().rev().find_map(form)
    }

    /// The family in which the sizes keep their order, and range from `least` to their real values.
    pub fn generalise(&self, cfg: &Cfg, least: i128) -> Option<(Cfg, Vec<Size>)> {
        let site = cfg.graph.edges(cfg.entry).next()?.weight().site;
        let mut family = cfg.clone();
        let sizes: Vec<_> = self.0.iter().map(|&real| declare(&mut family, real, site)).collect();
        let rewriter = Rewriter { constants: self, sizes: &sizes };
        for edge in family.graph.edge_weights_mut() {
            edge.action = match &edge.action {
                Action::Assign(cell, value) => {
                    let value = rewriter.rewrite(value, !cell.indices.is_empty());
                    Action::Assign(map_cell(cell, |index| rewriter.rewrite(index, false)), value)
                }
                action => map_action(action, |expr| rewriter.rewrite(expr, false)),
            };
        }
        for (position, size) in sizes.iter().enumerate().rev() {
            let floor = match position.checked_sub(1) {
                Some(previous) => Expr::from(sizes[previous].var).plus(Expr::Const(1)),
                None => Expr::Const(least.min(size.real)),
            };
            let above = floor.compare(CompareOp::Le, size.var.into());
            let below = Expr::from(size.var).compare(CompareOp::Le, Expr::Const(size.real));
            for action in [Action::Assume(above.and(below)), Action::Havoc(size.var, size.input)] {
                let entry = family.graph.add_node(());
                family.graph.add_edge(entry, family.entry, Edge { action, site });
                family.entry = entry;
            }
        }
        Some((family, sizes))
    }
}

/// How far a constant may be from a multiple of `size` and still be taken to derive from it.
fn slack(size: i128) -> i128 {
    if size >= DISTINCTIVE_SIZE { SIZE_SLACK } else { 1 }
}

/// The large constants that loop counters are compared with or start from.
fn bounds(program: &Prepared) -> BTreeSet<i128> {
    let Prepared { cfg, shape, liveness, .. } = program;
    let mut found = BTreeSet::new();
    for edge in loop_tests(cfg, shape) {
        let Action::Branch(test) = &cfg.graph[edge].action else { continue };
        addends(test, &mut found);
        test.for_each_read(&mut |cell| {
            for &definition in &liveness.definitions[cell.var] {
                if let Action::Assign(_, value @ Expr::Const(_)) = &cfg.graph[definition].action
                    && cell.indices.is_empty()
                {
                    addends(value, &mut found);
                }
            }
        });
    }
    found
}

/// Collects the large constants that are added to scalars or compared with them.
fn addends(expr: &Expr, found: &mut BTreeSet<i128>) {
    match expr {
        Expr::Const(value) => {
            let is_size = (LARGE_SIZE..i128::from(i32::MAX)).contains(&value.abs());
            found.extend(is_size.then_some(value.abs()));
        }
        Expr::Compare(..) if reads_cell(expr) => {}
        Expr::Arith(op, ..) if !matches!(op, ArithOp::Add | ArithOp::Sub) => {}
        _ => expr.operands().for_each(|operand| addends(operand, found)),
    }
}

fn reads_cell(expr: &Expr) -> bool {
    let mut found = false;
    expr.for_each_read(&mut |cell| found |= !cell.indices.is_empty());
    found
}

fn declare(cfg: &mut Cfg, real: i128, site: Site) -> Size {
    let (ty, span) = (IntType::INT, site.span);
    let name = Name { root: format!("size{real}"), path: Vec::new() };
    let var = Var { ty, lengths: Vec::new(), name, role: Role::Ghost, span, call: None };
    let input = cfg.inputs.push(Input { kind: InputKind::Parameter, ty, span });
    Size { var: cfg.vars.push(var), input, real }
}

struct Rewriter<'a> {
    constants: &'a Sizes,
    sizes: &'a [Size],
}

impl Rewriter<'_> {
    /// `is_data` says that the value goes into a cell or is compared with one.
    fn rewrite(&self, expr: &Expr, is_data: bool) -> Expr {
        let go = |operand: &Expr| self.rewrite(operand, is_data);
        match expr {
            Expr::Const(value) => self.symbolic(*value, is_data).unwrap_or(Expr::Const(*value)),
            Expr::Read(cell) => Expr::Read(map_cell(cell, |index| self.rewrite(index, false))),
            Expr::Arith(op @ (ArithOp::Add | ArithOp::Sub), ty, a, b) => {
                go(a).arith(*op, *ty, go(b))
            }
            // Factors, divisors and masks stay, so that the arithmetic stays linear.
            Expr::Arith(op, ty, a, b) => {
                let go = |e: &Expr| e.constant().map_or_else(|| go(e), Expr::Const);
                go(a).arith(*op, *ty, go(b))
            }
            Expr::Compare(op, a, b) => {
                let is_data = reads_cell(expr);
                self.rewrite(a, is_data).compare(*op, self.rewrite(b, is_data))
            }
            _ => expr.map_operands(go),
        }
    }

    fn symbolic(&self, constant: i128, is_data: bool) -> Option<Expr> {
        let (position, factor, offset) = self.constants.express(constant)?;
        let Size { var, real, .. } = self.sizes[position];
        let is_coincidence = is_data && real < DISTINCTIVE_SIZE && constant != real;
        let value = Expr::Const(factor).times(var.into()).plus(Expr::Const(offset));
        (!is_coincidence).then_some(value)
    }
}
