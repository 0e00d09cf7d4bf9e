//! `chirpline reset`

use std::process::ExitCode;

use chirpline::Result;
use serde_json::json;

use crate::context::Context;

pub fn run(context: &Context) -> Result<ExitCode> {
    let mut board = context.open_board()?;
    board.reset()?;
    let identity = board.identity()?;
    let firmware = format!("{:08x}", identity.firmware_build);
    let fabric = identity.fabric_build.map(|build| format!("{build:08x}"));
    let text = format!(
        "{} has restarted: firmware {firmware}, fabric {}",
        context.board,
        fabric.as_deref().unwrap_or("none")
    );
    context.conclude(
        &json!({ "firmware_build": firmware, "fabric_build": fabric }),
        text,
        None,
        None,
    )
}
