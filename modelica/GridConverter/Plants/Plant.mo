within GridConverter.Plants;
model Plant "Converter with an LCL filter on a grid"
  extends PartialPlant(gridImpedance(fixedStart = hasLoad or not hasL2));
  parameter Boolean hasCapacitor = true "False for an L filter" annotation(Evaluate = true);
  parameter Boolean hasL2 = true "False for an LC filter" annotation(Evaluate = true);
  Components.Filter filter(hasCapacitor = hasCapacitor, hasL2 = hasL2, vStart = vStart)
    "Filter between bridge and grid"
    annotation(Placement(transformation(extent = {{-50, 20}, {-30, 40}})));
equation
  connect(converterSensor.n, filter.p)
    annotation(Line(points = {{-85, 30}, {-50, 30}}, color = {0, 0, 255}));
  connect(filter.n, gridSensor.p)
    annotation(Line(points = {{-30, 30}, {10, 30}}, color = {0, 0, 255}));
  connect(filter.v_cap, v_cap)
    annotation(Line(points = {{-40, 19}, {-40, -70}, {210, -70}}, color = {0, 0, 127}));
  annotation(
    Diagram(coordinateSystem(extent = {{-200, -200}, {200, 100}})),
    Documentation(info = "<html>
<p>The plant that lclsim simulates. Its values are the parameters of its components, such as
<code>filter.L1</code> and <code>grid.voltage</code>; all of the Real ones stay settable in an
FMU. The Boolean and Integer parameters choose the circuit.</p>
</html>"));
end Plant;
