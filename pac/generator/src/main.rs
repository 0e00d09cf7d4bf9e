//! Regenerates the files of the checkout that this program was built from.

use std::path::Path;

fn main() -> anyhow::Result<()> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("../..");
    for path in chirpline_pac_generator::generate(&root)? {
        println!("wrote {path}");
    }
    Ok(())
}
