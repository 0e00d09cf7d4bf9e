# Builds the bitstream in Vivado's non-project mode, and refuses one that misses its timing.
#
# Arguments: the part, the board's constraints, the build's hash in hexadecimal, the folder for the
# bitstream and the reports, the list of include folders, and then every source file.

set sources [lassign $argv part pins build output includes]

proc refuse {reason} {
    puts stderr "ERROR: $reason"
    exit 1
}

# The least slack in nanoseconds among the paths of one kind, -setup or -hold.
proc worst_slack {kind} {
    set slack ""
    set path [get_timing_paths $kind -max_paths 1]
    if {[llength $path] > 0} {
        set slack [get_property SLACK $path]
    }
    if {![string is double -strict $slack]} {
        refuse "no path is timed, so the clock constraint did not apply"
    }
    return $slack
}

file mkdir $output
set bitstream [file join $output chirpline.bit]
set timing [file join $output timing.txt]
file delete $bitstream

read_verilog -sv $sources
read_xdc [file join [file dirname [info script]] timing.xdc]
read_xdc $pins
synth_design -top chirpline_top -part $part -include_dirs $includes -generic BUILD=32'h$build
opt_design
place_design
phys_opt_design
route_design

report_utilization -hierarchical -file [file join $output utilisation.txt]
report_timing_summary -file $timing
write_checkpoint -force [file join $output routed.dcp]

foreach kind {setup hold} {
    set slack [worst_slack -$kind]
    puts "Worst $kind slack: $slack ns"
    if {$slack < 0} {
        refuse "the design misses its $kind time at 100 MHz by [expr {-$slack}] ns; see $timing"
    }
}

write_bitstream $bitstream
