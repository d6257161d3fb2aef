within GridConverter.Controllers;
block PWM "Carrier comparison whose edges are events at their exact times"
  extends Icons.Block;
  parameter Units.Frequency frequency(min = 0) = 10e3 "Frequency of the carrier";
  parameter Types.Update update = Types.Update.EverySample "When new duty ratios take effect"
    annotation(Evaluate = true);
  parameter Integer levels(min = 2, max = 3) = 2 "Of the bridge" annotation(Evaluate = true);
  parameter Types.Modulation modulation = Types.Modulation.MinMax "The zero sequence"
    annotation(Evaluate = true);
  Interfaces.RealInput duty[3](each unit = "1") "Duty ratios from 0 to 1"
    annotation(Placement(transformation(extent = {{-140, -20}, {-100, 20}})));
  Interfaces.RealOutput legs[3](each unit = "1") "Switch states: 0 or 1, or 0.5 at a neutral point"
    annotation(Placement(transformation(extent = {{100, -10}, {120, 10}})));
  Interfaces.BooleanOutput upper[3] "Gates of the switches at the positive rail"
    annotation(Placement(transformation(extent = {{100, 50}, {120, 70}})));
  Interfaces.BooleanOutput lower[3] "Gates of the switches at the negative rail"
    annotation(Placement(transformation(extent = {{100, -70}, {120, -50}})));
protected
  parameter Units.Time half = 0.5/frequency "Half a period";
  parameter Units.Time lag = if update == Types.Update.EverySample then 0 else 1e-5*half
    "Lets a sample that misses a turn only by rounding come first; it moves no edge";
  Boolean falling "Direction of the carrier";
  discrete Units.Time turn "End of this half period";
  discrete Real latched[3] "Duty ratios at the last update";
  Real held[3] "Duty ratios in force";
  Real centred[3] "The same without their zero sequence";
  Real shaped[3] "With that of the modulation";
  Real low[3] "The lower of the two levels between which a leg switches";
  Real share[3] "Of the time at the higher one";
  Boolean high[3] "The leg is at the higher one";
initial equation
  falling = false;
  turn = time - half;
  latched = zeros(3);
equation
  when sample(lag, half) then
    falling = mod(integer(time/half + 0.5), 2) == 0;
    turn = time - lag + half;
    latched = if falling or update == Types.Update.Double then duty else pre(latched);
  end when;
  held = if update == Types.Update.EverySample then duty else latched;
  centred = held - fill(sum(held)/3, 3);
  if modulation == Types.Modulation.Sine then
    shaped = fill(0.5, 3) + centred*0.5/max(0.5, max(max(centred), -min(centred)));
  elseif modulation == Types.Modulation.Dpwm1 then
    shaped = held + fill(if max(centred) + min(centred) > 0 then 1 - max(held) else -min(held), 3);
  else
    shaped = held;
  end if;
  for k in 1:3 loop
    low[k] = if levels == 3 and shaped[k] >= 0.5 then 0.5 else 0;
    share[k] = (shaped[k] - low[k])*(levels - 1);
    high[k] = if share[k] < 1e-9 then false elseif share[k] > 1 - 1e-9 then true
      else (time >= turn - (if falling then share[k] else 1 - share[k])*half) == falling;
    legs[k] = low[k] + (if high[k] then 1/(levels - 1) else 0);
    upper[k] = high[k] and (levels == 2 or shaped[k] >= 0.5);
    lower[k] = not high[k] and (levels == 2 or shaped[k] < 0.5);
  end for;
  annotation(
    Icon(graphics = {
      Line(points = {{-80, 80}, {-40, 10}, {0, 80}, {40, 10}, {80, 80}}, color = {95, 95, 95}),
      Line(points = {{-80, 45}, {80, 45}}, color = {170, 0, 0}),
      Line(points = {{-80, -70}, {-60, -70}, {-60, -20}, {-20, -20}, {-20, -70}, {20, -70},
        {20, -20}, {60, -20}, {60, -70}, {80, -70}}, color = {0, 0, 127})}),
    Documentation(info = "<html>
<p>The carrier is a triangle that falls from 1 at time 0. A leg is high while its duty ratio is
above it. With three levels there are two carriers in phase, one above 0.5 and one below. For dead
time, follow this block with <a href=\"modelica://GridConverter.Blocks.DeadTime\">DeadTime</a>.</p>
<p><code>upper</code> and <code>lower</code> are the same states as Boolean gates, with no dead
time. They fit <code>fire_p</code> and <code>fire_n</code> of the Standard Library's bridges.</p>
<p>With <code>Sine</code>, set the controller's <code>sine_pwm</code> too, so that it knows the
smaller range. The block does not balance a neutral point, keep a minimum pulse, make up for dead
time, or prevent a step between the outer levels when a duty ratio jumps. A loop FMU does.</p>
</html>"));
end PWM;
