//! What a C compiler would be told.

use std::path::PathBuf;

/// The widths of `long` and of pointers.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum DataModel {
    #[default]
    Lp64,
    Ilp32,
}

impl DataModel {
    /// The width of `long`, `size_t` and pointers.
    pub fn pointer_bits(self) -> u32 {
        match self {
            DataModel::Lp64 => 64,
            DataModel::Ilp32 => 32,
        }
    }
}

#[derive(Clone, Debug, Default)]
pub struct Options {
    pub data_model: DataModel,
    /// Where `#include "..."` looks first; empty for the working directory.
    pub folder: PathBuf,
    pub include_folders: Vec<PathBuf>,
    /// Each is `NAME` or `NAME=VALUE`.
    pub defines: Vec<String>,
}
