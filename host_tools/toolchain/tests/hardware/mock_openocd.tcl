# Stands in for OpenOCD. Its target is a virtual board that already runs the loader, and whose
# memory is the file MOCK_MEMORY. MOCK_BOOT_MODE is what the jumpers read.

set memory [open $env(MOCK_MEMORY) r+b]
fconfigure $memory -buffering none
set halted 0
set loader_runs 0

proc require_halt {} {
    if {!$::halted} {
        error "Target not halted"
    }
}

proc contents {file} {
    set channel [open $file rb]
    set bytes [read $channel]
    close $channel
    return $bytes
}

proc halt {} {
    set ::halted 1
}

proc resume {} {
    require_halt
    set ::halted 0
    set ::loader_runs 1
}

proc read_memory {address _width _count} {
    require_halt
    if {$address == 0xF800025C} {
        return $::env(MOCK_BOOT_MODE)
    }
    seek $::memory $address
    binary scan [read $::memory 4] iu word
    return [format 0x%x $word]
}

# On a real board the loader would start only after the writes that come before the first resume.
proc write_memory {address _width words} {
    require_halt
    if {$::loader_runs} {
        seek $::memory $address
        puts -nonewline $::memory [binary format i* $words]
    }
}

proc load_image {file {address ""} {_type ""}} {
    require_halt
    set bytes [contents $file]
    if {$address ne ""} {
        seek $::memory $address
        puts -nonewline $::memory $bytes
    }
}

proc verify_image {file address _type} {
    seek $::memory $address
    if {[read $::memory [file size $file]] ne [contents $file]} {
        error "checksum mismatch"
    }
}

interp alias {} sleep {} after
interp alias {} shutdown {} exit
foreach name {adapter arm gdb_port init reg reset targets tcl_port telnet_port} {
    interp alias {} $name {} list
}
proc find {_name} {
    return /dev/null
}

foreach {option value} $argv {
    if {$option eq "-f"} {
        source $value
    } else {
        # OpenOCD runs the text of -c as a script.
        # tclint-disable-next-line command-args
        eval $value
    }
}
