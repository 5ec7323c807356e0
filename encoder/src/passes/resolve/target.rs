//! What pointers point into.

use frontend::Id;
use frontend::typed::FunctionId;

use super::slots::SlotId;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Target {
    Null,
    Unknown(Unknown),
    Function(FunctionId),
    Slot(SlotId),
    /// The start of the numbered array whose number is the last index of the cell that holds the
    /// pointer, as with the rows of `int **m`. Reading the pointer turns it into a `Slot`.
    Row(SlotId),
    /// The innermost elements of an array of arrays, counted straight through its rows.
    Flat {
        rows: SlotId,
        cells: SlotId,
    },
    /// So many bytes of an object, whatever it holds there. A pointer is to one.
    Bytes {
        root: SlotId,
        count: u8,
    },
}

/// Why nothing is known of a pointer but that it is not null. They share a tag, so a pointer that
/// could be of several kinds counts as the last.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Unknown {
    /// It is uninitialised, or computed from one that points to nothing.
    Invalid,
    /// It comes from outside the program or from an integer.
    Foreign,
    /// It points to an object of another type.
    Punned,
}

impl Unknown {
    /// The construct to name when such a pointer is used, unless the use is the program's fault.
    pub(super) fn construct(self) -> Option<&'static str> {
        match self {
            Unknown::Invalid => None,
            Unknown::Foreign => Some("memory behind a pointer from outside or from an integer"),
            Unknown::Punned => Some("type punning"),
        }
    }
}

impl Target {
    /// The number that stands for it at run time. One arbitrary bit is null or unknown.
    pub(super) fn tag(self) -> i128 {
        match self {
            Target::Null => 0,
            Target::Unknown(_) => 1,
            Target::Function(function) => -1 - function.index() as i128,
            Target::Slot(slot) => 2 + 2 * slot.index() as i128,
            Target::Bytes { root, .. } => -(1 << 32) - root.index() as i128,
            Target::Row(slot) => 3 + 2 * slot.index() as i128,
            Target::Flat { rows, cells } => {
                (1 + rows.index() as i128) << 32 | cells.index() as i128
            }
        }
    }

    /// The slot that it is in, however it is stored.
    pub(super) fn within(self) -> Option<SlotId> {
        match self {
            Target::Row(cells) => Some(cells),
            _ => self.slot(),
        }
    }

    /// The slot whose indices a pointer to it has.
    pub(super) fn slot(self) -> Option<SlotId> {
        match self {
            Target::Slot(slot)
            | Target::Flat { rows: slot, .. }
            | Target::Bytes { root: slot, .. } => Some(slot),
            _ => None,
        }
    }
}
