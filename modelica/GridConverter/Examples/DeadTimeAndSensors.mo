within GridConverter.Examples;
model DeadTimeAndSensors "Switched bridge with dead time, read by imperfect sensors"
  extends Icons.Example;
  parameter Units.Frequency carrierFrequency = 5000 "Frequency of the PWM carrier";
  Blocks.ThreePhaseSine duty(amplitude = 0.47, phase = 0.1) "Duty ratios"
    annotation(Placement(transformation(extent = {{-90, 50}, {-70, 70}})));
  Blocks.DeadTime deadTime(deadTime = 2e-6) "Delays the edges"
    annotation(Placement(transformation(extent = {{-70, -2}, {-50, 18}})));
  Plants.Plant plant(dcSource(voltage = 700), filter(R1 = 0.3, Rc = 1, R2 = 0.2))
    "Converter, filter and grid"
    annotation(Placement(transformation(extent = {{-20, -20}, {20, 20}})));
  Blocks.SensorErrors sensor(gain = {1.02, 1, 1}, noise = 0.1, resolution = 0.05)
    "Reads the grid current"
    annotation(Placement(transformation(extent = {{60, 6}, {80, 26}})));
  Real carrier "Triangle from 0 to 1";
protected
  discrete Units.Time turned(start = 0, fixed = true) "Time of the carrier's latest corner";
  Boolean rising(start = false, fixed = true) "Direction of the carrier";
equation
  // An event at each corner keeps the solver from stepping over a short pulse.
  when sample(0.5/carrierFrequency, 0.5/carrierFrequency) then
    turned = time;
    rising = not pre(rising);
  end when;
  carrier = 0.5 + (if rising then 1 else -1)*(2*carrierFrequency*(time - turned) - 0.5);
  for k in 1:3 loop
    deadTime.commands[k] = if duty.y[k] > carrier then 1 else 0;
  end for;
  connect(deadTime.legs, plant.legs)
    annotation(Line(points = {{-49, 8}, {-22, 8}}, color = {0, 0, 127}));
  connect(plant.i_conv, deadTime.currents)
    annotation(Line(points = {{22, 8}, {40, 8}, {40, -40}, {-60, -40}, {-60, -4}},
      color = {0, 0, 127}));
  connect(plant.i_grid, sensor.u)
    annotation(Line(points = {{22, 16}, {58, 16}}, color = {0, 0, 127}));
  annotation(
    experiment(StopTime = 0.06, Interval = 1e-5, Tolerance = 1e-7),
    Documentation(info = "<html>
<p>Compare <code>sensor.y</code> with <code>plant.i_grid</code>, and
<code>deadTime.legs</code> with <code>deadTime.commands</code>.</p>
</html>"));
end DeadTimeAndSensors;
