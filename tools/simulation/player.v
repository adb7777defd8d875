// Plays a script (see script.py) into a core's AXI4-Stream ports, and watches the rules on the way out.
//
// A record or result is {tdata, 6'b0, tlast, tuser}. The file "log" gets a line, the clock and the status,
// whenever the status changes or a reset starts. Whatever the core has no right to read carries noise.
module liteconv_player (`PLAYER_PORTS);
    localparam IN = 8 * `RECORD_BYTES - 8, OUT = 8 * `RESULT_BYTES - 8;
    localparam END = 0, SEND = 1, SIZE = 2, IDLE = 3, RATES = 4, POKE = 5, AWAIT = 6, FUSE = 7, RESET = 8;

    reg aresetn = 0, s_tvalid = 0, m_tready = 0, coeff_write = 0, coeff_commit = 0;
    reg [31:0] size = 0, coeff_addr = 0, coeff_data = 0, noise = 0;
    wire s_tready, m_tvalid, m_tuser, m_tlast, error;
    wire [OUT-1:0] m_tdata;
    wire [IN-1:0] s_tdata = s_tvalid ? record[IN+7:8] : {IN/32+1{noise}};
    wire s_tuser = s_tvalid ? record[0] : noise[9];
    wire s_tlast = s_tvalid ? record[1] : noise[10];
    wire [31:0] size_port = s_tvalid && s_tready && s_tuser ? size : noise;
    wire [OUT+7:0] beat = {m_tdata, 6'b0, m_tlast, m_tuser};

    `CORE core (
        .aclk(clk), .aresetn(aresetn), .error(error),
`ifdef SIZED
        .width(size_port[15:0]), .height(size_port[31:16]),
`endif
`ifdef COEFF_BITS
        .coeff_addr(coeff_addr[`ADDRESS_BITS-1:0]), .coeff_data(coeff_data[`COEFF_BITS-1:0]),
        .coeff_write(coeff_write), .coeff_commit(coeff_commit),
`endif
        .s_axis_tdata(s_tdata), .s_axis_tvalid(s_tvalid), .s_axis_tready(s_tready),
        .s_axis_tuser(s_tuser), .s_axis_tlast(s_tlast),
        .m_axis_tdata(m_tdata), .m_axis_tvalid(m_tvalid), .m_axis_tready(m_tready),
        .m_axis_tuser(m_tuser), .m_axis_tlast(m_tlast)
    );

    integer script /* verilator public */;  // or 5.006 forgets it between the blocks that read it
    integer log, fields;
    reg [63:0] clock = 0, dice = 1, quiet = 0, patience = 0;
    reg [31:0] op, a, b, c;
    reg [31:0] unsent = 0, pause = 1, fuse = 0, given = 0, awaited = 0, allowed = 0, idle = 0, stall = 0;
    reg resetting = 1, fresh_reset = 0, skipping = 0, stopped = 0;
    reg holding = 0, shy = 0, offering = 0, goes_in, comes_out;
    reg [4:0] status, logged = 0;

    initial begin
        script = $fopen("script", "r");
        log = $fopen("log", "w");
        fields = $fscanf(script, "%h %h %h", dice, patience, allowed);
    end

    task fault(input [8*80-1:0] text);
        if (!stopped) begin
            $display("fault: at clock %0d, %0s", clock, text);
            stopped = 1;
        end
    endtask

    task watch;
        begin
            goes_in = aresetn && s_tvalid && s_tready;
            comes_out = aresetn && m_tvalid && m_tready;
            if (aresetn) begin
`ifndef VERILATOR
                if (^s_tready === 1'bx) fault("s_axis_tready is unknown (X)");
                if (^m_tvalid === 1'bx) fault("m_axis_tvalid is unknown (X)");
                if (^error === 1'bx) fault("error is unknown (X)");
                if (m_tvalid && ^beat === 1'bx) fault("a valid beat has unknown (X) bits");
`endif
                if (holding && !m_tvalid) fault("m_axis_tvalid fell before its beat was taken");
                if (holding && beat != result) fault("a beat changed before it was taken");
            end
            holding = aresetn && m_tvalid && !m_tready;
            if (comes_out) given = given + 1;
            if (given > allowed) fault("more beats have come out than are due");
            quiet = goes_in || comes_out || pause != 0 ? 0 : quiet + 1;
            if (quiet > patience && unsent != 0) fault("the core hangs: it takes no more input");
            if (quiet > patience) fault("the core hangs: output is due but does not come");
            status = {!aresetn, aresetn && !s_tready, aresetn && error, comes_out, goes_in};
            if (status != logged || fresh_reset) $fwrite(log, "%0d %0d\n", clock, status);
            logged = status;
            fresh_reset = 0;
            emit <= comes_out;
            result <= beat;
        end
    endtask

    task obey;
        case (op)
            END: stopped = 1;
            SEND: begin address <= a; unsent = b; end
            SIZE: size <= {b[15:0], a[15:0]};
            IDLE: pause = a;
            RATES: begin idle = a; stall = b; shy = c[0]; end
            POKE: begin coeff_addr <= a; coeff_data <= b; {coeff_commit, coeff_write} <= c[1:0]; end
            AWAIT: awaited = a;
            FUSE: fuse = a;
            RESET: begin
                pause = a; allowed = b; given = 0; awaited = 0;
                resetting = 1; fresh_reset = 1; skipping = 0;
            end
        endcase
    endtask

    always @(posedge clk) begin
        watch;
        dice = dice ^ (dice << 13);
        dice = dice ^ (dice >> 7);
        dice = dice ^ (dice << 17);
        noise <= dice[63:32];
        {coeff_write, coeff_commit, coeff_addr, coeff_data} <= {2'b0, dice[55:24], dice[63:32]};

        if (goes_in) begin address <= address + 1; unsent = unsent - 1; offering = 0; end
        if (pause != 0) pause = pause - 1;
        if (pause == 0) resetting = 0;
        if (fuse == 1) begin unsent = 0; pause = 0; awaited = 0; offering = 0; skipping = 1; end
        if (fuse != 0) fuse = fuse - 1;
        while (unsent == 0 && pause == 0 && given >= awaited && !stopped) begin
            fields = $fscanf(script, "%h %h %h %h", op, a, b, c);
            if (fields != 4) fault("the script ends early");
            else if (!skipping || op == RESET) obey;
        end

        if (unsent != 0 && dice[15:0] >= idle) offering = 1;
        s_tvalid <= offering;
        m_tready <= dice[31:16] >= stall && (holding || !shy);
        aresetn <= !resetting;
        clock = clock + 1;
        if (stopped) begin
            $fwrite(log, "%0d 0\n", clock);
            $fclose(log);
            done <= 1;
        end
    end
endmodule
