//! `synth`: the size of the whole top level under Yosys, against the budget.

use std::fs;

use anyhow::{Context, Result, bail, ensure};
use chirpline_toolchain::{Program, process, sources};

/// The resources of an XC7Z020: the name, what the chip has, and what the design may use.
const RESOURCES: [(&str, f64, f64); 4] = [
    ("LUTs", 53_200.0, 42_500.0),
    ("flip-flops", 106_400.0, 85_000.0),
    ("DSP48E1", 220.0, 176.0),
    ("RAMB36", 140.0, 112.0),
];

/// How much of each of [`RESOURCES`] a design takes.
#[derive(Debug, Default, PartialEq)]
pub struct Size([f64; RESOURCES.len()]);

/// Runs Yosys, quietly. Its log and each module's figures stay in target/synth.
pub fn synthesise() -> Result<Size> {
    let output = sources::target_directory()?.join("synth");
    fs::create_dir_all(&output)?;
    let includes: String =
        sources::include_folders()?.iter().map(|path| format!("-I{path} ")).collect();
    // A module that is used many times is mapped once if the hierarchy stays until the count.
    let script = format!(
        "read_verilog -sv -defer {includes}{}; synth_xilinx -family xc7 -top chirpline_top; \
         flatten; opt_clean; check -assert; stat",
        sources::design()?.join(" "),
    );
    let log = output.join("yosys.log");
    let mut yosys = Program::YOSYS.command(["-q", "-p", &script, "-l"])?;
    yosys.arg(&log).current_dir(sources::root()?);
    process::run("Yosys", yosys)?;
    Size::from_log(&fs::read_to_string(&log)?).with_context(|| format!("in {}", log.display()))
}

impl Size {
    /// Adds up the cells in the last table of a log.
    fn from_log(log: &str) -> Result<Self> {
        let (_, table) = log.rsplit_once("=== chirpline_top ===").context("no table of cells")?;
        let mut size = Self::default();
        for line in table.lines() {
            // The count came to stand before the name in later versions of Yosys.
            let [first, second] = line.split_whitespace().collect::<Vec<_>>()[..] else { continue };
            let (cell, count): (_, u32) = match (first.parse(), second.parse()) {
                (_, Ok(count)) => (first, count),
                (Ok(count), _) => (second, count),
                _ => continue,
            };
            if cell.starts_with(char::is_lowercase) || cell == "$scopeinfo" {
                continue;
            }
            for (total, each) in size.0.iter_mut().zip(cost(cell)?) {
                *total += each * f64::from(count);
            }
        }
        ensure!(!size.0.contains(&0.0), "the design has been optimised away: {size:?}");
        Ok(size)
    }

    /// Prints the size, and fails if it is over the budget.
    pub fn report(&self) -> Result<()> {
        println!("{:<12}{:>9}{:>9}{:>13}", "XC7Z020", "used", "budget", "of the chip");
        let mut over = Vec::new();
        for ((name, chip, budget), used) in RESOURCES.into_iter().zip(self.0) {
            println!("{name:<12}{used:>9}{budget:>9}{:>11.0} %", 100.0 * used / chip);
            over.extend((used > budget).then_some(name));
        }
        ensure!(over.is_empty(), "the design is over its budget of {}", over.join(" and "));
        Ok(())
    }
}

/// What one cell takes. Each LUT counts whole, although Vivado packs many of them in pairs.
fn cost(cell: &str) -> Result<[f64; RESOURCES.len()]> {
    let luts = |count| [count, 0.0, 0.0, 0.0];
    Ok(match cell {
        "INV" | "LUT1" | "LUT2" | "LUT3" | "LUT4" | "LUT5" | "LUT6" => luts(1.0),
        "SRL16E" | "SRLC32E" | "RAM32X1S" | "RAM64X1S" => luts(1.0),
        "RAM32X1D" | "RAM64X1D" | "RAM128X1S" => luts(2.0),
        "RAM32M" | "RAM64M" | "RAM128X1D" | "RAM256X1S" => luts(4.0),
        "FDRE" | "FDSE" | "FDCE" | "FDPE" => [0.0, 1.0, 0.0, 0.0],
        "DSP48E1" => [0.0, 0.0, 1.0, 0.0],
        "RAMB18E1" => [0.0, 0.0, 0.0, 0.5],
        "RAMB36E1" => [0.0, 0.0, 0.0, 1.0],
        "BUFG" | "CARRY4" | "IBUF" | "MUXF7" | "MUXF8" | "OBUF" | "PS7" => luts(0.0),
        _ => bail!("the design holds a {cell}, which is a latch or has no known size"),
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    const CELLS: [(&str, u32); 6] =
        [("LUT6", 10), ("RAM64M", 2), ("FDRE", 7), ("DSP48E1", 3), ("RAMB18E1", 3), ("CARRY4", 9)];

    fn log(row: fn(&str, u32) -> String) -> String {
        let rows: Vec<String> = CELLS.iter().map(|&(cell, count)| row(cell, count)).collect();
        format!(
            "=== chirpline_top ===\n LUT2 99\n=== chirpline_top ===\n 34 cells\n{}\n",
            rows.join("\n")
        )
    }

    #[test]
    fn the_last_table_is_counted_in_either_layout() {
        for log in
            [log(|cell, n| format!("  {cell}  {n}")), log(|cell, n| format!("  {n}  {cell}"))]
        {
            assert_eq!(Size::from_log(&log).unwrap(), Size([18.0, 7.0, 3.0, 1.5]));
        }
    }

    #[test]
    fn a_latch_or_an_empty_design_is_refused() {
        assert!(Size::from_log(&(log(|cell, n| format!("{cell} {n}")) + "LDCE 1")).is_err());
        assert!(Size::from_log("=== chirpline_top ===\n PS7 1").is_err());
    }

    #[test]
    fn half_a_block_over_the_budget_fails() {
        assert!(Size([42_500.0, 85_000.0, 176.0, 112.0]).report().is_ok());
        assert!(Size([1.0, 1.0, 1.0, 112.5]).report().is_err());
    }
}
