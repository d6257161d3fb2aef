within GridConverter.Examples;
model Islanding "The breaker opens, and the converter feeds the load alone"
  extends Icons.Example;
  Blocks.ThreePhaseSine duty(amplitude = 0.47) "Duty ratios"
    annotation(Placement(transformation(extent = {{-70, -2}, {-50, 18}})));
  Plants.Plant plant(
    hasLoad = true,
    hasBreaker = true,
    dcSource(voltage = 700),
    filter(R1 = 0.2, Rc = 1, R2 = 0.1),
    gridImpedance(R = fill(0.2, 3), L = fill(1e-3, 3))) "Converter, filter, load and grid"
    annotation(Placement(transformation(extent = {{0, -20}, {40, 20}})));
protected
  Interfaces.RealOutput closed(unit = "1") "Command to the breaker"
    annotation(Placement(transformation(extent = {{-60, -30}, {-40, -10}})));
equation
  closed = if time < 0.1 then 1 else 0;
  connect(closed, plant.breaker_closed)
    annotation(Line(points = {{-50, -20}, {-20, -20}, {-20, -8}, {-2, -8}}, color = {0, 0, 127}));
  connect(duty.y, plant.legs)
    annotation(Line(points = {{-49, 8}, {-2, 8}}, color = {0, 0, 127}));
  annotation(
    experiment(StopTime = 0.2, Interval = 2e-5, Tolerance = 1e-7),
    Documentation(info = "<html>
<p>Plot <code>plant.i_grid</code>: at 0.1 s the converter takes over the current of the 32 Ohm
load.</p>
</html>"));
end Islanding;
