//! The state after a step: the variables in scope, and the arrays with their pointers and shading.

use std::collections::BTreeSet;

use driver::TestVector;
use encoder::given::enclosing;
use encoder::{Extent, LoopInvariant};
use frontend::cfg::{Cfg, LoopId, Name, Site, VarId};
use frontend::interpret::State;
use frontend::{Sources, Table};
use rustc_hash::FxHashMap;
use serde_json::{Value, json};

use super::event::{Event, EventKind};
use super::window;
use crate::trace::{is_shown, length, parameters, spell_value};

const MAX_SCALARS: usize = 16;
const MAX_ARRAYS: usize = 6;

pub(super) struct StateView<'a> {
    cfg: &'a Cfg,
    invariants: &'a [LoopInvariant],
    /// The named scalars, vectors and matrices, each with the loop that declares it.
    variables: Vec<(VarId, Option<LoopId>)>,
    index_variables: FxHashMap<(VarId, usize), BTreeSet<VarId>>,
    /// The cells of the entry function's arrays, which the run draws only when it reads them.
    arguments: FxHashMap<(VarId, Vec<i128>), i128>,
    /// For each axis, one past the last index that the run touches.
    reach: Table<VarId, Vec<i128>>,
    /// The invariant of the loop head that was passed last, and the state there.
    head: Option<(usize, State)>,
}

impl<'a> StateView<'a> {
    pub(super) fn new(
        cfg: &'a Cfg,
        invariants: &'a [LoopInvariant],
        vector: &TestVector,
        end: &State,
    ) -> Self {
        let mut homes: FxHashMap<VarId, Option<LoopId>> = FxHashMap::default();
        let parameters = parameters(cfg);
        for edge in cfg.graph.edge_weights() {
            if let Some(var) = edge.action.target() {
                homes.entry(var).or_insert(edge.site.within);
            }
        }
        let variables = cfg.vars.iter().filter(|(_, var)| is_shown(var) && var.rank() <= 2);
        let variables = variables.filter_map(|(id, var)| {
            let declares = |(_, own): &(LoopId, &frontend::cfg::Loop)| {
                own.site.call == var.call && own.site.span.contains(var.span)
            };
            let header = cfg.loops.iter().find(declares).map(|(header, _)| header);
            Some((id, header.or(*homes.get(&id)?)))
        });
        let arguments = vector.0.iter().filter_map(|choice| {
            Some(((*parameters.get(&choice.input)?, choice.indices.clone()), choice.value))
        });
        let reach = cfg.vars.iter().map(|(id, var)| {
            let touched = end.touched(id);
            let last = |axis: usize| touched.iter().map(|(cell, _)| cell[axis]).max();
            (0..var.rank()).map(|axis| last(axis).map_or(1, |last| last + 1)).collect()
        });
        StateView {
            cfg,
            invariants,
            variables: variables.collect(),
            index_variables: window::index_variables(cfg),
            arguments: arguments.collect(),
            reach: reach.collect(),
            head: None,
        }
    }

    /// The invariants that steps refer to by their position.
    pub(super) fn legends(&self, sources: &Sources) -> Value {
        let legend = |invariant: &LoopInvariant| {
            let clause =
                |(text, extent)| json!({ "text": text, "ranged": Extent::is_ranged(extent) });
            let clauses: Value =
                invariant.clauses.iter().zip(&invariant.extents).map(clause).collect();
            json!({ "line": sources.line(invariant.span), "clauses": clauses })
        };
        self.invariants.iter().map(legend).collect()
    }

    pub(super) fn draw(&mut self, event: &Event, state: &State) -> Value {
        if let EventKind::Head(id, _) = event.kind {
            let invariant = self.invariants.iter().position(|invariant| invariant.id == id);
            self.head = invariant.map(|invariant| (invariant, state.clone()));
        }
        let within = |id| enclosing(self.cfg, event.site.within).any(|own| own == id);
        self.head.take_if(|(invariant, _)| !within(self.invariants[*invariant].id));

        let (arrays, mut scalars): (Vec<_>, Vec<_>) =
            self.in_scope(event.site, state).partition(|(var, _)| self.cfg.vars[*var].rank() > 0);
        if let EventKind::Head(id, _) = event.kind {
            let visible = self.cfg.visible(self.cfg.loops[id].scope);
            scalars.retain(|(var, _)| visible.iter().any(|(own, _)| own == var));
        }
        scalars.drain(..scalars.len().saturating_sub(MAX_SCALARS));
        let scalars: Vec<_> = scalars
            .into_iter()
            .filter_map(|(var, name)| Some((var, name.to_string(), state.get(var, &[])?)))
            .collect();
        let written = match event.kind {
            EventKind::Write(var, cell, _) => Some((var, cell)),
            _ => None,
        };
        let chip = |(var, name, value): &(VarId, String, i128)| {
            let value = spell_value(&self.cfg.vars[*var], *value);
            json!({ "name": name, "value": value, "written": written == Some((*var, &[])) })
        };
        let arrays = arrays.into_iter().filter_map(|(var, name)| {
            let cell = written.filter(|(target, _)| *target == var).map(|(_, cell)| cell);
            self.array(var, name, &scalars, cell, state)
        });
        json!({
            "invariant": self.head.as_ref().map(|(invariant, _)| invariant),
            "scalars": scalars.iter().map(chip).collect::<Value>(),
            "arrays": arrays.take(MAX_ARRAYS).collect::<Value>(),
        })
    }

    /// The variables of the calls and loops in progress, by the names that they have there.
    fn in_scope(&self, site: Site, state: &State) -> impl Iterator<Item = (VarId, &'a Name)> {
        let cfg = self.cfg;
        let aliases = site.within.map(|id| cfg.visible(cfg.loops[id].scope)).unwrap_or_default();
        let calls = || std::iter::successors(site.call, |&call| cfg.calls[call].caller);
        let mut found: Vec<(VarId, &Name)> = Vec::new();
        for &(id, home) in &self.variables {
            let var = &cfg.vars[id];
            let alias = aliases.iter().find(|(own, _)| *own == id).map(|&(_, name)| name);
            let alive = var.call.is_none_or(|call| calls().any(|own| own == call))
                && home.is_none_or(|home| enclosing(cfg, site.within).any(|own| own == home))
                && (var.rank() > 0 || state.get(id, &[]).is_some());
            if alive || (alias.is_some() && var.rank() > 0) {
                let name = alias.unwrap_or(&var.name);
                found.retain(|(_, shadowed)| *shadowed != name);
                found.push((id, name));
            }
        }
        found.into_iter()
    }

    fn array(
        &self,
        var: VarId,
        name: &Name,
        scalars: &[(VarId, String, i128)],
        written: Option<&[i128]>,
        state: &State,
    ) -> Option<Value> {
        let declared = &self.cfg.vars[var];
        let mut axes = Vec::new();
        for axis in 0..declared.rank() {
            let known = length(self.cfg, var, axis, state);
            // The array is not declared yet if its length cannot be worked out.
            known.or(declared.lengths[axis].is_none().then_some(0))?;
            let indexing = self.index_variables.get(&(var, axis));
            let points =
                |(id, ..): &&(VarId, String, i128)| indexing.is_some_and(|own| own.contains(id));
            let pointers: Vec<_> =
                scalars.iter().filter(points).map(|(_, name, at)| (*at, name.as_str())).collect();
            let interest = pointers.iter().map(|&(at, _)| at).chain(written.map(|cell| cell[axis]));
            let end = known.unwrap_or(self.reach[var][axis]);
            let indices =
                window::axis(declared.rank(), end, known.is_none(), &interest.collect::<Vec<_>>());
            axes.push(Axis { indices, pointers, length: known });
        }

        let cell = |indices: Vec<i128>| {
            let outside = axes.iter().zip(&indices).any(|(axis, &index)| !axis.holds(index));
            let argument = || self.arguments.get(&(var, indices.clone())).copied();
            let value = state.get(var, &indices).or_else(argument);
            json!({
                "value": value.map(|value| spell_value(declared, value)),
                "outside": outside,
                "written": written == Some(&indices),
                "clauses": if outside { Vec::new() } else { self.shading(var, &indices) },
            })
        };
        let (columns, rows) = axes.split_last()?;
        let row = |prefix: Option<Vec<i128>>| -> Value {
            let at = |index: &Option<i128>| Some(cell([prefix.clone()?, vec![(*index)?]].concat()));
            columns.indices.iter().map(at).collect()
        };
        let cells: Value = match rows.first() {
            Some(rows) => rows.indices.iter().map(|index| row(index.map(|i| vec![i]))).collect(),
            None => json!([row(Some(Vec::new()))]),
        };
        let (rows, columns) = (rows.first().map(Axis::labels), columns.labels());
        Some(json!({ "name": name.to_string(), "rows": rows, "columns": columns, "cells": cells }))
    }

    /// The clauses of the current invariant that speak of a cell.
    fn shading(&self, var: VarId, cell: &[i128]) -> Vec<usize> {
        let Some((invariant, state)) = &self.head else { return Vec::new() };
        let extents = &self.invariants[*invariant].extents;
        (0..extents.len()).filter(|&clause| extents[clause].covers(state, var, cell)).collect()
    }
}

struct Axis<'a> {
    indices: Vec<Option<i128>>,
    pointers: Vec<(i128, &'a str)>,
    length: Option<i128>,
}

impl Axis<'_> {
    fn holds(&self, index: i128) -> bool {
        index >= 0 && self.length.is_none_or(|length| index < length)
    }

    fn labels(&self) -> Value {
        let label = |index: i128| {
            let here = self.pointers.iter().filter(|(at, _)| *at == index).map(|&(_, name)| name);
            json!({ "index": index.to_string(), "pointers": here.collect::<Value>() })
        };
        self.indices.iter().map(|index| index.map(label)).collect()
    }
}
