//! SV-COMP's task definitions (`.yml`) and property files (`.prp`).

use std::path::{Path, PathBuf};

use clap::ValueEnum;
use frontend::Diagnostic;
use frontend::cfg::{CheckKind, Checks};
use yaml_rust2::{Yaml, YamlLoader};

use crate::args::Model;
use crate::files;

/// Real definitions take a few hundred bytes, and the YAML reader recurses.
const MAX_DEFINITION_BYTES: usize = 16 << 10;

#[derive(Debug)]
pub(crate) struct Definition {
    pub program: PathBuf,
    pub properties: Vec<PathBuf>,
    pub data_model: Option<Model>,
}

impl Definition {
    pub(crate) fn read(path: &Path) -> Result<Definition, Diagnostic> {
        let invalid = |why: &str| Diagnostic::new(format!("this is not an SV-COMP task: {why}"));
        let text = files::read(path)?;
        if text.len() > MAX_DEFINITION_BYTES {
            return Err(invalid("it is too long"));
        }
        if text.split([' ', '\n', '[', ',']).filter(|word| word.starts_with('&')).count() > 2 {
            return Err(invalid("it uses anchors, which can expand without bound"));
        }
        let documents = YamlLoader::load_from_str(&text).map_err(|e| invalid(&e.to_string()))?;
        let task = documents.first().unwrap_or(&Yaml::Null);
        let beside = |name: &Yaml| Some(path.parent()?.join(name.as_str()?));

        let program = match task["input_files"].as_vec().map(Vec::as_slice) {
            None => beside(&task["input_files"]),
            Some([only]) => beside(only),
            Some(_) => return Err(Diagnostic::new("a task must have exactly one input file")),
        };
        let model = task["options"]["data_model"].as_str().map(|name| {
            Model::from_str(name, true).map_err(|_| invalid("its data model is not ILP32 or LP64"))
        });
        let properties = task["properties"].as_vec().into_iter().flatten();
        Ok(Definition {
            program: program.ok_or_else(|| invalid("it names no `input_files`"))?,
            properties: properties.filter_map(|entry| beside(&entry["property_file"])).collect(),
            data_model: model.transpose()?,
        })
    }

    /// The reachability property if there is one, else the first that can be checked.
    pub(crate) fn property(&self) -> Result<Option<Property>, Diagnostic> {
        let mut read: Vec<_> = self.properties.iter().map(|file| Property::read(file)).collect();
        read.sort_by_key(|property| match property {
            Ok(property) if property.checks.contains(CheckKind::Assert) => 0,
            Ok(_) => 1,
            Err(_) => 2,
        });
        read.into_iter().next().transpose()
    }
}

#[derive(Debug)]
pub(crate) struct Property {
    pub checks: Checks,
    pub entry: String,
    /// `None` for a file that mixes properties, for which SV-COMP has no rules.
    pub rules: Option<frontend::Property>,
}

impl Property {
    /// Reads lines such as `CHECK( init(main()), LTL(G ! call(reach_error())) )`.
    pub(crate) fn read(path: &Path) -> Result<Property, Diagnostic> {
        let unsupported = |line: &str| {
            Diagnostic::new(format!("the property in `{}` is not supported", path.display()))
                .note(format!("it reads `{}`", line.trim()))
                .note("supported are unreach-call, no-overflow, valid-deref, valid-free, valid-memtrack, valid-memcleanup and termination")
        };
        let text = files::read(path)?;
        let (mut kinds, mut entry, mut all) = (Vec::new(), String::new(), Vec::new());
        let (mut derefs, mut frees, mut tracks, mut cleans_up) = Default::default();
        for line in text.lines().filter(|line| !line.trim().is_empty()) {
            let compact: String = line.split_whitespace().collect();
            let check = compact.strip_prefix("CHECK(init(").and_then(|c| c.strip_suffix("))"));
            let parts = check.and_then(|check| check.split_once("()),LTL("));
            let (function, formula) = parts.ok_or_else(|| unsupported(line))?;
            entry = function.into();
            match (formula, formula.strip_prefix("G!call(").and_then(|f| f.strip_suffix("())"))) {
                (_, Some(target)) => {
                    kinds.push(CheckKind::Assert);
                    all.push(frontend::Property::Unreachable(target.into()));
                }
                ("G!overflow", _) => {
                    kinds.push(CheckKind::Overflow);
                    all.push(frontend::Property::NoOverflow);
                }
                ("Gvalid-deref", _) => derefs = true,
                ("Gvalid-free", _) => frees = true,
                ("Gvalid-memtrack", _) => tracks = true,
                ("Gvalid-memcleanup", _) => cleans_up = true,
                ("Fend", _) => {
                    kinds.push(CheckKind::Termination);
                    all.push(frontend::Property::Termination);
                }
                _ => return Err(unsupported(line)),
            }
        }
        kinds.extend(derefs.then_some(CheckKind::Bounds));
        kinds.extend((derefs || frees).then_some(CheckKind::Pointer));
        kinds.extend((tracks || cleans_up).then_some(CheckKind::Leak));
        if derefs || frees || tracks || cleans_up {
            all.push(frontend::Property::MemorySafety { derefs, frees, tracks, cleans_up });
        }
        if kinds.is_empty() || (tracks || cleans_up) && all.len() > 1 {
            return Err(unsupported(&text));
        }
        let rules = all.pop().filter(|_| all.is_empty());
        Ok(Property { checks: kinds.into_iter().collect(), entry, rules })
    }
}
