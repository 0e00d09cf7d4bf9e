//! What the Cortex-A9 needs before cortex-a-rt's start-up, whatever state a loader left it in.

/// SCTLR: the MMU, alignment checks, the data cache, the instruction cache and high vectors.
const SCTLR_OFF: u32 = 1 << 0 | 1 << 1 | 1 << 2 | 1 << 12 | 1 << 13;
const SCTLR_BRANCH_PREDICTION: u32 = 1 << 11;
/// ACTLR: broadcast of maintenance, L2 and L1 prefetch, and SMP, without which shareable memory is
/// not cached.
const ACTLR_ON: u32 = 1 << 0 | 1 << 1 | 1 << 2 | 1 << 6;

const SCU_CONTROL: u32 = 0xF8F0_0000;
const SCU_ENABLE: u32 = 1;
const SCU_INVALIDATE_OFFSET: u32 = 0x0C;
const SCU_ALL_WAYS: u32 = 0xFFFF;

/// DCISW takes the set from bit 5 and the way from bit 30. The L1 has 256 sets of 4 ways.
const L1_SET_STEP: u32 = 1 << 5;
const L1_SETS_END: u32 = 256 * L1_SET_STEP;
const L1_WAY_STEP: u32 = 1 << 30;

core::arch::global_asm!(
    ".section .text._start, \"ax\"",
    ".global _start",
    ".type _start, %function",
    "_start:",
    "    cpsid   if",
    "    ldr     r0, =_vector_table",
    "    mcr     p15, 0, r0, c12, c0, 0", // VBAR
    //
    // Erratum 794073: invalidate the branch predictor before the MMU goes off.
    "    mov     r0, #0",
    "    mcr     p15, 0, r0, c7, c5, 6", // BPIALL
    "    dsb",
    "    mrc     p15, 0, r1, c1, c0, 0", // SCTLR
    "    ldr     r2, ={sctlr_off}",
    "    bic     r1, r1, r2",
    "    mcr     p15, 0, r1, c1, c0, 0",
    "    isb",
    //
    "    ldr     r3, ={scu}",
    "    ldr     r2, ={scu_all_ways}",
    "    str     r2, [r3, #{scu_invalidate}]",
    "    mcr     p15, 0, r0, c8, c7, 0", // TLBIALL
    "    mcr     p15, 0, r0, c7, c5, 0", // ICIALLU
    "    mcr     p15, 0, r0, c7, c5, 6", // BPIALL
    "0:  mcr     p15, 0, r0, c7, c6, 2", // DCISW
    "    adds    r0, r0, #{way_step}",
    "    bcc     0b",
    "    add     r0, r0, #{set_step}",
    "    cmp     r0, #{sets_end}",
    "    bne     0b",
    "    dsb",
    //
    "    ldr     r2, [r3]",
    "    orr     r2, r2, #{scu_enable}",
    "    str     r2, [r3]",
    "    mrc     p15, 0, r0, c1, c0, 1", // ACTLR
    "    orr     r0, r0, #{actlr_on}",
    "    mcr     p15, 0, r0, c1, c0, 1",
    "    orr     r1, r1, #{branch_prediction}",
    "    mcr     p15, 0, r1, c1, c0, 0", // SCTLR
    "    isb",
    //
    // A failed write is reported by an asynchronous abort.
    "    cpsie   a",
    "    b       _default_start",
    ".size _start, . - _start",
    sctlr_off = const SCTLR_OFF,
    branch_prediction = const SCTLR_BRANCH_PREDICTION,
    actlr_on = const ACTLR_ON,
    scu = const SCU_CONTROL,
    scu_enable = const SCU_ENABLE,
    scu_invalidate = const SCU_INVALIDATE_OFFSET,
    scu_all_ways = const SCU_ALL_WAYS,
    set_step = const L1_SET_STEP,
    sets_end = const L1_SETS_END,
    way_step = const L1_WAY_STEP,
);
