within GridConverter.Examples.OwnPlants;
model SecondFilterStage "The plant with an LCLCL filter"
  extends GridConverter.Plants.PartialPlant;
  GridConverter.Components.Filter filter(vStart = vStart) "First stage"
    annotation(Placement(transformation(extent = {{-75, 20}, {-55, 40}})));
  GridConverter.Components.Capacitor C2(C = 2e-6, R = 5, vStart = vStart) "Second capacitor"
    annotation(Placement(transformation(extent = {{-48, -10}, {-28, 10}})));
  GridConverter.Components.Inductor L3(L = 0.2e-3) "Third inductor"
    annotation(Placement(transformation(extent = {{-25, 20}, {-5, 40}})));
equation
  connect(converterSensor.n, filter.p)
    annotation(Line(points = {{-85, 30}, {-75, 30}}, color = {0, 0, 255}));
  connect(filter.n, C2.p)
    annotation(Line(points = {{-55, 30}, {-38, 30}, {-38, 10}}, color = {0, 0, 255}));
  connect(filter.n, L3.p)
    annotation(Line(points = {{-55, 30}, {-25, 30}}, color = {0, 0, 255}));
  connect(L3.n, gridSensor.p)
    annotation(Line(points = {{-5, 30}, {10, 30}}, color = {0, 0, 255}));
  connect(filter.v_cap, v_cap)
    annotation(Line(points = {{-65, 19}, {-65, -70}, {210, -70}}, color = {0, 0, 127}));
  annotation(
    Diagram(coordinateSystem(extent = {{-200, -120}, {200, 100}})),
    Documentation(info = "<html>
<p>The first stage is called <code>filter</code>, so a scenario's <code>filter</code> section
sets it.</p>
</html>"));
end SecondFilterStage;
