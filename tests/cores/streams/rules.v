// The stream rules, as a monitor around a core whose inputs are all free. `broken` must never rise.
// The core starts in any state, and gets one clock of reset. RULE picks the rule to prove.
module rules (
    input wire aclk,
    input wire may_run,
    input wire [`IN_BITS-1:0] s_axis_tdata,
    input wire s_axis_tvalid, s_axis_tuser, s_axis_tlast, m_axis_tready,
    input wire [`SIZE_BITS-1:0] any_width, any_height,
    input wire watch,
    output wire broken
);
    reg started = 0;
    wire aresetn = started && may_run;
    wire [`OUT_BITS-1:0] m_axis_tdata;
    wire s_axis_tready, m_axis_tvalid, m_axis_tuser, m_axis_tlast, error;
`ifdef SIZED
    wire [15:0] width = any_width, height = any_height;
`else
    wire [15:0] width = `MAX_WIDTH, height = `MIN_HEIGHT;
`endif
    conv core (.*);

    wire goes_in = s_axis_tvalid && s_axis_tready, comes_out = m_axis_tvalid && m_axis_tready;
    wire [`OUT_BITS+1:0] beat = {m_axis_tuser, m_axis_tlast, m_axis_tdata};

    // HOLD: a beat on offer stays on offer, unchanged, until it is taken.
    reg waiting = 0;
    reg [`OUT_BITS+1:0] offered = 0;
    always @(posedge aclk) {waiting, offered} <= {aresetn && m_axis_tvalid && !m_axis_tready, beat};
    wire HOLD = !waiting || (m_axis_tvalid && beat == offered);

    // QUIET: after a reset, there is no output and no error until a beat has gone in.
    reg untouched = 0;
    always @(posedge aclk) {started, untouched} <= {1'b1, !aresetn || (untouched && !goes_in)};
    wire QUIET = !untouched || !(m_axis_tvalid || error);

    // ORDER: the first beat out has tuser, and no later tuser comes in mid-line.
    reg opened = 0, mid_line = 0;
    always @(posedge aclk)
        if (!aresetn) {opened, mid_line} <= 0;
        else if (comes_out) {opened, mid_line} <= {1'b1, !m_axis_tlast};
    wire ORDER = !aresetn || !m_axis_tvalid || (m_axis_tuser ? !mid_line : opened);

    // FRAMES: each tuser with an allowed size gives one frame of that size, in order, whatever follows
    // it, and nothing else comes out. The prover chooses one frame to `watch`, which stands for them all.
    wire begins = goes_in && s_axis_tuser && width >= `MIN_WIDTH && width <= `MAX_WIDTH && height >= `MIN_HEIGHT;
    wire opens = comes_out && m_axis_tuser;
    reg [2:0] unopened = 0;  // frames that have begun to go in, up to the watched one, but not to come out
    reg chosen = 0;
    reg [2:0] beats = 0, lines = 0, column = 0, row = 0;
    wire watched = chosen && (unopened == 0 || (unopened == 1 && m_axis_tuser)) && row != lines;
    always @(posedge aclk) begin
        if (!chosen && begins && watch) begin
            chosen <= 1;
            beats <= (width + `GROWTH_X + `LANES - 1) / `LANES;
            lines <= height + `GROWTH_Y;
        end
        unopened <= unopened + (begins && !chosen) - (opens && unopened != 0);
        if (comes_out && watched) {row, column} <= m_axis_tlast ? {row + 3'd1, 3'd0} : {row, column + 3'd1};
        if (!aresetn) {unopened, chosen, column, row} <= 0;
    end
    wire FRAMES = !aresetn || !m_axis_tvalid || (
        watched ? m_axis_tuser == (row == 0 && column == 0) && m_axis_tlast == (column + 3'd1 == beats)
        : m_axis_tuser ? chosen || unopened != 0
        : opened && !(chosen && unopened == 0));

    assign broken = !`RULE;
endmodule
