//! Any bytes, in any format, give finite samples or an error. The first byte chooses the format.
//!
//! Where a checksum would stop a mutation, the input is the contents and is packed here. The seeds
//! are what NumPy, SciPy and the sigmf package write, so CHIRPLINE_PYTHON must have those.
#![no_main]

use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::LazyLock;

use chirpline_fuzz::{folder, sow};
use chirpline_samples::{Format, Reader, Result};
use flate2::Compression;
use flate2::write::ZlibEncoder;
use libfuzzer_sys::fuzz_target;

static SCRATCH: LazyLock<PathBuf> = LazyLock::new(|| folder("target/sample_files"));

/// The choices after those of `Format::ALL`. A SigMF recording is its metadata, a zero, its data.
const SIGMF_PAIR: u8 = Format::ALL.len() as u8;
const SIGMF_ARCHIVE: u8 = SIGMF_PAIR + 1;
const DEFLATED_MAT: u8 = SIGMF_PAIR + 2;
const CHOICES: u8 = SIGMF_PAIR + 3;

const MAT_HEADER_BYTES: usize = 128;

const TEXTS: [&str; 6] = [
    "sep=;\r\nCapture 7;\r\n\r\n\"I\";\"Q\"\r\nV;V\r\n0,5;-0,25;\r\n-1;1,5E-3;\r\n",
    "time (s),rx_i,rx_q,note\n0.1,0.5,-0.25,start # first\n% a remark\n0.2,-1,0,\n",
    ",0\n0,(0.5-0.25j)\n1,(-1+0j)\n2,0.125j\n",
    "x =\n\n   0.5000 - 0.2500i\n  \u{2212}1.0000 + j*0.1\n",
    "[0.5 - 0.25i  -1 + 0i  0 + 0.125i]\n",
    "magnitude|phase\n1.234|567\n#N/A|(0.25)\n",
];

const METADATA: &str = r#"{"global":{"core:datatype":"ci32_le","core:dataset":"signal.sigmf-data",
"core:num_channels":1,"core:offset":2,"core:trailing_bytes":3,"core:metadata_only":false,
"sdrangel:rx_bits":24},"captures":[{"core:sample_start":2,"core:header_bytes":5},
{"core:sample_start":3,"core:header_bytes":8}]}"#;

fuzz_target!(init: write_seeds(), |input: &[u8]| {
    if let Err(error) = read(input) {
        assert!(!error.to_string().is_empty());
    }
});

fn read(input: &[u8]) -> Result<()> {
    let Some((&choice, bytes)) = input.split_first() else { return Ok(()) };
    let mut reader = Reader::open(&store(choice % CHOICES, bytes), None)?;
    let samples = reader.read_to_end()?;
    assert!(!samples.is_empty() && samples.iter().all(|x| x.is_finite()));
    assert!(reader.total_samples().is_none_or(|total| total == samples.len() as u64));
    assert!(reader.sample_rate().is_none_or(|rate| rate.is_finite() && rate > 0.0));
    Ok(())
}

fn store(choice: u8, bytes: &[u8]) -> PathBuf {
    let save = |extension: &str, bytes: &[u8]| {
        let path = SCRATCH.join("signal").with_extension(extension);
        // Some file systems wait for the disk when a file is truncated and written again.
        fs::remove_file(&path).ok();
        fs::write(&path, bytes).unwrap();
        path
    };
    let mut halves = bytes.splitn(2, |&byte| byte == 0);
    let (meta, data) = (halves.next().unwrap_or_default(), halves.next().unwrap_or_default());
    match choice {
        SIGMF_PAIR => {
            save("sigmf-data", data);
            save("sigmf-meta", meta)
        }
        SIGMF_ARCHIVE => save("sigmf", &archived(meta, data)),
        DEFLATED_MAT => save("mat", &deflated(bytes)),
        _ => save(Format::ALL[usize::from(choice)].extensions()[0], bytes),
    }
}

fn archived(meta: &[u8], data: &[u8]) -> Vec<u8> {
    let mut archive = tar::Builder::new(Vec::new());
    for (name, bytes) in [("a/signal.sigmf-meta", meta), ("a/signal.sigmf-data", data)] {
        let mut header = tar::Header::new_ustar();
        header.set_size(bytes.len() as u64);
        archive.append_data(&mut header, name, bytes).unwrap();
    }
    archive.into_inner().unwrap()
}

/// A little-endian MATLAB 6 file as version 7, which deflates each element.
fn deflated(bytes: &[u8]) -> Vec<u8> {
    const COMPRESSED: u32 = 15;
    let (header, mut rest) = bytes.split_at(bytes.len().min(MAT_HEADER_BYTES));
    let mut file = header.to_vec();
    while let Some(&[_, _, _, _, length @ ..]) = rest.first_chunk::<8>() {
        let element;
        (element, rest) = rest.split_at(rest.len().min(8 + u32::from_le_bytes(length) as usize));
        let mut encoder = ZlibEncoder::new(Vec::new(), Compression::none());
        encoder.write_all(element).unwrap();
        let packed = encoder.finish().unwrap();
        file.extend([COMPRESSED, packed.len() as u32].map(u32::to_le_bytes).as_flattened());
        file.extend(packed);
    }
    file
}

fn write_seeds() {
    let choice = |format| Format::ALL.iter().position(|&known| known == format).unwrap() as u8;
    let seed = |choice: u8, bytes: &[u8]| [&[choice], bytes].concat();
    let mut sound = Vec::new();
    for path in files_of_the_peers() {
        let (bytes, format) = (fs::read(&path).unwrap(), Format::of_path(&path).unwrap());
        match path.extension().unwrap().to_str().unwrap() {
            "sigmf-data" => {}
            "sigmf-meta" => {
                let data = fs::read(path.with_extension("sigmf-data")).unwrap();
                let both = [bytes, data].join(&0);
                sound.extend([SIGMF_PAIR, SIGMF_ARCHIVE].map(|choice| seed(choice, &both)));
            }
            _ if path.to_string_lossy().contains("_v6_") => {
                sound.extend([choice(format), DEFLATED_MAT].map(|choice| seed(choice, &bytes)));
            }
            _ => sound.push(seed(choice(format), &bytes)),
        }
    }
    sound.push(seed(SIGMF_PAIR, &[METADATA.as_bytes(), &[1; 32]].join(&0)));
    sound.push(seed(choice(Format::Wav), &rf64()));
    sound.iter().for_each(|seed| read(seed).unwrap());

    let utf_16 =
        ["\u{feff}", TEXTS[0]].concat().encode_utf16().flat_map(u16::to_le_bytes).collect();
    let texts = TEXTS.map(Vec::from).into_iter().chain([utf_16, "1,2\n".repeat(1100).into()]);
    sound.extend(texts.map(|text| seed(choice(Format::Csv), &text)));
    sound.push(seed(choice(Format::Cs8), &[7; 10_000]));
    sow("sample_files", sound);
}

fn files_of_the_peers() -> Vec<PathBuf> {
    let peers = SCRATCH.join("peers");
    fs::remove_dir_all(&peers).ok();
    fs::create_dir(&peers).unwrap();
    let script =
        Path::new(env!("CARGO_MANIFEST_DIR")).join("../../host_tools/samples/tests/peers.py");
    let mut python = Command::new(std::env::var_os("CHIRPLINE_PYTHON").unwrap_or("python3".into()));
    assert!(python.arg(script).arg("seeds").arg(&peers).status().unwrap().success());
    let mut files: Vec<_> = peers.read_dir().unwrap().map(|entry| entry.unwrap().path()).collect();
    files.sort();
    files
}

/// Two samples under the long header and the extensible format, which SciPy does not write.
fn rf64() -> Vec<u8> {
    let words =
        |words: &[u32]| words.iter().flat_map(|word| word.to_le_bytes()).collect::<Vec<_>>();
    let format =
        [40, 2 << 16 | 0xFFFE, 48_000, 192_000, 16 << 16 | 4, 16 << 16 | 22, 3, 1, 0, 0, 0];
    [
        b"RF64\xFF\xFF\xFF\xFFWAVEds64".to_vec(),
        words(&[28, 104, 0, 8, 0, 2, 0, 0]),
        b"fmt ".to_vec(),
        words(&format),
        b"data\xFF\xFF\xFF\xFF12345678".to_vec(),
    ]
    .concat()
}
