within GridConverter.Plants;
model RecordedPlant "The plant on a recorded grid voltage"
  extends PartialPlant(
    redeclare Sources.RecordedVoltage grid,
    gridImpedance(fixedStart = hasLoad or not hasL2));
  parameter Boolean hasCapacitor = true "False for an L filter" annotation(Evaluate = true);
  parameter Boolean hasL2 = true "False for an LC filter" annotation(Evaluate = true);
  Components.Filter filter(hasCapacitor = hasCapacitor, hasL2 = hasL2, vStart = vStart)
    "Filter between bridge and grid"
    annotation(Placement(transformation(extent = {{-50, 20}, {-30, 40}})));
  Interfaces.RealInput recorded_slope[3](each unit = "V/s", each start = 0)
    "Slope of each phase of the source"
    annotation(Placement(transformation(extent = {{-240, 90}, {-200, 130}}),
      iconTransformation(extent = {{-120, -90}, {-100, -70}})));
equation
  connect(converterSensor.n, filter.p)
    annotation(Line(points = {{-85, 30}, {-50, 30}}, color = {0, 0, 255}));
  connect(filter.n, gridSensor.p)
    annotation(Line(points = {{-30, 30}, {10, 30}}, color = {0, 0, 255}));
  connect(filter.v_cap, v_cap)
    annotation(Line(points = {{-40, 19}, {-40, -70}, {210, -70}}, color = {0, 0, 127}));
  connect(recorded_slope, grid.slope)
    annotation(Line(points = {{-220, 110}, {196, 110}, {196, 30}, {187, 30}}, color = {0, 0, 127}));
  annotation(
    Diagram(coordinateSystem(extent = {{-200, -200}, {200, 120}})),
    Documentation(info = "<html>
<p>Set <code>grid.vStart</code> to the first row of the record, and hold
<code>recorded_slope</code> from each row to the next.</p>
</html>"));
end RecordedPlant;
