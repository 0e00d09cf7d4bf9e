//! Converts a sample file to another format: `convert IN OUT [IN_FORMAT [OUT_FORMAT]]`.

use std::path::Path;
use std::process::ExitCode;

use chirpline_samples::{Format, Reader, Result, Writer, refuse_overwrite};

fn main() -> ExitCode {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let formats: Result<Vec<Format>, _> = arguments.iter().skip(2).map(|f| f.parse()).collect();
    let ([input, output, ..], Ok(formats)) = (&arguments[..], formats) else {
        eprintln!("usage: convert IN OUT [IN_FORMAT [OUT_FORMAT]]");
        return ExitCode::from(2);
    };
    match convert(input.as_ref(), output.as_ref(), &formats) {
        Err(error) if !error.is_broken_pipe() => {
            eprintln!("error: {error}");
            error.help().inspect(|help| eprintln!(" help: {help}"));
            ExitCode::from(2)
        }
        _ => ExitCode::SUCCESS,
    }
}

fn convert(input: &Path, output: &Path, formats: &[Format]) -> Result<()> {
    refuse_overwrite(&[input], &[output])?;
    let mut reader = Reader::open(input, formats.first().copied())?;
    let mut writer = Writer::create(output, formats.get(1).copied(), reader.sample_rate())?;
    let mut block = Vec::new();
    while reader.read(&mut block, 4096)? > 0 {
        writer.write(&block)?;
        block.clear();
    }
    writer.finish()
}
