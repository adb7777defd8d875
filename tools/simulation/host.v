// Clocks a player in Icarus. See hosts.py for the player's ports; host.cpp is this file's twin.
module liteconv_host;
    parameter RECORDS = 1;

    reg clk = 0;
    reg [8*`RECORD_BYTES-1:0] records [0:RECORDS-1];
    wire [31:0] address;
    wire [8*`RESULT_BYTES-1:0] result;
    wire emit, done;
    integer results;

    liteconv_player player (
        .clk(clk), .address(address), .record(records[address]), .emit(emit), .result(result), .done(done)
    );

    initial begin
        $readmemh("records", records);
        results = $fopen("results", "w");
        if ($test$plusargs("waves")) begin
            $dumpfile("waves.vcd");
            $dumpvars(0, player);
        end
        #5 while (!done) begin
            clk = 1;
            #5 clk = 0;
            if (emit) $fwrite(results, "%h\n", result);
            #5;
        end
        $fclose(results);
        $finish;
    end
endmodule
