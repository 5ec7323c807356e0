//! Follows a trace of the engine in the interpreter.

use std::cell::RefCell;

use encoder::{Encoding, skolem};
use engine::{Budget, Stopped, Trace, Value};
use frontend::Table;
use frontend::cfg::{Action, Checks, EdgeId, InputId, NodeId};
use frontend::interpret::{Request, Step};
use petgraph::visit::EdgeRef;

use super::{Recording, Runner};

/// The steps that a replay may spend on the ranges of quantifiers and sums.
const FOLD_STEPS: u64 = 1 << 23;

/// What came of a trace's inputs.
pub(crate) struct Replay {
    /// A run of the encoded graph.
    pub(crate) recording: Recording,
    /// Whether the trace has a value that its type does not hold.
    pub(crate) is_out_of_range: bool,
}

/// Where the run is, in the graph and in the trace.
struct Position {
    node: NodeId,
    step: usize,
    /// For each occurrence of each input so far: its step of the trace, and its edge.
    havocs: Table<InputId, Vec<(usize, EdgeId)>>,
}

pub(crate) fn replay(
    encoding: &Encoding,
    trace: &Trace,
    enabled: Checks,
    budget: &Budget,
) -> Result<Replay, Stopped> {
    let cfg = &encoding.cfg;
    let havocs = cfg.inputs.map(|_| Vec::new());
    let position = RefCell::new(Position { node: cfg.entry, step: 0, havocs });
    let value = |request: Request| {
        let position = position.borrow();
        // An input that is asked for at its havoc has not been passed yet.
        let (step, edge) = match position.havocs[request.input].get(request.occurrence as usize) {
            Some(&passed) => passed,
            None => (position.step, cfg.graph.edges(position.node).next()?.id()),
        };
        let step = trace.steps.get(step)?;
        let binder = cfg.binders.iter().find(|own| own.1.candidate == request.input);
        let (input, indices) = match binder {
            // A Skolem input depends on the variables around it only if they are universal.
            Some((binder, _)) => [request.indices, &[]]
                .map(|indices| (skolem(cfg, edge, binder, indices.len()), indices))
                .into_iter()
                .find(|own| encoding.system[step.transition].inputs.contains(&own.0))?,
            None => {
                (encoding.symbols.input(edge, cfg.graph[edge].action.target()?), request.indices)
            }
        };
        let whole: Value = step.values.get(input);
        indices.iter().try_fold(&whole, |row, &index| row.select(index))?.as_int()
    };
    let mut is_out_of_range = false;
    let mut inputs = |request: Request| {
        let value = value(request).unwrap_or(0);
        is_out_of_range |= !cfg.inputs[request.input].ty.contains(value);
        value
    };
    let follow = |step: Step| {
        let position = &mut *position.borrow_mut();
        if let Action::Havoc(_, input) = step.edge.action {
            position.havocs[input].push((position.step, step.id));
        }
        position.node = step.target;
        position.step += usize::from(encoding.program.shape.is_head(step.target));
    };
    // No transition takes an edge twice.
    let max_steps = (trace.steps.len() as u64 + 1) * cfg.graph.edge_count() as u64;
    let max_steps = max_steps + if cfg.binders.is_empty() { 0 } else { FOLD_STEPS };
    let recording = Runner::new(cfg, enabled).record(&mut inputs, max_steps, budget, follow)?;
    Ok(Replay { recording, is_out_of_range })
}
