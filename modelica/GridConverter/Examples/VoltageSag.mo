within GridConverter.Examples;
model VoltageSag "A circuit from single components, with a sag in phase a"
  extends Icons.Example;
  Blocks.ThreePhaseSine duty(amplitude = 0.47, phase = 0.1) "Duty ratios"
    annotation(Placement(transformation(extent = {{-90, 40}, {-70, 60}})));
  Converters.DCSource dcSource(voltage = 700) "DC side"
    annotation(Placement(transformation(extent = {{-95, -10}, {-75, 10}})));
  Converters.TwoLevelBridge bridge "The converter"
    annotation(Placement(transformation(extent = {{-60, -10}, {-40, 10}})));
  Components.Filter filter(R1 = 0.3, Rc = 1, R2 = 0.2, vStart = {326.6, 0}) "LCL filter"
    annotation(Placement(transformation(extent = {{-20, -10}, {0, 10}})));
  Sensors.PowerSensor power "Power into the grid"
    annotation(Placement(transformation(extent = {{20, -10}, {40, 10}})));
  Sources.SignalVoltage grid "Stiff grid"
    annotation(Placement(transformation(extent = {{60, -10}, {80, 10}})));
  Blocks.ThreePhaseSine healthy(amplitude = 326.6, offset = 0) "Voltage without the sag"
    annotation(Placement(transformation(extent = {{60, 40}, {80, 60}})));
equation
  grid.voltages = healthy.y .* {if time > 0.1 and time < 0.2 then 0.7 else 1, 1, 1};
  connect(duty.y, bridge.legs)
    annotation(Line(points = {{-69, 50}, {-50, 50}, {-50, 12}}, color = {0, 0, 127}));
  connect(dcSource.dc, bridge.dc)
    annotation(Line(points = {{-75, 0}, {-60, 0}}, color = {170, 0, 0}));
  connect(bridge.ac, filter.p)
    annotation(Line(points = {{-40, 0}, {-20, 0}}, color = {0, 0, 255}));
  connect(filter.n, power.p)
    annotation(Line(points = {{0, 0}, {20, 0}}, color = {0, 0, 255}));
  connect(power.n, grid.p)
    annotation(Line(points = {{40, 0}, {60, 0}}, color = {0, 0, 255}));
  annotation(
    experiment(StopTime = 0.3, Interval = 2e-5, Tolerance = 1e-7),
    Documentation(info = "<html>
<p>Phase a falls to 70 % from 0.1 s to 0.2 s. Plot <code>power.active</code>, which then
pulsates at twice the grid frequency.</p>
</html>"));
end VoltageSag;
