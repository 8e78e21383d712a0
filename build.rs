//! Generates the C header into `OUT_DIR`, and gives the shared library its versioned name.

use std::env;
use std::error::Error;
use std::path::Path;

fn main() -> Result<(), Box<dyn Error>> {
    println!("cargo::rerun-if-changed=src/ffi");
    println!("cargo::rerun-if-changed=cbindgen.toml");
    let config = cbindgen::Config::from_file("cbindgen.toml")?;
    let header = Path::new(&env::var("OUT_DIR")?).join("terrainguard.h");
    cbindgen::Builder::new().with_config(config).with_src("src/ffi/mod.rs").generate()?.write_to_file(&header);

    let text = std::fs::read_to_string(&header)?;
    let abi = text.lines().find_map(|line| line.strip_prefix("#define TGUARD_ABI_VERSION ")).ok_or("no ABI version")?;
    if env::var("CARGO_CFG_TARGET_VENDOR")? == "apple" {
        println!("cargo::rustc-link-arg-cdylib=-Wl,-install_name,@rpath/libterrainguard.{abi}.dylib");
    } else if env::var("CARGO_CFG_TARGET_FAMILY").is_ok_and(|family| family == "unix") {
        println!("cargo::rustc-link-arg-cdylib=-Wl,-soname,libterrainguard.so.{abi}");
    }
    Ok(())
}
