// Plays one test's inputs to 63 mutants at a time, and says whose outputs differ from the core's.
//
//   screen NETLIST STIMULUS MUTANT...
//
// A wire is a word with a bit, or lane, for each mutant. Lane 0 has no fault. Only logic whose
// inputs have changed is worked out again. screen.py describes NETLIST and what is printed.

#include <algorithm>
#include <cstdint>
#include <fstream>
#include <iostream>
#include <string>
#include <vector>

using Lanes = uint64_t;
using Pin = uint32_t;  // Twice a wire's number, plus 1 if it is inverted. Wire 0 is low.
using Pins = std::vector<Pin>;

std::istream &operator>>(std::istream &in, Pins &pins) {
    size_t count;
    in >> count;
    pins.resize(count);
    for (Pin &pin : pins) in >> pin;
    return in;
}

struct Port { size_t memory; Pins address, data, enable; };
struct Step { char kind; Pin output, select, low, high; };  // A read has its port in `select`.

struct Netlist {
    size_t wires;
    Pins fault, inputs, outputs;
    std::vector<Pins> memories;
    std::vector<Port> reads, writes;
    std::vector<Step> steps;
    std::vector<Pins> readers, memory_readers;  // Steps, by wire and by memory.

    explicit Netlist(std::istream &&in) {
        in >> wires >> fault >> inputs >> outputs;
        readers.resize(wires);
        for (char kind; in >> kind;) {
            Step step{kind, 0, 0, 0, 0};
            Port port;
            if (kind == 'm') {
                in >> memories.emplace_back();
                memory_readers.emplace_back();
            } else if (kind == 'w') {
                in >> port.memory >> port.address >> port.data >> port.enable;
                writes.push_back(port);
            } else if (kind == 'r') {
                in >> port.memory >> port.address >> port.data;
                step.select = reads.size();
                reads.push_back(port);
                memory_readers[port.memory].push_back(steps.size());
                add(step, port.address);
            } else {
                in >> step.output >> step.select >> step.low >> step.high;
                add(step, {step.select, step.low, step.high});
            }
        }
    }

    void add(Step step, const Pins &pins) {
        for (Pin pin : pins) readers[pin / 2].push_back(steps.size());
        steps.push_back(step);
    }
};

class Simulation {
    const Netlist &netlist;
    std::vector<Lanes> wires, stale;  // `stale` has a bit for each step.
    std::vector<std::vector<Lanes>> memories;
    std::vector<std::pair<Pin, Lanes>> clocked;

    void wake(const Pins &steps) {
        for (Pin step : steps) stale[step / 64] |= 1ull << step % 64;
    }

    // Calls `visit` with each word that the port addresses, and the lanes that do.
    template <class Visit> void each_word(const Port &port, Lanes left, Visit visit) {
        std::vector<Lanes> &memory = memories[port.memory];
        while (left) {
            size_t lane = __builtin_ctzll(left), address = 0;
            Lanes same = left;
            for (size_t n = 0; n < port.address.size(); n++) {
                Lanes bits = get(port.address[n]), bit = bits >> lane & 1;
                address |= bit << n;
                same &= bit ? bits : ~bits;
            }
            if (address * port.data.size() < memory.size())
                visit(&memory[address * port.data.size()], same);
            left &= ~same;
        }
    }

    void work_out(const Step &step) {
        if (step.kind == 'r') {
            const Port &port = netlist.reads[step.select];
            each_word(port, ~0ull, [&](Lanes *word, Lanes lanes) {
                for (Pin pin : port.data) set(pin, (get(pin) & ~lanes) | (*word++ & lanes));
            });
            return;
        }
        Lanes select = get(step.select);
        Lanes value = (get(step.low) & ~select) | (get(step.high) & select);
        if (step.kind == 'f') clocked.emplace_back(step.output, value);
        else set(step.output, value);
    }

    void write(const Port &port) {
        Lanes enabled = 0;
        for (Pin pin : port.enable) enabled |= get(pin);
        each_word(port, enabled, [&](Lanes *word, Lanes lanes) {
            for (size_t n = 0; n < port.data.size(); n++)
                word[n] ^= (word[n] ^ get(port.data[n])) & get(port.enable[n]) & lanes;
            wake(netlist.memory_readers[port.memory]);
        });
    }

  public:
    explicit Simulation(const Netlist &of)
        : netlist(of), wires(of.wires), stale(of.steps.size() / 64 + 1) {
        for (Pin step = 0; step < of.steps.size(); step++) wake({step});
        for (const Pins &content : of.memories) {
            memories.emplace_back();
            for (Pin bit : content) memories.back().push_back(get(bit));
        }
    }

    Lanes get(Pin pin) const { return wires[pin / 2] ^ -Lanes(pin & 1); }

    void set(Pin pin, Lanes value) {
        if (wires[pin / 2] == value) return;
        wires[pin / 2] = value;
        wake(netlist.readers[pin / 2]);
    }

    void settle() {
        for (size_t n = 0; n < stale.size(); n++) {
            while (stale[n]) {
                size_t step = n * 64 + __builtin_ctzll(stale[n]);
                stale[n] &= stale[n] - 1;
                work_out(netlist.steps[step]);
            }
        }
    }

    void clock() {
        for (const Port &port : netlist.writes) write(port);
        for (auto [pin, value] : clocked) set(pin, value);
        clocked.clear();
    }
};

struct Difference { long first = -1, since = 0, longest = 0; size_t output = 0; };

void play(const Netlist &netlist, const char *stimulus, const std::vector<int> &mutants) {
    Simulation core(netlist);
    for (size_t bit = 0; bit < netlist.fault.size(); bit++) {
        Lanes lanes = 0;
        for (size_t n = 0; n < mutants.size(); n++) lanes |= Lanes(mutants[n] >> bit & 1) << (n + 1);
        core.set(netlist.fault[bit], lanes);
    }
    auto unlike_lane_0 = [&](Pin pin) { return core.get(pin) ^ -(core.get(pin) & 1); };
    Difference differences[64];
    Lanes differing = 0;
    long now = 0;
    auto note = [&](Lanes wrong) {
        for (Lanes turned = wrong ^ differing; turned; turned &= turned - 1) {
            int lane = __builtin_ctzll(turned);
            Difference &each = differences[lane];
            if (differing >> lane & 1) each.longest = std::max(each.longest, now - each.since);
            each.since = now;
            if (each.first >= 0) continue;
            each.first = now;
            while (!(unlike_lane_0(netlist.outputs[each.output]) >> lane & 1)) each.output++;
        }
        differing = wrong;
    };
    auto compare = [&] {
        core.settle();
        Lanes wrong = 0;
        for (Pin pin : netlist.outputs) wrong |= unlike_lane_0(pin);
        note(wrong);
        now++;
    };
    std::ifstream in(stimulus);
    std::string bits;
    for (long until; in >> until >> bits;) {
        while (now < until) {
            compare();
            core.clock();
        }
        for (size_t n = 0; n < bits.size(); n++)
            core.set(netlist.inputs[n], -Lanes(bits[bits.size() - 1 - n] == '1'));
    }
    compare();  // A test may end on what its last clock did.
    note(0);
    for (size_t n = 0; n < mutants.size(); n++) {
        const Difference &each = differences[n + 1];
        if (each.first < 0) continue;
        std::cout << mutants[n] << ' ' << each.output << ' ' << each.first << ' ' << each.longest;
        std::cout << '\n';
    }
}

int main(int count, char **arguments) {
    const Netlist netlist{std::ifstream(arguments[1])};
    for (int first = 3; first < count; first += 63) {
        std::vector<int> mutants;
        for (int n = first; n < std::min(count, first + 63); n++)
            mutants.push_back(std::stoi(arguments[n]));
        play(netlist, arguments[2], mutants);
    }
}
