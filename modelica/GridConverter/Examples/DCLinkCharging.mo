within GridConverter.Examples;
model DCLinkCharging "The bridge draws power from the grid for a DC load"
  extends Icons.Example;
  Blocks.ThreePhaseSine duty(amplitude = 0.47, phase = -0.06) "Duty ratios, lagging the grid"
    annotation(Placement(transformation(extent = {{-70, -2}, {-50, 18}})));
  Plants.Plant plant(
    hasDCLink = true,
    dcLink(vStart = 650, loadConductance = 1/100),
    filter(R1 = 0.3, Rc = 1, R2 = 0.2)) "Converter, filter and grid"
    annotation(Placement(transformation(extent = {{0, -20}, {40, 20}})));
equation
  connect(duty.y, plant.legs)
    annotation(Line(points = {{-49, 8}, {-2, 8}}, color = {0, 0, 127}));
  annotation(
    experiment(StopTime = 0.3, Interval = 5e-5, Tolerance = 1e-7),
    Documentation(info = "<html>
<p>Plot <code>plant.v_dc</code>. It settles where the load takes the power that the lagging
angle draws.</p>
</html>"));
end DCLinkCharging;
