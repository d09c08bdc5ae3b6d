// Follows the engine's clock_loop.cpp, and puts its first core on a bus. HAS_SPI says which kind.
// The bits of `lines` and of the result are named in pins.py.

extern "C" __attribute__((visibility("default")))
uint32_t cores_hold(Cores* cores, uint32_t lines, int64_t cycles) {
    Verilated::threadContextp(&cores->context);
    Core& core = *cores->each[0];
    Vcore& top = core.top;
    const auto bit = [lines](int position) { return lines >> position & 1; };
    core.take_inputs();
    top.rst = bit(4);
    top.en = !bit(5);
    top.temp_trip = top.temp_warm = bit(6);
#ifdef HAS_SPI
    top.sck = bit(0);
    top.mosi = bit(1);
    top.csb = bit(2);
    top.eval();
    while (cycles--) core.tick();
    return top.miso_oe | (top.miso_oe & !top.miso) << 1 | top.istr << 8;
#else
    top.scl_i = bit(0) ^ bit(2);
    while (cycles--) {
        top.sda_i = (bit(1) & !top.sda_oe) ^ bit(3);
        core.tick();
    }
    return top.sda_oe | top.sda_oe << 1 | top.istr << 8;
#endif
}
