//! The SVD's two blocks, reduced to what the outputs need.

use anyhow::{Context, Result, ensure};
use svd_parser::svd::{self, Access, Device};

/// The name of the SVD's peripheral that describes memory, not registers.
pub const DESCRIPTOR: &str = "DESCRIPTOR";
/// Bytes in a word of the descriptor.
pub const WORD_BYTES: u32 = 8;

pub struct Layout {
    pub fabric: Block,
    pub descriptor: Block,
    pub interrupt: u32,
}

pub struct Block {
    pub description: String,
    pub base: u64,
    pub bytes: u32,
    pub registers: Vec<Register>,
}

pub struct Register {
    pub name: String,
    pub description: String,
    pub offset: u32,
    /// More than one for an array, whose elements follow each other.
    pub count: u32,
    pub access: Access,
    pub reset: u64,
    pub fields: Vec<Field>,
}

pub struct Field {
    pub name: String,
    /// The register's name and the field's, or only the register's for a field named VALUE.
    pub full_name: String,
    pub description: String,
    pub lsb: u32,
    pub width: u32,
}

impl Layout {
    pub fn of(device: &Device) -> Result<Self> {
        let find = |name| device.get_peripheral(name).with_context(|| format!("no {name} block"));
        let fabric = find("FABRIC")?;
        let interrupt = fabric.interrupt.first().context("FABRIC has no interrupt")?.value;
        let descriptor = Block::of(find(DESCRIPTOR)?)?;
        let layout = Self { fabric: Block::of(fabric)?, descriptor, interrupt };
        ensure!(layout.descriptor_bytes() <= layout.descriptor.bytes, "{DESCRIPTOR} is too long");
        Ok(layout)
    }

    /// The bytes of a slot that are in use.
    pub fn descriptor_bytes(&self) -> u32 {
        self.descriptor.registers.last().map_or(0, |last| last.offset + last.count * WORD_BYTES)
    }

    /// The read-only registers whose value the SVD fixes.
    pub fn constants(&self) -> impl Iterator<Item = &Register> {
        let registers = self.fabric.registers.iter();
        registers.filter(|register| register.access == Access::ReadOnly && register.reset != 0)
    }
}

impl Block {
    fn of(peripheral: &svd::Peripheral) -> Result<Self> {
        let block = peripheral.address_block.iter().flatten().next();
        let mut registers: Vec<_> = peripheral.registers().map(Register::of).collect();
        registers.sort_by_key(|register| register.offset);
        Ok(Self {
            description: peripheral.description.clone().unwrap_or_default(),
            base: peripheral.base_address,
            bytes: block.with_context(|| format!("{} has no addressBlock", peripheral.name))?.size,
            registers,
        })
    }
}

impl Register {
    fn of(register: &svd::Register) -> Self {
        let name = register.name.replace("[%s]", "");
        let field = |field: &svd::Field| Field {
            name: field.name.clone(),
            full_name: match field.name.as_str() {
                "VALUE" => name.clone(),
                own => format!("{name}_{own}"),
            },
            description: field.description.clone().unwrap_or_default(),
            lsb: field.lsb(),
            width: field.bit_width(),
        };
        let mut fields: Vec<_> = register.fields().map(field).collect();
        fields.sort_by_key(|field| field.lsb);
        Self {
            name,
            description: register.description.clone().unwrap_or_default(),
            offset: register.address_offset,
            count: match register {
                svd::Register::Single(_) => 1,
                svd::Register::Array(_, array) => array.dim,
            },
            access: register.properties.access.unwrap_or_default(),
            reset: register.properties.reset_value.unwrap_or(0),
            fields,
        }
    }
}
