//! Tells the binary where Z3 is: beside it in an archive, or where the engine's build put it.

use std::env;

fn main() {
    let apple = env::var("CARGO_CFG_TARGET_VENDOR").is_ok_and(|vendor| vendor == "apple");
    let origin = if apple { "@executable_path" } else { "$ORIGIN" };
    println!("cargo::rustc-link-arg=-Wl,-rpath,{origin}/../lib/verify");
    if let Ok(home) = env::var("DEP_VERIFY_Z3_HOME") {
        println!("cargo::rustc-link-arg=-Wl,-rpath,{home}");
    }
}
