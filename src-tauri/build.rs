//! Builds the front end too, so that `cargo run` and `cargo install` need no other tool.

mod frontend_dist;

use std::error::Error;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

const WASM: &str = "wasm32-unknown-unknown";
/// Debian's `rustc-web` can build the standard library for WebAssembly where rustup cannot fetch it.
const DEBIAN_RUSTC: &str = "/usr/bin/rustc";
const DEBIAN_CARGO: &str = "/usr/bin/cargo";

type Outcome<T> = Result<T, Box<dyn Error>>;

fn main() -> Outcome<()> {
    for input in [
        "ui",
        "crates/api",
        "crates/rules",
        "crates/screen-state",
        "storefront/endcap.js",
        "icons",
        "Cargo.lock",
    ] {
        println!("cargo::rerun-if-changed={input}");
    }
    let out = PathBuf::from(env::var("OUT_DIR")?);
    let dist = out.join("dist");
    let mut bindgen = wasm_bindgen_cli_support::Bindgen::new();
    bindgen.input_path(compile(&out)?).web(true)?.typescript(false).out_name("endcap").generate(&dist)?;
    for (from, to) in
        [("ui/index.html", "index.html"), ("ui/start.js", "start.js"), ("icons/icon.svg", "icon.svg")]
    {
        fs::copy(from, dist.join(to))?;
    }
    let mut styles = fs::read_to_string("ui/tokens.css")? + &fs::read_to_string("ui/base.css")?;
    for folder in ["ui/src/widgets", "ui/src/screens"] {
        append_styles(Path::new(folder), &mut styles)?;
    }
    fs::write(dist.join("endcap.css"), styles)?;

    println!("cargo::rustc-env=TAURI_CONFIG={}", frontend_dist::config_for(&dist)?);
    // For the tests that serve the screens to Chromium.
    println!("cargo::rustc-env=ENDCAP_SCREENS={}", dist.display());
    // There is no such folder. With no pattern Tauri has Cargo watch it, and so build again on every run.
    Ok(tauri_build::try_build(tauri_build::Attributes::new().capabilities_path_pattern("capabilities/*"))?)
}

fn compile(out: &Path) -> Outcome<PathBuf> {
    let profile = if env::var("PROFILE")? == "release" { "ui-release" } else { "ui-dev" };
    // Not in OUT_DIR itself, which differs between building, testing and clippy. The outer cargo holds its own folder's lock.
    let target_dir = out.ancestors().nth(3).ok_or("OUT_DIR is not in a target folder")?.join("ui");

    let (rustc, cargo) = (env::var("RUSTC")?, env::var("CARGO")?);
    let libraries = Command::new(&rustc).args(["--print", "target-libdir", "--target", WASM]).output()?;
    let has_target = Path::new(String::from_utf8(libraries.stdout)?.trim()).exists();
    if !has_target && !Path::new(DEBIAN_CARGO).exists() {
        return Err(format!(
            "the screens need Rust's WebAssembly target: run `rustup target add {WASM}` or scripts/setup"
        )
        .into());
    }

    let mut build = Command::new(if has_target { &cargo } else { DEBIAN_CARGO });
    for (name, _) in env::vars_os() {
        let text = name.to_string_lossy();
        let is_outer = text.starts_with("CARGO") || text.starts_with("RUSTC") || text == "LD_LIBRARY_PATH";
        let is_shared = ["CARGO_HOME", "CARGO_NET_", "CARGO_HTTP_", "CARGO_REGISTR", "CARGO_MAKEFLAGS"]
            .iter()
            .any(|kept| text.starts_with(kept));
        if is_outer && !is_shared {
            build.env_remove(name);
        }
    }
    build.args(["build", "--locked", "--package", "endcap-ui", "--target", WASM, "--profile", profile]);
    // Leptos compiles several times faster when components do not nest their types.
    build.arg("--target-dir").arg(&target_dir).env("RUSTFLAGS", "--cfg erase_components");
    if has_target {
        build.env("RUSTC", rustc);
    } else {
        build.env("RUSTC", DEBIAN_RUSTC).env("RUSTC_BOOTSTRAP", "1").arg("-Zbuild-std=std,panic_abort");
    }
    if !build.status()?.success() {
        return Err("the screens did not compile".into());
    }
    Ok(target_dir.join(WASM).join(profile).join("endcap-ui.wasm"))
}

/// Each widget and screen keeps its styles beside its code.
fn append_styles(folder: &Path, styles: &mut String) -> Outcome<()> {
    let mut paths = fs::read_dir(folder)?.map(|entry| Ok(entry?.path())).collect::<Outcome<Vec<_>>>()?;
    paths.sort();
    for path in paths {
        if path.is_dir() {
            append_styles(&path, styles)?;
        } else if path.extension().is_some_and(|extension| extension == "css") {
            *styles += &fs::read_to_string(path)?;
        }
    }
    Ok(())
}
