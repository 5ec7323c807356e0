//! Checks: what can go wrong, and how to say so.

use super::{Expr, IntType, Site};

/// A condition that must hold whenever a run gets to it.
#[derive(Clone, Debug)]
pub struct Check<E = Expr> {
    pub kind: CheckKind,
    /// The expression to blame. For a wrapper such as `__VERIFIER_assert`, it is the call of it.
    pub site: Site,
    pub explanation: Explanation<E>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum CheckKind {
    Assert,
    Bounds,
    Pointer,
    DivByZero,
    Shift,
    Overflow,
    /// These three have checks only in a graph that was made for them.
    Uninitialised,
    Leak,
    Termination,
    /// A call that was not inlined. If a run gets here, the graph says nothing of what follows.
    RecursionCut,
    /// A construct that is not modelled. If a run fails here, the program must be refused.
    Unmodelled,
}

impl CheckKind {
    /// The kinds that a user can ask for. `all` means the first six.
    pub const SELECTABLE: [CheckKind; 9] = {
        use CheckKind::*;
        [Assert, Bounds, Pointer, DivByZero, Shift, Overflow, Uninitialised, Leak, Termination]
    };

    /// The name in `--check` and in reports.
    pub fn name(self) -> &'static str {
        match self {
            Self::Assert => "assert",
            Self::Bounds => "bounds",
            Self::Pointer => "pointer",
            Self::DivByZero => "div-by-zero",
            Self::Shift => "shift",
            Self::Overflow => "overflow",
            Self::Uninitialised => "uninitialised",
            Self::Leak => "leak",
            Self::Termination => "termination",
            Self::RecursionCut => "recursion",
            Self::Unmodelled => "unmodelled",
        }
    }

    /// Whether a failure is where the model ends, rather than a fault of the program.
    pub fn is_cutoff(self) -> bool {
        matches!(self, Self::RecursionCut | Self::Unmodelled)
    }
}

/// The kinds of check that the user asked for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Checks(u16);

impl Checks {
    pub fn all() -> Self {
        CheckKind::SELECTABLE.into_iter().filter(|&kind| kind <= CheckKind::Overflow).collect()
    }

    pub fn with(self, kind: CheckKind) -> Self {
        Self(self.0 | 1 << kind as u8)
    }

    pub fn without(self, kind: CheckKind) -> Self {
        Self(self.0 & !(1 << kind as u8))
    }

    pub fn contains(self, kind: CheckKind) -> bool {
        self.0 & (1 << kind as u8) != 0
    }

    /// Whether a proof must show that checks of this kind never fail. Cutoffs always count.
    pub fn is_goal(self, kind: CheckKind) -> bool {
        kind.is_cutoff() || self.contains(kind)
    }
}

impl Default for Checks {
    /// All but overflow.
    fn default() -> Self {
        CheckKind::SELECTABLE.into_iter().filter(|&kind| kind < CheckKind::Overflow).collect()
    }
}

impl FromIterator<CheckKind> for Checks {
    fn from_iter<Kinds: IntoIterator<Item = CheckKind>>(kinds: Kinds) -> Self {
        Self(kinds.into_iter().fold(0, |set, kind| set | 1 << kind as u8))
    }
}

/// What to say when a check fails, given the state in which it does.
#[derive(Clone, Debug)]
pub struct Explanation<E = Expr> {
    /// A phrase with a `{}` for each value, such as `index {} is outside a[0..{}]`. For
    /// [`CheckKind::Unmodelled`] it names the construct, and has no values.
    pub template: String,
    pub values: Vec<E>,
    /// That of the values, where their form may not show that they are floating-point numbers.
    pub ty: Option<IntType>,
    /// The source variables that the blamed expression mentions.
    pub mentions: Vec<(String, E)>,
}

impl<E> Explanation<E> {
    pub fn new(template: impl Into<String>, values: impl Into<Vec<E>>) -> Self {
        Self { template: template.into(), values: values.into(), ty: None, mentions: Vec::new() }
    }

    pub fn exprs(&self) -> impl Iterator<Item = &E> {
        self.values.iter().chain(self.mentions.iter().map(|(_, expr)| expr))
    }

    pub fn map<F>(&self, mut convert: impl FnMut(&E) -> F) -> Explanation<F> {
        Explanation {
            template: self.template.clone(),
            values: self.values.iter().map(&mut convert).collect(),
            ty: self.ty,
            mentions: self.mentions.iter().map(|(name, e)| (name.clone(), convert(e))).collect(),
        }
    }

    /// The whole phrase, such as `2 <= 1 is false, with k = 0 and best = 2`. `value` gives `None`
    /// for what the run has not determined.
    pub fn render(&self, mut value: impl FnMut(&E) -> Option<(IntType, i128)>) -> String {
        let mut pieces = self.template.split("{}");
        let mut text = pieces.next().unwrap_or_default().to_owned();
        for (expr, piece) in self.values.iter().zip(pieces) {
            text +=
                &value(expr).map_or("?".into(), |(ty, value)| self.ty.unwrap_or(ty).spell(value));
            text += piece;
        }
        let known = |(name, expr): &(String, E)| {
            value(expr).map(|(ty, value)| format!("{name} = {}", ty.spell(value)))
        };
        let mentions: Vec<_> = self.mentions.iter().filter_map(known).collect();
        match mentions.as_slice() {
            [] => text,
            [only] => format!("{text}, with {only}"),
            [first @ .., last] => format!("{text}, with {} and {last}", first.join(", ")),
        }
    }
}
