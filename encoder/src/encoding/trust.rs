//! The steps from a program to its system, which a certificate cannot check.

use frontend::cfg::IntType;

use super::Encoding;

impl Encoding {
    /// Each as a phrase for the opening comment of a certificate.
    pub fn trusted_steps(&self) -> Vec<String> {
        let mut guards = self.system.transitions.iter().map(|step| step.guard);
        let steps = [
            (true, "the translation of C to these transitions, with calls inlined"),
            (true, "interval analysis, copy propagation and slicing, which simplified them"),
            (self.cfg.is_unrolled, "the unrolling of loops, and the values computed on the way"),
            (
                self.cfg.vars.values().any(|var| matches!(var.ty, IntType::Float(_))),
                "the laws of floating-point operations, on the ordinals of their operands",
            ),
            (self.cfg.is_summarised, "the translation of recursive functions to procedures"),
            (
                self.witnesses.has_prophecy,
                "that an input which is read once can be chosen at the start",
            ),
            (
                !self.witnesses.vars.is_empty() && guards.any(|guard| !guard.is_ground()),
                "that a ghost variable can be set to the witness of an \\exists, if there is one",
            ),
        ];
        let steps = steps.into_iter().filter(|step| step.0).map(|step| step.1.to_owned());
        steps.chain(self.cfg.assumptions.iter().cloned()).collect()
    }
}
