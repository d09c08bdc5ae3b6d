// Ruling C5 as assertions. The core starts in any state and gets one clock of reset. From then on
// the solver chooses every input, `rst` included, anew in each clock. Times are in clocks.
module duty_proof (input clk, input [17:0] any);
  // The limits, from the electrical table.
  parameter LONGEST_PULSE = 0, CLOSEST_RISES = 0, MOST_PER_10000 = 0;
  // The core's own constants. Only the lemmas use them.
  parameter PERIOD = 0, SHORTEST = 0, EVERY = 0, LEAD = 0, PULSE = 0, RATIO = 0;

  reg started = 0;
  wire ndrv;
  max16838 core (
    .clk, .ndrv, .rst(any[0] || !started), .en(any[1]), .temp_trip(any[2]), .temp_warm(any[3]),
    .uvlo(any[4]), .dim(any[5]), .sync(any[6]), .peak_current(any[7]), .current_limit(any[8]),
    .over_voltage(any[9]), .out_regulated(any[11:10]), .out_low(any[13:12]),
    .short_level1(any[15:14]), .short_level2(any[17:16])
  );

  // The width of the latest pulse so far, and the time since it rose.
  reg was_high;
  reg [9:0] width, since;
  wire rises = ndrv && !was_high;
  always @(posedge clk) begin
    started <= 1;
    was_high <= started && ndrv;
    width <= !started ? 0 : rises ? 1 : width + ndrv;
    since <= !started ? '1 : rises ? 1 : since + !(&since);
  end

  always @* if (started) begin
    assert (width <= LONGEST_PULSE);
    if (rises) assert (10000 * width <= MOST_PER_10000 * since);
    if (rises) assert (since >= CLOSEST_RISES);
  end

  // Lemmas about the inside, which let the induction close in one step. They are proved along with
  // the rest and nothing is assumed, so a wrong one can only make the proof fail.
  localparam BITS = $clog2(PERIOD);
  (* hierconn *) wire \core.running.oscillator.wrap , \core.running.oscillator.listening ;
  (* hierconn *) wire [BITS-1:0] \core.running.oscillator.age ;
  (* hierconn *) wire [BITS-1:0] \core.running.duty.earned , \core.running.duty.allowed ;
  (* hierconn *) wire [$clog2(EVERY)-1:0] \core.running.duty.turn ;
  (* hierconn *) wire [$clog2(RATIO + 1)-1:0] \core.running.switch.rest.worked ;
  (* hierconn *) wire [$clog2(PERIOD / RATIO + 1)-1:0] \core.running.switch.rest.owed ;
  wire wrap = \core.running.oscillator.wrap ;
  wire [9:0] age = \core.running.oscillator.age ;
  wire [9:0] worked = \core.running.switch.rest.worked , owed = \core.running.switch.rest.owed ;
  wire [9:0] rested = since - width;
  wire [9:0] turns = age + LEAD + 1;
  wire [BITS-1:0] earned = age - turns / 10'(EVERY);

  always @* if (started) begin
    assert (age < PERIOD - 1 || (age == PERIOD - 1 && wrap));
    if (\core.running.oscillator.listening ) assert (age >= SHORTEST - 2);
    if (wrap) assert (age >= SHORTEST - 1);
    assert (\core.running.duty.turn == turns % 10'(EVERY));
    assert (\core.running.duty.earned == earned);
    assert (\core.running.duty.allowed < PULSE && width <= PULSE && width <= since);
    if (ndrv) assert (age <= \core.running.duty.allowed );
    if (ndrv) assert (was_high ? width == age && since == age : age == 0);
    if (ndrv) assert (owed * RATIO + worked == age && worked <= RATIO && (worked > 0 || age == 0));
    // A reset forgets what is owed, but it also starts a whole cycle.
    if (!ndrv) assert (age <= since && (width <= (rested + owed + 1) * RATIO || age <= rested));
  end
endmodule
