//! Other people's signals, which lie beside the checkout with their right answers.

use std::path::{Path, PathBuf};

use serde_json::Value;

/// The folder of recordings. Without it a test is skipped, except in CI.
pub fn folder() -> Option<PathBuf> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../../shared/recordings");
    if !folder.is_dir() {
        assert!(std::env::var_os("CI").is_none(), "{} is missing", folder.display());
        eprintln!("skipped: {} is missing", folder.display());
        return None;
    }
    Some(folder)
}

/// Each recording of a profile, with its answer.
pub fn of_profile(profile: &str) -> Option<Vec<(PathBuf, Value)>> {
    let folder = folder()?;
    let all: Value =
        serde_json::from_slice(&std::fs::read(folder.join("expected.json")).unwrap()).unwrap();
    let answers =
        all["recordings"].as_array().unwrap().iter().filter(|answer| answer["profile"] == profile);
    let found: Vec<_> = answers
        .map(|answer| (folder.join(answer["file"].as_str().unwrap()), answer.clone()))
        .collect();
    assert!(!found.is_empty(), "no recording of {profile}");
    Some(found)
}
