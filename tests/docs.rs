//! Runs the examples in README.md and docs/*.md.
//!
//! A page's `sh`, `console` and `python` blocks run in order, in an empty folder that has copies of
//! README.md and docs/, with `chirpline` on the PATH. Its `rust` blocks are doctests. Words after a
//! block's language mark one that cannot run here.

use std::fs;
use std::os::unix::process::CommandExt;
use std::path::Path;
use std::process::{Command, Stdio};

use crate::boards::can_boot;
use crate::python::{Environment, root};
use crate::support::Desk;

const LANGUAGES_OF_DATA: [&str; 6] = ["text", "toml", "json", "csv", "systemverilog", "xml"];
/// A block with one of these is not run, but the flags of its `chirpline` lines are still checked.
const REASONS_NOT_TO_RUN: [&str; 5] =
    ["needs-hardware", "needs-vivado", "needs-input", "interactive", "slow"];
/// It runs only where Octave is installed.
const NEEDS_OCTAVE: &str = "needs-octave";
/// It must end with status 1.
const FAILS: &str = "fails";
const DOCTESTS: &str = concat!(
    include_str!("../host_tools/chirpline/src/doc_pages.rs"),
    include_str!("../host_tools/verilated/src/doc_pages.rs")
);

struct Example {
    /// The page and the line.
    place: String,
    language: String,
    marks: Vec<String>,
    text: String,
}

impl Example {
    fn has(&self, mark: &str) -> bool {
        self.marks.iter().any(|own| own == mark)
    }

    /// The commands of a shell block. In a `console` block the other lines only illustrate.
    fn script(&self) -> String {
        let joined = self.text.replace("\\\n", " ");
        let command =
            |line| if self.language == "sh" { Some(line) } else { str::strip_prefix(line, "$ ") };
        joined.lines().filter_map(command).collect::<Vec<_>>().join("\n")
    }

    /// A script that has the parser look at each `chirpline` line, and does none of its work.
    fn flag_check(&self) -> String {
        let script = self.script();
        let lines = script.lines().filter(|line| line.starts_with("chirpline "));
        let alone = lines.filter_map(|line| line.split(['|', '>', '&', '#', ';']).next());
        alone.map(|line| format!("{line} --help\n")).collect()
    }

    fn run(&self, desk: &Desk, python: &Environment) {
        let Self { place, language, text, .. } = self;
        let known = |mark: &String| {
            REASONS_NOT_TO_RUN.iter().chain(&[NEEDS_OCTAVE, FAILS]).any(|known| known == mark)
        };
        assert!(self.marks.iter().all(known), "{place}: unknown mark in {:?}", self.marks);
        let runs = !REASONS_NOT_TO_RUN.iter().any(|reason| self.has(reason));
        let (program, flag, source) = match language.as_str() {
            "sh" | "console" if runs => {
                ("bash", "-c", format!("set -eo pipefail\n{}", self.script()))
            }
            "sh" | "console" => ("bash", "-c", format!("set -e\n{}", self.flag_check())),
            "python" if runs => ("python3", "-c", text.clone()),
            "matlab" if Command::new("octave-cli").arg("--version").output().is_ok() => {
                ("octave-cli", "--eval", text.clone())
            }
            "matlab" if self.has(NEEDS_OCTAVE) => {
                return eprintln!("skipped: {place} needs Octave");
            }
            "python" => return,
            _ => {
                return assert!(
                    LANGUAGES_OF_DATA.contains(&language.as_str()),
                    "{place}: no test runs `{language}`"
                );
            }
        };
        let mut command = python.command(program, desk);
        command.args([flag, &source]);
        let (status, output) = run_as_group(command, &desk.path(".output"));
        assert_eq!(status, Some((runs && self.has(FAILS)).into()), "{place}\n{text}\n{output}");
    }
}

/// Runs `command`, and then ends whatever it left in the background.
fn run_as_group(mut command: Command, log: &Path) -> (Option<i32>, String) {
    let file = fs::File::create(log).unwrap();
    command.stdin(Stdio::null()).stdout(file.try_clone().unwrap()).stderr(file).process_group(0);
    let mut child = command.spawn().unwrap();
    let status = child.wait().unwrap();
    Command::new("bash").args(["-c", &format!("kill -- -{}", child.id())]).output().unwrap();
    (status.code(), String::from_utf8_lossy(&fs::read(log).unwrap()).into_owned())
}

fn pages() -> Vec<String> {
    let names = fs::read_dir(root().join("docs")).unwrap().map(|entry| entry.unwrap().file_name());
    let mut pages: Vec<_> = names.map(|name| format!("docs/{}", name.display())).collect();
    pages.push("README.md".into());
    pages.retain(|page| page.ends_with(".md") && root().join(page).exists());
    pages.sort();
    pages
}

fn examples(page: &str) -> Vec<Example> {
    let text = fs::read_to_string(root().join(page)).unwrap();
    let (mut lines, mut examples) = ((1..).zip(text.lines()), Vec::new());
    while let Some((number, line)) = lines.next() {
        let Some((indent, info)) =
            line.split_once("```").filter(|(before, _)| before.trim().is_empty())
        else {
            continue;
        };
        let mut words = info.split([' ', ',']).filter(|word| !word.is_empty()).map(String::from);
        let place = format!("{page}:{number}");
        let language = words.next().unwrap_or_else(|| panic!("{place}: name the block's language"));
        let body = lines.by_ref().map(|(_, line)| line).take_while(|line| line.trim() != "```");
        let text =
            body.map(|line| line.strip_prefix(indent).unwrap_or(line).to_owned() + "\n").collect();
        examples.push(Example { place, language, marks: words.collect(), text });
    }
    examples
}

#[test]
fn every_page_with_rust_is_a_doctest() {
    for page in pages() {
        for example in examples(&page).iter().filter(|example| example.language == "rust") {
            assert!(DOCTESTS.contains(&format!("/{page}\"")), "add {page} to doc_pages.rs");
            assert!(!example.has("ignore"), "{}: at least compile it, as no_run", example.place);
        }
    }
}

#[test]
fn every_example_runs() {
    let Some(python) = Environment::get().filter(|_| can_boot()) else { return };
    let only = std::env::var("CHIRPLINE_PAGE").unwrap_or_default();
    let mut failed = pages();
    failed.retain(|page| page.contains(&only));
    assert!(!failed.is_empty(), "no page has `{only}` in its name");
    failed.retain(|page| {
        let run = || {
            let desk = Desk::new();
            let mut copy = Command::new("cp");
            copy.args(["-R", "README.md", "docs"]).arg(desk.path("")).current_dir(root());
            assert!(copy.status().unwrap().success());
            let others = examples(page).into_iter().filter(|example| example.language != "rust");
            others.for_each(|example| example.run(&desk, python));
        };
        std::panic::catch_unwind(run).is_err()
    });
    assert!(failed.is_empty(), "examples failed in {failed:?}");
}
