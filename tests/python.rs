//! The Python package, as a wheel in a fresh environment outside the checkout.

use std::env;
use std::ffi::OsStr;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::LazyLock;

use crate::support::Desk;

pub fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).ancestors().nth(2).unwrap()
}

#[track_caller]
fn run(command: &mut Command) -> String {
    let output = command.output().unwrap();
    let [stdout, stderr] =
        [&output.stdout, &output.stderr].map(|text| String::from_utf8_lossy(text));
    assert!(output.status.success(), "{command:?}\n{stdout}{stderr}");
    stdout.into_owned()
}

/// The interpreter that has the packages of host_tools/xtask/requirements.txt.
fn tools() -> Option<PathBuf> {
    let python = PathBuf::from(env::var_os("CHIRPLINE_PYTHON").unwrap_or("python3".into()));
    let probe = "import importlib.util as u; assert all(map(u.find_spec, ['maturin', 'matplotlib', 'pytest']))";
    if Command::new(&python).args(["-c", probe]).output().is_ok_and(|run| run.status.success()) {
        return Some(python);
    }
    let missing = "python3 or CHIRPLINE_PYTHON with maturin, matplotlib and pytest";
    assert!(env::var_os("CI").is_none(), "cannot find {missing}");
    eprintln!("skipped: cannot find {missing}");
    None
}

fn build_wheel(tools: &Path, folder: &Path) -> PathBuf {
    let mut maturin = Command::new(tools);
    maturin.args(["-m", "maturin", "build", "--profile", "dev", "--compatibility", "linux"]);
    maturin.args(["--features", "extension,as-tested", "--out"]).arg(folder);
    run(maturin.current_dir(root().join("host_tools/python")));
    fs::read_dir(folder).unwrap().next().unwrap().unwrap().path()
}

/// A virtual environment with the package in it. It borrows NumPy and the rest from the tools'.
pub struct Environment(PathBuf);

impl Environment {
    /// The one with the wheel of this checkout or CHIRPLINE_WHEEL, or `None` if the test must be skipped.
    pub fn get() -> Option<&'static Self> {
        static SHARED: LazyLock<Option<Environment>> = LazyLock::new(|| {
            let tools = tools()?;
            // A static is never dropped, so each run reuses the folder of the last.
            let checkout = root().to_string_lossy().replace('/', "-");
            let folder = env::temp_dir().join(format!("chirpline-wheel{checkout}"));
            fs::remove_dir_all(&folder).ok();
            let wheel = env::var_os("CHIRPLINE_WHEEL")
                .map_or_else(|| build_wheel(&tools, &folder), Into::into);
            assert!(wheel.to_string_lossy().contains("-abi3-"), "{wheel:?}");
            Some(Environment::new(&tools, &folder.join("environment"), wheel.as_ref()))
        });
        SHARED.as_ref()
    }

    fn new(tools: &Path, folder: &Path, package: &OsStr) -> Self {
        run(Command::new(tools).args(["-m", "venv", "--without-pip"]).arg(folder));
        let python = folder.join("bin/python3");
        let mut pip = Command::new(tools);
        run(pip
            .args(["-m", "pip", "--python"])
            .arg(&python)
            .args(["install", "--no-deps"])
            .arg(package));
        let packages = |python: &Path| {
            run(Command::new(python)
                .args(["-c", "import site; print(*site.getsitepackages()[:1])"]))
        };
        fs::write(Path::new(packages(&python).trim()).join("tools.pth"), packages(tools)).unwrap();
        Self(folder.join("bin"))
    }

    /// A program at `desk`, with this environment and `chirpline` first on its PATH.
    pub fn command(&self, program: &str, desk: &Desk) -> Command {
        let own = [self.0.clone(), Path::new(env!("CARGO_BIN_EXE_chirpline")).with_file_name("")];
        let rest = env::var_os("PATH").unwrap_or_default();
        let path = env::join_paths(own.into_iter().chain(env::split_paths(&rest))).unwrap();
        let mut command = Command::new(program);
        command.current_dir(desk.path("")).env("PATH", path).env_remove("CHIRPLINE_BOARD");
        command.env("MPLBACKEND", "agg").env("XDG_STATE_HOME", desk.path(".state"));
        command
    }

    fn pass_the_packages_tests(&self) {
        let desk = Desk::new();
        desk.write("test_package.py", include_str!("../host_tools/python/tests/test_package.py"));
        run(self.command("python3", &desk).args(["-m", "pytest", "-q"]));
    }
}

#[test]
fn the_wheel_agrees_with_numpy_and_the_command_line() {
    Environment::get().into_iter().for_each(Environment::pass_the_packages_tests);
}

#[test]
#[ignore = "a release build of the last commit"]
fn pip_installs_the_same_from_git() {
    let Some(tools) = tools() else { return };
    let desk = Desk::new();
    let url = format!("git+file://{}#subdirectory=host_tools/python", root().display());
    let environment = Environment::new(&tools, &desk.path("environment"), url.as_ref());
    environment.pass_the_packages_tests();
    let example = root().join("docs/examples/ofdm_against_ocdm.py");
    run(environment.command("python3", &desk).arg(example).arg("ber.png"));
    assert!(desk.read("ber.png").starts_with(b"\x89PNG"));
}
