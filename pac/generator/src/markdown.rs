//! The reference page.

use std::fmt::Write;

use anyhow::Result;
use svd_parser::svd::Access;

use crate::NOTICE;
use crate::layout::{Block, Layout};

pub fn reference(layout: &Layout) -> Result<String> {
    let Layout { fabric, descriptor, interrupt } = layout;
    let mut out = format!("<!-- {NOTICE} -->\n# Registers and descriptors\n\n");
    writeln!(out, "[The fabric](fabric.md) says how they are used.\n\n## Registers\n")?;
    writeln!(out, "{}", fabric.description)?;
    writeln!(out, "The base address is {:#x} and the interrupt is {interrupt}.\n", fabric.base)?;
    table(&mut out, fabric)?;
    writeln!(out, "\n## Descriptor\n\n{}", descriptor.description)?;
    let (slot, used) = (descriptor.bytes, layout.descriptor_bytes());
    writeln!(out, "A slot has {slot} bytes, of which the fabric reads {used}.\n")?;
    table(&mut out, descriptor)?;
    Ok(out)
}

fn table(out: &mut String, block: &Block) -> Result<()> {
    writeln!(out, "| Offset | Name | Bits | Meaning |\n|---|---|---|---|")?;
    for register in &block.registers {
        let note = match (register.access, register.reset) {
            (Access::ReadOnly, 0) => " Read only.".to_owned(),
            (Access::ReadOnly, value) => format!(" Always {value:#x}."),
            (Access::WriteOnly, _) => " Write only.".to_owned(),
            _ if register.count > 1 => format!(" {} words.", register.count),
            _ => String::new(),
        };
        let (offset, name, meaning) = (register.offset, &register.name, &register.description);
        writeln!(out, "| {offset:#05x} | **{name}** | | {meaning}{note} |")?;
        for field in &register.fields {
            let bits = match field.width {
                1 => field.lsb.to_string(),
                width => format!("{}:{}", field.lsb + width - 1, field.lsb),
            };
            writeln!(out, "| | {} | {bits} | {} |", field.name, field.description)?;
        }
    }
    Ok(())
}
