//! Tells the binary where Z3 is: beside it in an archive, or where the engine's build put it.
//! Where it can, it also writes the stubs with which `src/z3.rs` loads the library.

use std::path::Path;
use std::process::Command;
use std::{env, fs};

fn main() {
    let target = |key| env::var(format!("CARGO_CFG_TARGET_{key}")).unwrap_or_default();
    let origin = if target("VENDOR") == "apple" { "@executable_path" } else { "$ORIGIN" };
    println!("cargo::rerun-if-changed=build.rs");
    println!("cargo::rustc-check-cfg=cfg(z3_stubs)");
    println!("cargo::rustc-link-arg=-Wl,-rpath,{origin}/../lib/verify");
    let Ok(home) = env::var("DEP_VERIFY_Z3_HOME") else { return };
    println!("cargo::rustc-link-arg=-Wl,-rpath,{home}");
    println!("cargo::rustc-env=Z3_HOME={home}");

    // Without stubs, the library is linked as usual.
    if let (Some(stubs), Some(out)) =
        (stubs(Path::new(&home), &target("ARCH")), env::var_os("OUT_DIR"))
        && fs::write(Path::new(&out).join("stubs.rs"), stubs).is_ok()
    {
        println!("cargo::rustc-cfg=z3_stubs");
    }
}

fn stubs(home: &Path, architecture: &str) -> Option<String> {
    let jump = match architecture {
        "x86_64" => "jmp qword ptr [rip + {table} + SLOT]",
        "aarch64" => "adrp x16, {table} + SLOT; ldr x16, [x16, :lo12:{table} + SLOT]; br x16",
        _ => return None,
    };
    let mut readelf = Command::new("readelf");
    readelf
        .args(["--wide", "--dynamic", "--dyn-syms"])
        .arg(home.join("libz3.so"))
        .env("LC_ALL", "C");
    let listing = String::from_utf8(readelf.output().ok()?.stdout).ok()?;
    let (library, _) = listing.split_once("Library soname: [")?.1.split_once(']')?;
    let names = listing.lines().filter_map(|line| line.split_whitespace().last());
    let functions: Vec<_> = names.filter(|name| name.starts_with("Z3_")).collect();

    let stub = |(slot, name): (usize, &&str)| {
        let jump = jump.replace("SLOT", &(8 * slot).to_string());
        format!("\".globl {name}; .hidden {name}; .p2align 2; {name}: {jump}\",\n")
    };
    let stubs: String = functions.iter().enumerate().map(stub).collect();
    let names: String = functions.iter().map(|name| format!("c{name:?}, ")).collect();
    Some(format!(
        "const LIBRARY: &CStr = c{library:?};\nconst FUNCTIONS: &[&CStr] = &[{names}];\n\
         std::arch::global_asm!({stubs} table = sym TABLE);\n"
    ))
}
