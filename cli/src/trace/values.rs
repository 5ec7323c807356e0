//! Values, and series of them, in the user's terms.

use frontend::cfg::{IntType, Name, Role, Var};

/// A series with more values than this shows only its ends.
const WHOLE_SERIES: usize = 8;
const SERIES_START: usize = 3;

/// Whether a variable means something to the user.
pub(crate) fn is_shown(var: &Var) -> bool {
    matches!(var.role, Role::Value | Role::Offset { base: Some(_) })
}

/// Whether what happens to it is worth telling, as the filling of a string literal is not.
pub(crate) fn is_told(var: &Var) -> bool {
    is_shown(var) && !var.name.root.starts_with('"')
}

pub(crate) fn spell_value(var: &Var, value: i128) -> String {
    let letter = u8::try_from(value).ok().filter(|byte| byte.is_ascii_graphic() || *byte == b' ');
    match (&var.role, letter) {
        (Role::Offset { base: Some(base) }, _) => match value {
            0 => base.clone(),
            ..0 => format!("{base} - {}", -value),
            _ => format!("{base} + {value}"),
        },
        (_, Some(letter)) if var.ty == IntType::Signed(8) => format!("{:?}", char::from(letter)),
        _ => var.ty.spell(value),
    }
}

/// The cells from the first written to the last, as in `a[0..2]` or `m[1][3..0]`.
pub(super) fn spell_range(name: &Name, first: &[i128], last: &[i128]) -> String {
    let span = |(from, to)| if from == to { format!("{from}") } else { format!("{from}..{to}") };
    name.spell(&first.iter().zip(last).map(span).collect::<Vec<_>>())
}

/// The start and the end of a sequence of values.
#[derive(Clone, Debug, Default)]
pub(super) struct Series {
    start: Vec<i128>,
    last_two: [i128; 2],
    count: u64,
    varies: bool,
}

impl Series {
    pub(super) fn first(&self) -> Option<i128> {
        self.start.first().copied()
    }

    pub(super) fn last(&self) -> i128 {
        self.last_two[1]
    }

    pub(super) fn push(&mut self, value: i128) {
        if self.start.len() < WHOLE_SERIES {
            self.start.push(value);
        }
        self.varies |= value != self.start[0];
        self.last_two = [self.last_two[1], value];
        self.count += 1;
    }

    pub(super) fn count(&self) -> u64 {
        self.count
    }

    pub(super) fn spell(&self, spell: impl Fn(i128) -> String) -> String {
        let list =
            |values: &[i128]| values.iter().map(|&v| spell(v)).collect::<Vec<_>>().join(", ");
        if self.count <= WHOLE_SERIES as u64 {
            list(&self.start)
        } else if self.varies {
            format!("{}, …, {}", list(&self.start[..SERIES_START]), list(&self.last_two))
        } else {
            format!("{} each time", spell(self.start[0]))
        }
    }
}
