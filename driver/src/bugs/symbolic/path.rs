//! Path conditions that become short again where paths join.

use std::rc::Rc;

use engine::Word;

/// The branches that were taken on unknown values, and have not joined their other arms yet.
#[derive(Clone)]
pub(super) struct Path(Rc<Branch>);

struct Branch {
    before: Option<Path>,
    /// Of the whole path.
    condition: Word,
    /// Of this branch alone.
    own: Word,
    length: usize,
}

impl Path {
    pub(super) fn empty() -> Path {
        Path(Rc::new(Branch { before: None, condition: 1.into(), own: 1.into(), length: 0 }))
    }

    pub(super) fn condition(&self) -> &Word {
        &self.0.condition
    }

    pub(super) fn length(&self) -> usize {
        self.0.length
    }

    pub(super) fn extended(&self, own: Word) -> Path {
        let (condition, length) = (self.condition().and(&own), self.length() + 1);
        Path(Rc::new(Branch { before: Some(self.clone()), condition, own, length }))
    }

    /// The path of the runs of both, and a condition that picks this one's out of them.
    ///
    /// If no third path is left that starts as both do, that start is the answer. So the caller
    /// must rule out the runs of each path that it has dropped.
    pub(super) fn join(self, other: Path) -> (Path, Word) {
        let start = self.common_start(&other);
        let rest = |path: Path| match path.length() == start.length() + 1 {
            true => path.0.own.clone(),
            false => path.condition().clone(),
        };
        let (own, others) = (rest(self), rest(other));
        let is_whole = Rc::strong_count(&start.0) == 1;
        (if is_whole { start } else { start.extended(own.or(&others)) }, own)
    }

    fn common_start(&self, other: &Path) -> Path {
        let (mut a, mut b) = (self, other);
        while !Rc::ptr_eq(&a.0, &b.0) {
            let longer = if a.length() < b.length() { &mut b } else { &mut a };
            let Some(before) = &longer.0.before else { break };
            *longer = before;
        }
        a.clone()
    }
}
