//! The part of a harness that calls an entry function other than `main`.

use std::fmt::Write;

use driver::TestVector;
use frontend::cfg::{Cfg, InputId, InputKind, IntType, Step, VarId};
use frontend::interpret::State;

use super::literal;
use crate::trace::{length, parameters};

/// `None` if a parameter is more than an integer or an array of integers. `end` is the state in
/// which the run fails; `has_main` says that the program may define `main` itself.
pub(super) fn call(cfg: &Cfg, vector: &TestVector, end: &State, has_main: bool) -> Option<String> {
    let inputs: Vec<_> =
        cfg.inputs.iter().filter(|(_, i)| i.kind == InputKind::Parameter).collect();
    if inputs.windows(2).any(|pair| pair[0].1.span == pair[1].1.span) {
        return None;
    }
    let variables = parameters(cfg);
    let (mut arrays, mut types, mut arguments) = (String::new(), Vec::new(), Vec::new());
    for (id, input) in inputs {
        let ty = c_type(input.ty);
        let value = || {
            let choice = vector.0.iter().find(|choice| choice.input == id);
            literal(choice.map_or(0, |choice| choice.value), input.ty)
        };
        let var = *variables.get(&id)?;
        let path = cfg.vars[var].name.path.as_slice();
        let definition = match path {
            [] => {
                types.push(ty);
                arguments.push(value());
                continue;
            }
            [Step::Deref] => format!("[1] = {{{}}}", value()),
            _ if path.iter().all(|step| *step == Step::Index) => {
                format!("{} = {{{}}}", extents(cfg, var, end)?, cells(vector, id, input.ty))
            }
            _ => return None,
        };
        let name = format!("argument_{}", arguments.len() + 1);
        _ = writeln!(arrays, "  static {ty} {name}{definition};");
        types.push("void *");
        arguments.push(name);
    }
    let types = if types.is_empty() { "void".into() } else { types.join(", ") };
    let (function, arguments) = (&cfg.function, arguments.join(", "));
    let (head, tail) = match has_main {
        false => ("int main(void)", ""),
        true => (
            "__attribute__((weak)) int main(void) { return 0; }\n\n\
             __attribute__((constructor)) static void before_main(void)",
            "  __builtin_exit(0);\n",
        ),
    };
    Some(format!(
        "\n/* If the program declares it `static`, take that word out. */\nvoid {function}({types});\n\n{head} {{\n{arrays}  {function}({arguments});\n{tail}}}\n"
    ))
}

/// As in `[2][3]`: the declared lengths, so that a sanitizer sees what leaves them, or else as
/// far as the run goes.
fn extents(cfg: &Cfg, var: VarId, end: &State) -> Option<String> {
    let touched = end.touched(var);
    let has_rows_of_their_own = cfg.vars[var].lengths.iter().skip(1).any(Option::is_none);
    if has_rows_of_their_own || touched.iter().any(|(cell, _)| cell.iter().any(|&index| index < 0))
    {
        return None;
    }
    let extent = |axis: usize| {
        let used = touched.iter().map(|(cell, _)| cell[axis] + 1).max().unwrap_or(1);
        format!("[{}]", length(cfg, var, axis, end).unwrap_or(used).max(0))
    };
    Some((0..cfg.vars[var].rank()).map(extent).collect())
}

/// Designated initialisers for the cells that the run reads.
fn cells(vector: &TestVector, input: InputId, ty: IntType) -> String {
    let mut own: Vec<_> = vector.0.iter().filter(|choice| choice.input == input).collect();
    own.sort_by_key(|choice| &choice.indices);
    let cell = |choice: &driver::Choice| {
        let designator: String = choice.indices.iter().map(|index| format!("[{index}]")).collect();
        format!("{designator} = {}", literal(choice.value, ty))
    };
    own.into_iter().map(cell).collect::<Vec<_>>().join(", ")
}

fn c_type(ty: IntType) -> &'static str {
    match ty {
        IntType::Float(ty) => ty.name(),
        IntType::Signed(128) => "__int128",
        IntType::Unsigned(128) => "unsigned __int128",
        IntType::Signed(..=8) => "signed char",
        IntType::Unsigned(..=8) => "unsigned char",
        IntType::Signed(16) => "short",
        IntType::Unsigned(16) => "unsigned short",
        IntType::Signed(32) => "int",
        IntType::Unsigned(32) => "unsigned",
        IntType::Signed(_) | IntType::Math => "long long",
        IntType::Unsigned(_) => "unsigned long long",
    }
}
