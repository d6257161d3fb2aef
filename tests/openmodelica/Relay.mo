model Relay "A plant's signals, moved by events whose times are known"
  parameter Real rate = 1000 "Slope of the sawtooth";
  final parameter Real slope = 2*rate/2 "Follows only if the FMU is initialised again";
  input Real legs[3](each start = 0);
  output Real i_grid[3], i_conv[3], v_cap[3], v_pcc[3], v_dc;
  Real saw(start = 0, fixed = true) "Falls back to 0 at 1";
  Real onTime(start = 0, fixed = true) "For which leg a has been high";
  discrete Real lastFall(start = 0, fixed = true);
  discrete Real lastTick(start = 0, fixed = true);
  Integer falls(start = 0, fixed = true);
  Integer ticks(start = 0, fixed = true);
protected
  Integer edges(start = 0, fixed = true);
equation
  der(saw) = slope;
  der(onTime) = if legs[1] > 0.5 then 1 else 0;
  when saw > 1 then
    reinit(saw, 0);
    falls = pre(falls) + 1;
    lastFall = time;
  end when;
  when sample(0.33e-3, 0.7e-3) then
    ticks = pre(ticks) + 1;
    lastTick = time;
  end when;
  when legs[1] > 0.5 then
    edges = pre(edges) + 1;
  end when;
  i_grid = {2*saw, falls, lastFall};
  i_conv = {ticks, lastTick, 0};
  v_cap = {edges, 2*onTime, 0};
  v_pcc = zeros(3);
  v_dc = 1;
end Relay;
