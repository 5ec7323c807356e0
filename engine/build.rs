//! Finds a current Z3 to link: the folder that `VERIFY_Z3_DIR` names, or else the library from
//! Z3's official wheel, downloaded once into a folder that outlives the checkout.

use std::error::Error;
use std::path::{Path, PathBuf};
use std::process::{self, Command};
use std::{env, fs};

const VERSION: &str = "5.4.1.0";
const REQUIREMENTS: &str = "z3-requirements.txt";

type Result<T> = std::result::Result<T, Box<dyn Error>>;

fn main() {
    println!("cargo::rerun-if-env-changed=VERIFY_Z3_DIR");
    println!("cargo::rerun-if-changed={REQUIREMENTS}");
    if let Err(error) = link() {
        println!("cargo::error=cannot get Z3 {VERSION}: {error}");
        println!("cargo::error=install Python 3 with pip (on Debian: apt install python3-pip),");
        println!("cargo::error=or set VERIFY_Z3_DIR to a folder with libz3, 4.13.3 or later");
    }
}

fn link() -> Result<()> {
    let home = match env::var_os("VERIFY_Z3_DIR") {
        Some(folder) => fs::canonicalize(folder)?,
        None => installed()?,
    };
    // Cargo lets tests load libraries only from below `target`, hence the links.
    let out = PathBuf::from(env::var("OUT_DIR")?);
    let found = libraries(&home)?;
    if found.is_empty() {
        return Err(format!("{} holds no libz3", home.display()).into());
    }
    for library in found {
        let link = out.join(library.file_name().ok_or("a library has no name")?);
        let _ = fs::remove_file(&link);
        std::os::unix::fs::symlink(&library, link)?;
        println!("cargo::rerun-if-changed={}", library.display());
    }
    println!("cargo::rustc-link-search=native={}", out.display());
    println!("cargo::metadata=home={}", home.display());
    Ok(())
}

/// The lasting folder with the pinned library, filled on first use.
fn installed() -> Result<PathBuf> {
    let data = env::var_os("XDG_DATA_HOME")
        .map(PathBuf::from)
        .or_else(|| env::home_dir().map(|home| home.join(".local/share")))
        .ok_or("neither HOME nor XDG_DATA_HOME is set")?;
    let home = data.join(format!("verify/z3-{VERSION}"));
    if !home.exists() {
        let staging = data.join(format!("verify/download-{}", process::id()));
        fs::create_dir_all(&staging)?;
        let moved = download(&staging).and_then(|lib| Ok(fs::rename(lib, &home)?));
        fs::remove_dir_all(&staging)?;
        // A concurrent build may have got there first.
        if !home.exists() {
            moved?;
        }
    }
    Ok(home)
}

/// Unpacks the wheel below `staging` and returns its library folder.
fn download(staging: &Path) -> Result<PathBuf> {
    let pip =
        ["pip", "download", "--quiet", "--no-deps", "--only-binary=:all:", "--require-hashes"];
    run(Command::new("python3").arg("-m").args(pip).args(["-r", REQUIREMENTS, "-d"]).arg(staging))?;
    let wheel = fs::read_dir(staging)?.next().ok_or("pip downloaded nothing")??.path();
    run(Command::new("python3").args(["-m", "zipfile", "-e"]).arg(wheel).arg(staging))?;
    Ok(staging.join("z3/lib"))
}

fn libraries(folder: &Path) -> Result<Vec<PathBuf>> {
    let mut found = Vec::new();
    for entry in fs::read_dir(folder)? {
        let entry = entry?;
        if entry.file_name().to_string_lossy().starts_with("libz3.") {
            found.push(entry.path());
        }
    }
    Ok(found)
}

fn run(command: &mut Command) -> Result<()> {
    let output = command.output().map_err(|error| format!("python3 does not start: {error}"))?;
    if output.status.success() {
        return Ok(());
    }
    let complaint = String::from_utf8_lossy(&output.stderr);
    Err(complaint.lines().last().unwrap_or("python3 failed").into())
}
