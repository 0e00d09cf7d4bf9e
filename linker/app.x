/* The application in DDR. The first MiB is left to the loader, and what lies above DATA to the
   bitstream that it stages. Every region is whole MiB, since the MMU maps them as sections. */
MEMORY {
    CODE     : ORIGIN = 0x00100000, LENGTH = 4M
    UNCACHED : ORIGIN = 0x00500000, LENGTH = 1M
    /* The gap below the stack is unmapped, so that an overflow aborts. */
    STACK    : ORIGIN = 0x00700000, LENGTH = 9M
    DATA     : ORIGIN = 0x01000000, LENGTH = 0x18000000 - 0x01000000
}

__code_start = ORIGIN(CODE);
__code_end = ORIGIN(CODE) + LENGTH(CODE);
__uncached_start = ORIGIN(UNCACHED);
__uncached_end = ORIGIN(UNCACHED) + LENGTH(UNCACHED);
__writable_start = ORIGIN(STACK);
__writable_end = ORIGIN(DATA) + LENGTH(DATA);

_stack_top = ORIGIN(STACK) + LENGTH(STACK);
/* The handlers of these modes log, which takes a frame buffer or two. */
_abt_stack_size = 32K;
_und_stack_size = 32K;

SECTIONS {
    .build_id : ALIGN(4) {
        /* The ID follows the note's three words and its name. */
        __build_id = . + 16;
        KEEP(*(.note.gnu.build-id))
    } > CODE

    .ARM.exidx : { *(.ARM.exidx .ARM.exidx.*) } > CODE

    .uncached (NOLOAD) : { *(.uncached .uncached.*) } > UNCACHED
} INSERT AFTER .rodata;

ASSERT(_vector_table % 32 == 0, "VBAR needs a vector table on a 32-byte boundary");
