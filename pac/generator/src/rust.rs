//! The PAC's sources.

use std::fmt::Write;

use anyhow::Result;
use svd_parser::svd::Device;
use svd2rust::config::{IdentFormats, RustEdition};
use svd2rust::{Config, Target};

use crate::NOTICE;
use crate::layout::{DESCRIPTOR, Layout, WORD_BYTES};

pub fn config() -> Config {
    let mut config = Config::default();
    config.edition = RustEdition::E2024;
    config.target = Target::None;
    config.strict = true;
    config.skip_crate_attributes = true;
    config.ident_formats = IdentFormats::default_theme();
    config
}

pub fn registers(mut device: Device) -> Result<String> {
    device.peripherals.retain(|peripheral| peripheral.name != DESCRIPTOR);
    let tokens = svd2rust::generate::device::render(&device, &config(), &mut String::new())?;
    Ok(format!("// {NOTICE}\n{}", prettyplease::unparse(&syn::parse2(tokens)?)))
}

pub fn constants(layout: &Layout) -> Result<String> {
    let mut out = format!("// {NOTICE}\n");
    writeln!(out, "/// The address of the registers.")?;
    writeln!(out, "pub const BASE: u32 = {:#x};", layout.fabric.base)?;
    writeln!(out, "/// The fabric's interrupt at the GIC.")?;
    writeln!(out, "pub const INTERRUPT: u32 = {};", layout.interrupt)?;
    for register in layout.constants() {
        writeln!(out, "/// What the {} register reads.", register.name)?;
        writeln!(out, "pub const {}: u32 = {:#x};", register.name, register.reset)?;
    }
    writeln!(out, "/// The registers as plain numbers, for a host that drives the port itself.")?;
    writeln!(out, "pub mod raw {{")?;
    for register in &layout.fabric.registers {
        let address = layout.fabric.base + u64::from(register.offset);
        writeln!(out, "    /// {}", register.description)?;
        writeln!(out, "    pub const {}: u32 = {address:#x};", register.name)?;
        for field in &register.fields {
            let mask = ((1u64 << field.width) - 1) << field.lsb;
            writeln!(out, "    /// Mask. {}", field.description)?;
            writeln!(out, "    pub const {}: u32 = {mask:#x};", field.full_name)?;
        }
    }
    Ok(out + "}\n")
}

pub fn descriptor(layout: &Layout) -> Result<String> {
    let mut out = format!("// {NOTICE}\n");
    writeln!(out, "/// Bytes in a slot of the ring, and its alignment.")?;
    writeln!(out, "pub const SLOT_BYTES: usize = {};", layout.descriptor.bytes)?;
    writeln!(out, "/// The bytes of a slot that the fabric reads.")?;
    writeln!(out, "pub const BYTES: usize = {};", layout.descriptor_bytes())?;
    for register in &layout.descriptor.registers {
        for field in &register.fields {
            let element = |index: u32| {
                let lsb = 8 * (register.offset + index * WORD_BYTES) + field.lsb;
                format!("Field {{ lsb: {lsb}, width: {} }}", field.width)
            };
            let elements = (0..register.count).map(element).collect::<Vec<_>>().join(", ");
            let name = &field.full_name;
            writeln!(out, "/// {} {}", register.description, field.description)?;
            match register.count {
                1 => writeln!(out, "pub const {name}: Field = {elements};")?,
                count => writeln!(out, "pub const {name}: [Field; {count}] = [{elements}];")?,
            }
        }
    }
    Ok(out)
}
