//! The slot for the user's own RTL block.

use serde::{Deserialize, Serialize};

/// A job's way through the slot.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Block {
    /// Where the slot sits.
    pub place: Place,
    /// Both sides of the block stall at random, which a right block does not let show.
    pub stalls: bool,
}

/// A side of the channel.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub enum Place {
    /// In the transmitter, behind the prefix.
    #[default]
    BeforeChannel,
    /// In the receiver, while the samples still have their prefix.
    AfterChannel,
}

/// A rule that the block broke.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, thiserror::Error)]
#[allow(missing_docs, reason = "each message says it")]
pub enum BlockFault {
    #[error("broke the handshake: m_tvalid fell before m_tready took the sample")]
    Withdrawn,
    #[error("broke the handshake: m_tdata or m_tlast changed while m_tready was low")]
    Changed,
    #[error("broke the handshake: it gave more samples than it was given")]
    Surplus,
    #[error("raised m_tlast before it had given as many samples as it was given")]
    EarlyLast,
    #[error("gave its last sample without m_tlast")]
    NoLast,
    #[error("never answers: s_tready and m_tvalid stay low")]
    Deaf,
    #[error("never answers: it took the last sample, and m_tvalid stays low")]
    Silent,
}

impl BlockFault {
    /// The fault of this code in a job's completion, where 0 is none.
    pub fn from_code(code: u64) -> Option<Self> {
        use BlockFault::*;
        let all = [Withdrawn, Changed, Surplus, EarlyLast, NoLast, Deaf, Silent];
        (1..).zip(all).find_map(|(own, fault)| (own == code).then_some(fault))
    }

    /// What the block's author should look at.
    pub fn help(self) -> &'static str {
        match self {
            Self::Withdrawn | Self::Changed => {
                "change the m_ outputs only while `m_tready || !m_tvalid`"
            }
            Self::Surplus => {
                "take a sample only when `s_tvalid && s_tready`, drop m_tvalid once it is taken, \
                 and clear m_tvalid in reset"
            }
            Self::EarlyLast => {
                "give one sample for each that is taken, hold s_tready low while there is no room, \
                 and delay tlast as much as tdata"
            }
            Self::NoLast => "pass s_tlast on with its sample, and give no sample twice",
            Self::Deaf => "raise s_tready whenever there is room; rst is active high",
            Self::Silent => "give one sample for each that is taken, and flush them after s_tlast",
        }
    }
}
