// Clocks one or more Verilated cores until an output changes. Python calls it through ctypes.
// INPUTS and OUTPUTS, defined ahead of this text, apply a macro to each port's name.
// HAS_GSC is defined for a part with that pin, whose edges never reach Python.

#include <cstdint>
#include <cstring>
#include <memory>
#include <vector>

#include "Vcore.h"
#include "Vcore___024root.h"
#include "verilated_save.h"

namespace {

// Verilator saves state only to files; these two keep it in memory.
struct Snapshot : VerilatedSerialize {
    std::vector<uint8_t> bytes;
    void flush() override {
        bytes.insert(bytes.end(), m_bufp, m_cp);
        m_cp = m_bufp;
    }
};

struct Replay : VerilatedDeserialize {
    const std::vector<uint8_t>& bytes;
    size_t taken = 0;
    explicit Replay(const std::vector<uint8_t>& from) : bytes(from) { m_endp = m_bufp; }
    void fill() override {
        const size_t kept = m_endp - m_cp;
        const size_t added = std::min(bytes.size() - taken, bufferSize() - kept);
        std::memmove(m_bufp, m_cp, kept);
        std::memcpy(m_bufp + kept, bytes.data() + taken, added);
        taken += added;
        m_cp = m_bufp;
        m_endp = m_bufp + kept + added;
    }
};

struct Core {
    Vcore top;
    uint32_t* pins;  // Python's: the inputs, then the outputs.

    Core(VerilatedContext* context, uint32_t* shared) : top(context), pins(shared) {}

    void take_inputs() {
        const uint32_t* pin = pins;
#define TAKE(port) top.port = *pin++;
        INPUTS(TAKE)
    }

    void tick() {
#ifdef CLOCK_BEFORE
        // Nothing happens on the falling edge, so tell Verilator that it has been and gone.
        top.rootp->CLOCK_BEFORE = 0;
#else
        top.clk = 0;
        top.eval();
#endif
        top.clk = 1;
        top.eval();
    }

    // Returns whether any output changed.
    bool give_outputs() {
        uint32_t* pin = pins + INPUT_COUNT;
        uint32_t changed = 0;
#define GIVE(port) changed |= *pin ^ top.port, *pin++ = top.port;
        OUTPUTS(GIVE)
        return changed;
    }
};

// The line that joins every core's GSC pin. It follows one of them, or else a square wave.
struct GscLine {
    int leader = -1;
    bool level = true;
    int64_t hertz = 0;                        // Of the cores' clock.
    int64_t cycle = 0, toggle_cycle = 0;      // Clock edges so far, and before the next toggle.
    int64_t toggle_time = 0, half_period = 0;  // Picoseconds. The wave rests if the latter is 0.

    void plan() { toggle_cycle = static_cast<__int128>(toggle_time) * hertz / 1000000000000; }

    void before_tick([[maybe_unused]] const std::vector<std::unique_ptr<Core>>& cores) {
#ifdef HAS_GSC
        if (leader >= 0) level = cores[leader]->top.gsc_o;
        for (; half_period && toggle_cycle <= cycle; plan()) {
            level = !level;
            toggle_time += half_period;
        }
        ++cycle;
        for (auto& core : cores) core->top.gsc_i = level;
#endif
    }
};

struct Cores {
    VerilatedContext context;
    GscLine gsc;
    std::vector<std::unique_ptr<Core>> each;
};

}  // namespace

#pragma GCC visibility push(default)
extern "C" {

// `pins` has a row of INPUT_COUNT + OUTPUT_COUNT words for each core.
Cores* cores_new(uint32_t* pins, int count) {
    auto* cores = new Cores;
    cores->context.threads(1);
    for (int index = 0; index < count; ++index) {
        uint32_t* row = pins + index * (INPUT_COUNT + OUTPUT_COUNT);
        cores->each.push_back(std::make_unique<Core>(&cores->context, row));
        cores->each.back()->top.clk = 0;
        cores->each.back()->top.eval();
    }
    return cores;
}

void cores_free(Cores* cores) {
    Verilated::threadContextp(&cores->context);  // The models' destructors look for it there.
    delete cores;
}

// Returns the number of the cycle, from 1, in which an output changed, or 0 if none did.
int64_t cores_run(Cores* cores, int64_t cycles) {
    Verilated::threadContextp(&cores->context);
    for (auto& core : cores->each) core->take_inputs();
    for (int64_t cycle = 1; cycle <= cycles; ++cycle) {
        bool changed = false;
        cores->gsc.before_tick(cores->each);
        for (auto& core : cores->each) {
            core->tick();
            changed |= core->give_outputs();
        }
        if (changed) return cycle;
    }
    return 0;
}

// Puts the first core's whole state, with the inputs that it will see next, in `bytes` if there is
// `room`. Returns its size.
size_t cores_save(Cores* cores, uint8_t* bytes, size_t room) {
    Snapshot snapshot;
    cores->each[0]->take_inputs();
    snapshot << cores->each[0]->top;
    snapshot.flush();
    const size_t size = snapshot.bytes.size();
    if (size <= room) std::memcpy(bytes, snapshot.bytes.data(), size);
    return size;
}

// Gives the first core a state that `cores_save` made.
void cores_load(Cores* cores, const uint8_t* bytes, size_t size) {
    const std::vector<uint8_t> saved(bytes, bytes + size);
    Replay replay(saved);
    replay >> cores->each[0]->top;
    cores->each[0]->give_outputs();
}

// Lets a core answer its inputs between clock edges. Returns whether an output changed.
bool cores_answer(Cores* cores, int index) {
    Verilated::threadContextp(&cores->context);
    Core& core = *cores->each[index];
    core.take_inputs();
    core.top.eval();
    return core.give_outputs();
}

// The arguments are the members of GscLine.
void cores_feed_gsc(Cores* cores, int leader, bool level, int64_t hertz, int64_t cycle,
                    int64_t toggle_time, int64_t half_period) {
    cores->gsc = {leader, level, hertz, cycle, 0, toggle_time, half_period};
    cores->gsc.plan();
}

// Gives core `slot` of `to` the state of core `index` of `from`. The GSC line is copied too; if it
// has a leader, that is taken to be the last core of `to`.
void cores_copy(Cores* to, int slot, Cores* from, int index) {
    Snapshot snapshot;
    snapshot << from->each[index]->top;
    snapshot.flush();
    Replay replay(snapshot.bytes);
    replay >> to->each[slot]->top;
    to->gsc = from->gsc;
    if (to->gsc.leader >= 0) to->gsc.leader = to->each.size() - 1;
}
}
#pragma GCC visibility pop
