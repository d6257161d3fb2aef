within GridConverter.Examples;
model DistortedGrid "Averaged bridge on a weak grid with harmonics"
  extends Icons.Example;
  Blocks.ThreePhaseSine duty(amplitude = 0.47, phase = 0.1) "Duty ratios"
    annotation(Placement(transformation(extent = {{-70, -2}, {-50, 18}})));
  Plants.Plant plant(
    dcSource(voltage = 700),
    filter(R1 = 0.2, Rc = 1, R2 = 0.1),
    gridImpedance(R = fill(0.2, 3), L = fill(2e-3, 3)),
    grid(harmonicOrder = {5, 7, 11, 13}, harmonicMagnitude = {0.05, 0.04, 0.02, 0.01}))
    "Converter, filter and grid"
    annotation(Placement(transformation(extent = {{0, -20}, {40, 20}})));
equation
  connect(duty.y, plant.legs)
    annotation(Line(points = {{-49, 8}, {-2, 8}}, color = {0, 0, 127}));
  annotation(
    experiment(StopTime = 0.2, Interval = 2e-5, Tolerance = 1e-7),
    Documentation(info = "<html>
<p>Plot <code>plant.i_grid</code> and <code>plant.v_pcc</code>. Without a controller, only the
inductances limit the harmonic currents.</p>
</html>"));
end DistortedGrid;
