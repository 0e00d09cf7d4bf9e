// The clock loop, the GP0 master and the C interface that src/simulation.rs loads.
#include <memory>

#include "Vchirpline_fabric.h"
#include "ddr_port.h"
#include "stalls.h"
#include "verilated.h"
#if VM_TRACE
#include "verilated_fst_c.h"
#endif

// One burst on GP0. Its twin is `RawBurst`.
struct RegisterBurst {
    uint32_t address;
    uint32_t* words;
    uint8_t beats, strobes;
    bool write, fixed;
};

class Simulation {
public:
    explicit Simulation(uint64_t seed) {
        context_.threads(1);
        context_.randReset(RANDOM_START);
        // Verilator takes 0 to mean the time of day.
        context_.randSeed(1 + seed % INT32_MAX);
        context_.traceEverOn(VM_TRACE);
        top = std::make_unique<Vchirpline_fabric>(&context_);
        top->s_axi_awvalid = top->s_axi_wvalid = top->s_axi_arvalid = 0;
        top->m_axi_rvalid = top->m_axi_bvalid = 0;
        top->rst = 1;
        for (int clock = 0; clock < RESET_CLOCKS; ++clock) edge();
        top->rst = 0;
    }

    ~Simulation() {
        Verilated::threadContextp(&context_);
        top->final();
#if VM_TRACE
        trace_.reset();
#endif
    }

    bool trace([[maybe_unused]] const char* path) {
#if VM_TRACE
        if (trace_) return false;
        trace_ = std::make_unique<VerilatedFstC>();
        top->trace(trace_.get(), ALL_LEVELS);
        trace_->open(path);
        return trace_->isOpen();
#else
        return false;
#endif
    }

    void tick(Memory memory) {
        stalls.tick();
        ddr.step(*top, memory, stalls);
        edge();
    }

    // Returns the rule that the slave broke, if any.
    const char* access(const RegisterBurst& burst) {
        id_ = (id_ * 5 + 1) % IDS;
        const char* violation = burst.write ? write(burst) : read(burst);
        // The write lands, and then the interrupt line follows it.
        if (burst.write) tick({});
        return violation;
    }

    VerilatedContext context_;
    std::unique_ptr<Vchirpline_fabric> top;
    DdrPort ddr;
    Stalls stalls;
    uint64_t clocks = 0;

private:
    static constexpr int RANDOM_START = 2, RESET_CLOCKS = 4, ALL_LEVELS = 99;
    static constexpr unsigned IDS = 1 << 12, FOUR_BYTES = 2, PATIENCE = 1 << 16;
    static constexpr uint64_t HALF_PERIOD_PS = 5000;

    void edge() {
        // The sample port is looped back, as in the top level.
        top->adc_data = top->dac_data;
        top->adc_valid = top->dac_valid;
        for (const int level : {0, 1}) {
            top->clk = level;
            top->eval();
#if VM_TRACE
            if (trace_) trace_->dump((2 * clocks + level) * HALF_PERIOD_PS);
#endif
        }
        ++clocks;
    }

    const char* write(const RegisterBurst& burst) {
        top->s_axi_awid = id_;
        top->s_axi_awaddr = burst.address;
        top->s_axi_awlen = burst.beats - 1;
        top->s_axi_awsize = FOUR_BYTES;
        top->s_axi_awburst = !burst.fixed;
        top->s_axi_wstrb = burst.strobes;
        bool addressed = false;
        unsigned sent = 0;
        for (unsigned clock = 0; clock < PATIENCE; ++clock) {
            if (!addressed && !stalls.holds(AW)) top->s_axi_awvalid = 1;
            if (sent < burst.beats && !stalls.holds(W)) {
                top->s_axi_wvalid = 1;
                top->s_axi_wdata = burst.words[sent];
                top->s_axi_wlast = sent + 1 == burst.beats;
            }
            top->s_axi_bready = !stalls.holds(B);
            if (top->s_axi_bvalid) {
                if (!addressed || sent < burst.beats) return "GP0: a write was answered before its end";
                if (top->s_axi_bid != id_ || top->s_axi_bresp) return "GP0: a wrong BID or BRESP";
            }
            const bool address_taken = top->s_axi_awvalid && top->s_axi_awready;
            const bool beat_taken = top->s_axi_wvalid && top->s_axi_wready;
            const bool answered = top->s_axi_bvalid && top->s_axi_bready;
            tick({});
            if (address_taken) top->s_axi_awvalid = 0, addressed = true;
            if (beat_taken) top->s_axi_wvalid = 0, ++sent;
            if (answered) return nullptr;
        }
        return "GP0: a write got no answer";
    }

    const char* read(const RegisterBurst& burst) {
        top->s_axi_arid = id_;
        top->s_axi_araddr = burst.address;
        top->s_axi_arlen = burst.beats - 1;
        top->s_axi_arsize = FOUR_BYTES;
        top->s_axi_arburst = !burst.fixed;
        bool addressed = false;
        unsigned received = 0;
        for (unsigned clock = 0; clock < PATIENCE; ++clock) {
            if (!addressed && !stalls.holds(AR)) top->s_axi_arvalid = 1;
            top->s_axi_rready = !stalls.holds(R);
            if (top->s_axi_rvalid) {
                if (!addressed) return "GP0: data came before its address";
                if (top->s_axi_rid != id_ || top->s_axi_rresp) return "GP0: a wrong RID or RRESP";
                if (top->s_axi_rlast != (received + 1 == burst.beats)) return "GP0: a wrong RLAST";
                if (top->s_axi_rready) burst.words[received++] = top->s_axi_rdata;
            }
            const bool address_taken = top->s_axi_arvalid && top->s_axi_arready;
            tick({});
            if (address_taken) top->s_axi_arvalid = 0, addressed = true;
            if (received == burst.beats) return nullptr;
        }
        return "GP0: a read got no answer";
    }

    unsigned id_ = 0;
#if VM_TRACE
    std::unique_ptr<VerilatedFstC> trace_;
#endif
};

#define EXPORT extern "C" __attribute__((visibility("default")))

EXPORT Simulation* chirpline_new(uint64_t seed) { return new Simulation(seed); }
EXPORT void chirpline_free(Simulation* sim) { delete sim; }
EXPORT bool chirpline_trace(Simulation* sim, const char* path) { return sim->trace(path); }
EXPORT bool chirpline_interrupt(const Simulation* sim) { return sim->top->irq; }
EXPORT bool chirpline_busy(const Simulation* sim) { return sim->top->busy; }
EXPORT uint64_t chirpline_clocks(const Simulation* sim) { return sim->clocks; }
EXPORT void chirpline_stalls(Simulation* sim, bool on, uint64_t seed) { sim->stalls.set(on, seed); }

EXPORT void chirpline_fail(Simulation* sim, bool write, uint64_t after) {
    (write ? sim->ddr.good_writes : sim->ddr.good_reads) = after;
}

EXPORT const char* chirpline_access(Simulation* sim, const RegisterBurst* burst) {
    const char* violation = sim->access(*burst);
    return violation ? violation : sim->ddr.violation;
}

// Runs until the fabric is idle, the interrupt rises or the clocks are spent.
EXPORT const char* chirpline_run(Simulation* sim, uint8_t* bytes, uint64_t size, uint64_t clocks) {
    const Memory memory{bytes, size};
    const bool was_raised = sim->top->irq;
    for (; clocks > 0 && sim->top->busy && sim->top->irq == was_raised && !sim->ddr.violation; --clocks) {
        sim->tick(memory);
        // The interrupt follows the end of a job by a clock.
        if (!sim->top->busy) sim->tick(memory);
    }
    if (!sim->top->busy && !sim->ddr.idle()) return "HP0: BUSY fell while a burst was open";
    return sim->ddr.violation;
}
