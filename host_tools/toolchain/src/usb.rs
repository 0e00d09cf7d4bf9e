//! Finds the boards' USB devices, from what Linux shows under /sys.

use std::fs;
use std::path::{Path, PathBuf};

use crate::error::Result;
use crate::{Connector, Hardware};

/// Where Linux lists every USB device and interface.
pub const USB_DEVICES: &str = "/sys/bus/usb/devices";

/// A board's USB device that is plugged in.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Plugged {
    /// Its serial port under /dev, if a driver has given it one.
    pub port: Option<PathBuf>,
    /// The file that allows the kernel to suspend it, if it does allow that.
    pub autosuspend: Option<PathBuf>,
}

impl Connector {
    /// Every such device in `devices`, which is [`USB_DEVICES`] or a folder laid out like it.
    pub fn plugged(&self, devices: &Path) -> Vec<Plugged> {
        let number = |folder: &Path, name| u16::from_str_radix(&attribute(folder, name)?, 16).ok();
        let is_this = |device: &PathBuf| {
            number(device, "idVendor") == Some(self.vendor)
                && number(device, "idProduct") == Some(self.product)
        };
        let describe = |device: PathBuf| {
            let interface = children(&device)
                .into_iter()
                .find(|child| number(child, "bInterfaceNumber") == Some(self.interface.into()));
            let suspends = attribute(&device, "power/control").as_deref() == Some("auto");
            Plugged {
                port: interface.as_deref().and_then(serial_port),
                autosuspend: suspends.then(|| device.join("power/control")),
            }
        };
        children(devices).into_iter().filter(is_this).map(describe).collect()
    }
}

/// A modem's port is listed in the interface's `tty` folder, a converter's in the interface itself.
fn serial_port(interface: &Path) -> Option<PathBuf> {
    [children(&interface.join("tty")), children(interface)].concat().iter().find_map(|path| {
        let name = path.file_name()?.to_str()?;
        (name.starts_with("tty") && name != "tty").then(|| Path::new("/dev").join(name))
    })
}

fn attribute(folder: &Path, name: &str) -> Option<String> {
    Some(fs::read_to_string(folder.join(name)).ok()?.trim().to_owned())
}

fn children(folder: &Path) -> Vec<PathBuf> {
    let entries = fs::read_dir(folder).into_iter().flatten().flatten();
    let mut paths: Vec<PathBuf> = entries.map(|entry| entry.path()).collect();
    paths.sort();
    paths
}

/// Rules for udev that give the user at the machine every board, and keep its UART awake.
pub fn udev_rules() -> Result<String> {
    let mut rules = String::new();
    for Hardware { title, uart, jtag, .. } in Hardware::all()? {
        let ids = |key: &str, connector: &Connector| {
            format!(
                r#"{key}{{idVendor}}=="{:04x}", {key}{{idProduct}}=="{:04x}""#,
                connector.vendor, connector.product
            )
        };
        let (jtag, uart_device, uart_parent) =
            (ids("ATTR", &jtag), ids("ATTR", &uart), ids("ATTRS", &uart));
        rules += &format!(
            r#"# {title}
SUBSYSTEM=="usb", {jtag}, TAG+="uaccess"
SUBSYSTEM=="usb", ACTION=="add", {uart_device}, ATTR{{power/control}}="on"
SUBSYSTEM=="tty", {uart_parent}, TAG+="uaccess", ENV{{ID_MM_DEVICE_IGNORE}}="1"
"#
        );
    }
    Ok(rules)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_boards_port_and_autosuspend_are_found() {
        let devices = tempfile::tempdir().unwrap();
        for (name, text) in [
            ("1-1/idVendor", "04b4\n"),
            ("1-1/idProduct", "0008\n"),
            ("1-1/power/control", "auto\n"),
            ("1-1/1-1:1.0/bInterfaceNumber", "00\n"),
            ("1-1/1-1:1.0/tty/ttyACM3/dev", ""),
            ("1-2/idVendor", "0403\n"),
            ("1-2/idProduct", "6010\n"),
            ("1-2/power/control", "on\n"),
            ("1-2/1-2:1.0/bInterfaceNumber", "00\n"),
            ("1-2/1-2:1.0/ttyUSB0/dev", ""),
            ("1-2/1-2:1.1/bInterfaceNumber", "01\n"),
            ("1-2/1-2:1.1/ttyUSB1/dev", ""),
        ] {
            let path = devices.path().join(name);
            fs::create_dir_all(path.parent().unwrap()).unwrap();
            fs::write(path, text).unwrap();
        }
        let [zedboard, zybo] =
            ["zedboard", "zybo-z7-20"].map(|name| Hardware::named(name).unwrap());
        let autosuspend = Some(devices.path().join("1-1/power/control"));
        assert_eq!(
            zedboard.uart.plugged(devices.path()),
            [Plugged { port: Some("/dev/ttyACM3".into()), autosuspend }]
        );
        assert_eq!(
            zybo.uart.plugged(devices.path()),
            [Plugged { port: Some("/dev/ttyUSB1".into()), autosuspend: None }]
        );
        assert_eq!(zedboard.jtag.plugged(devices.path()), []);
    }
}
