//! The whole fabric under Verilator, driven only through its AXI ports.

mod registers;
mod ring;
mod rtl;
