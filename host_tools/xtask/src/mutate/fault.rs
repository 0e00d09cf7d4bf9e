//! The list of faults.

use anyhow::{Result, ensure};
use serde::Deserialize;

/// One small mistake in one file.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Fault {
    pub name: String,
    pub file: String,
    right: String,
    wrong: String,
    /// The arguments of the `cargo test` that is likeliest to catch it.
    pub hint: String,
}

impl Fault {
    pub fn all() -> Result<Vec<Self>> {
        #[derive(Deserialize)]
        struct List {
            fault: Vec<Fault>,
        }
        Ok(toml::from_str::<List>(include_str!("faults.toml"))?.fault)
    }

    /// The file's `text` with the mistake made.
    pub fn planted_in(&self, text: &str) -> Result<String> {
        let Self { name, file, right, wrong, .. } = self;
        let places = text.matches(right).count();
        ensure!(places == 1, "{file} holds `{right}` {places} times, so {name} needs a new place");
        Ok(text.replacen(right, wrong, 1))
    }

    /// Whether the file is compiled only once a test runs, which would take a typo for a catch.
    pub fn is_outside_the_host_build(&self) -> bool {
        ["bitstream/", "firmware/app/", "firmware/neon/"]
            .iter()
            .any(|folder| self.file.starts_with(folder))
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use chirpline_toolchain::sources;

    use super::*;

    #[test]
    fn each_fault_has_one_place_and_a_name_of_its_own() {
        let (faults, mut names) = (Fault::all().unwrap(), BTreeSet::new());
        for fault in &faults {
            let text = std::fs::read_to_string(sources::root().unwrap().join(&fault.file)).unwrap();
            assert_ne!(fault.planted_in(&text).unwrap(), text, "{}", fault.name);
            assert!(names.insert(&fault.name), "{} is listed twice", fault.name);
        }
    }
}
