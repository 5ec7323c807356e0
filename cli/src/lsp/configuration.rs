//! The client's settings.

use std::env;
use std::ffi::OsString;
use std::time::Duration;

use clap::Parser;
use serde::Deserialize;
use serde_json::Value;

use crate::args::Args;

/// Someone who is typing will not wait for a minute.
const DEFAULTS: [&str; 2] = ["--timeout", "10"];
const DELAY_MILLISECONDS: u32 = 300;

pub(super) struct Configuration {
    /// The command line of a worker: the settings, which outrank the server's own.
    pub arguments: Vec<OsString>,
    /// The pause after an edit.
    pub delay: Duration,
    /// How many workers may verify at a time.
    pub jobs: usize,
}

#[derive(Default, Deserialize)]
#[serde(default)]
struct Settings {
    arguments: Vec<String>,
    delay: Option<u32>,
}

impl Configuration {
    /// Some clients send the section `verify`, and others an object that holds it.
    pub(super) fn read(settings: &Value) -> Result<Configuration, String> {
        let section = settings.get("verify").unwrap_or(settings);
        let Settings { arguments, delay } =
            Option::deserialize(section).map_err(|error| error.to_string())?.unwrap_or_default();
        let own = DEFAULTS.map(OsString::from).into_iter().chain(env::args_os().skip(1));
        let arguments: Vec<_> = own.chain(arguments.into_iter().map(OsString::from)).collect();
        let args = Args::try_parse_from(["verify".into()].iter().chain(&arguments));
        let first_line = |error: clap::Error| {
            error.to_string().lines().next().unwrap_or_default().replacen("error: ", "", 1)
        };
        let delay = Duration::from_millis(delay.unwrap_or(DELAY_MILLISECONDS).into());
        Ok(Configuration { jobs: args.map_err(first_line)?.jobs(), arguments, delay })
    }
}
