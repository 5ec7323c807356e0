//! Finds a current Z3 to link: the folder that `VERIFY_Z3_DIR` names, or else the library from
//! Z3's official wheel, downloaded once into a folder that outlives the checkout.

use std::error::Error;
use std::path::{Path, PathBuf};
use std::process::{self, Command};
use std::{env, fs};

const VERSION: &str = "5.4.1.0";
const REQUIREMENTS: &str = "z3-requirements.txt";

const OWN_Z3: &str = "or set VERIFY_Z3_DIR to a folder with libz3.so, 4.13.3 or later";

/// An error says what went wrong, and on further lines what to do about it.
type Result<T> = std::result::Result<T, Box<dyn Error>>;

fn main() {
    println!("cargo::rerun-if-env-changed=VERIFY_Z3_DIR");
    println!("cargo::rerun-if-changed={REQUIREMENTS}");
    if let Err(error) = link() {
        format!("cannot get Z3: {error}").lines().for_each(|line| println!("cargo::error={line}"));
    }
}

fn link() -> Result<()> {
    let home = match env::var_os("VERIFY_Z3_DIR").filter(|folder| !folder.is_empty()) {
        Some(folder) => fs::canonicalize(&folder)
            .map_err(|error| format!("VERIFY_Z3_DIR names {}: {error}", folder.display()))?,
        None => installed()?,
    };
    // Cargo lets tests load libraries only from below `target`, hence the links.
    let out = PathBuf::from(env::var("OUT_DIR")?);
    let found = libraries(&home);
    if !can_link(&found) {
        return Err(format!("{} holds no libz3.so", home.display()).into());
    }
    for library in found {
        let link = out.join(library.file_name().ok_or("a library has no name")?);
        let _ = fs::remove_file(&link);
        std::os::unix::fs::symlink(&library, link)?;
        println!("cargo::rerun-if-changed={}", library.display());
    }
    // The bindings ask for the C++ library by a name that only g++ installs. Z3 loads it by itself,
    // so an empty linker script will do.
    fs::write(out.join("libstdc++.so"), "/* Nothing. */\n")?;
    println!("cargo::rustc-link-search=native={}", out.display());
    println!("cargo::metadata=home={}", home.display());
    Ok(())
}

/// The lasting folder with the pinned library, which is filled if anything is missing from it.
fn installed() -> Result<PathBuf> {
    let unusable = |why: String| {
        format!(
            "{why}\nset XDG_DATA_HOME to the full path of a folder that you may write in,\n{OWN_Z3}"
        )
    };
    // The XDG specification has a path ignored if it is empty or relative.
    let own = env::var_os("XDG_DATA_HOME").map(PathBuf::from).filter(|own| own.is_absolute());
    let usual =
        env::home_dir().filter(|home| home.is_absolute()).map(|home| home.join(".local/share"));
    let data =
        own.or(usual).ok_or_else(|| unusable("there is no home folder".into()))?.join("verify");
    let home = data.join(format!("z3-{VERSION}"));
    if is_complete(&home) {
        return Ok(home);
    }
    let unwritable = |error| unusable(format!("{} cannot be written: {error}", data.display()));
    let staging = data.join(format!("download-{}", process::id()));
    fs::create_dir_all(&staging).and_then(|()| fs::create_dir_all(&home)).map_err(unwritable)?;
    // Each file arrives whole, even if a concurrent build does the same.
    let install =
        |file: PathBuf| fs::rename(&file, home.join(file.file_name().unwrap_or_default()));
    let result = download(&staging).and_then(|lib| {
        Ok(libraries(&lib).into_iter().try_for_each(install).map_err(unwritable)?)
    });
    _ = fs::remove_dir_all(&staging);
    result.map(|()| home)
}

/// On Linux the wheel has the library under one name for linking and one for loading.
fn is_complete(home: &Path) -> bool {
    libraries(home).len() >= 2 || home.join("libz3.dylib").exists()
}

fn can_link(libraries: &[PathBuf]) -> bool {
    libraries.iter().any(|own| own.ends_with("libz3.so") || own.ends_with("libz3.dylib"))
}

/// Unpacks the wheel below `staging` and returns its library folder.
fn download(staging: &Path) -> Result<PathBuf> {
    python(&["pip", "--version"], None).map_err(|why| {
        format!("{why}\ninstall Python 3 with pip (on Debian: apt install python3-pip),\n{OWN_Z3}")
    })?;
    let only = ["--no-deps", "--only-binary=:all:", "--require-hashes", "-r", REQUIREMENTS];
    python(&[&["pip", "download", "--quiet"], &only[..], &["-d"]].concat(), Some(staging)).map_err(|why| {
        format!(
            "{why}\ncheck that pip reaches its index, and that glibc is 2.27 or later, or 2.38 on \
             ARM64, as the wheel of Z3 {VERSION} needs;\n{OWN_Z3}"
        )
    })?;
    let wheel = fs::read_dir(staging)?.next().ok_or("pip downloaded nothing")??.path();
    python(&["zipfile", "-e", &wheel.to_string_lossy()], Some(staging))?;
    Ok(staging.join("z3/lib"))
}

fn libraries(folder: &Path) -> Vec<PathBuf> {
    let entries = fs::read_dir(folder).into_iter().flatten().flatten();
    let is_library =
        |entry: &fs::DirEntry| entry.file_name().to_string_lossy().starts_with("libz3.");
    entries.filter(is_library).map(|entry| entry.path()).collect()
}

/// Runs a module with its arguments, and gives its last complaint if it fails.
fn python(module: &[&str], folder: Option<&Path>) -> Result<()> {
    let output = Command::new("python3").arg("-m").args(module).args(folder).output();
    let output = output.map_err(|error| format!("python3 does not start: {error}"))?;
    if output.status.success() {
        return Ok(());
    }
    let complaint = String::from_utf8_lossy(&output.stderr);
    let mut lines =
        complaint.lines().filter(|line| !line.is_empty() && !line.starts_with("[notice]"));
    Err(lines.next_back().unwrap_or("python3 failed").into())
}
