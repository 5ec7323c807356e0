//! The numbers by which the parts of a program refer to each other.

use crate::id;

id! {
    /// A variable, a literal or a temporary.
    pub ObjectId;
    pub FunctionId;
    /// A block, in the sense of a scope.
    pub BlockId;
    /// A struct or union.
    pub RecordId;
    /// A place that is jumped to.
    pub LabelId;
    /// A point of the run that a formula looks back to.
    pub InstantId;
}
