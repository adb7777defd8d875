// Clocks a player in Verilator. See hosts.py for the player's ports; host.v is this file's twin.
// A record's bytes are copied straight into the port, as both are little-endian.
#include <cstdio>
#include <cstring>
#include <memory>
#include <vector>

#include "Vplayer.h"
#if VM_TRACE
#include "verilated_vcd_c.h"
#endif

static const size_t PAGE_RECORDS = 4096;

static int fail(const char *file) {
    std::perror(file);
    return 1;
}

int main(int argc, char **argv) {
    VerilatedContext context;
    context.commandArgs(argc, argv);
    context.traceEverOn(VM_TRACE);
    const std::unique_ptr<Vplayer> player{new Vplayer{&context}};
#if VM_TRACE
    VerilatedVcdC waves;
    player->trace(&waves, 99);
    waves.open("waves.vcd");
#endif
    const auto settle = [&](int level) {
        player->clk = level;
        player->eval();
#if VM_TRACE
        waves.dump(context.time());
#endif
        context.timeInc(5);
    };

    FILE *const records = std::fopen("records", "rb");
    FILE *const results = std::fopen("results", "wb");
    if (!records || !results) return fail("error: records");
    std::vector<char> page(RECORD_BYTES * PAGE_RECORDS);
    size_t page_number = SIZE_MAX;
    for (size_t address = 0; true; address = player->address) {
        if (address / PAGE_RECORDS != page_number) {
            page_number = address / PAGE_RECORDS;
            std::fseek(records, page_number * page.size(), SEEK_SET);
            if (!std::fread(page.data(), 1, page.size(), records) && std::ferror(records))
                return fail("error: records");
        }
        std::memcpy(&player->record, &page[address % PAGE_RECORDS * RECORD_BYTES], RECORD_BYTES);
        settle(0);
        if (player->done) break;
        settle(1);
        if (player->emit && std::fwrite(&player->result, RESULT_BYTES, 1, results) != 1)
            return fail("error: results");
    }
    player->final();
#if VM_TRACE
    waves.close();
#endif
    return std::fclose(results) ? fail("error: results") : 0;
}
