within GridConverter.Examples.OwnPlants;
model SaturatingFilter "The plant with a converter-side inductor that saturates"
  extends GridConverter.Plants.PartialPlant;
  GridConverter.Components.SaturatingInductor L1(L = 3.4e-3, saturatedL = 1e-3, kneeCurrent = 20)
    "Converter-side inductor"
    annotation(Placement(transformation(extent = {{-75, 20}, {-55, 40}})));
  GridConverter.Components.Capacitor capacitor(C = 20e-6, vStart = vStart) "Shunt branch"
    annotation(Placement(transformation(extent = {{-48, -10}, {-28, 10}})));
  GridConverter.Components.Inductor L2(L = 1.8e-3) "Grid-side inductor"
    annotation(Placement(transformation(extent = {{-25, 20}, {-5, 40}})));
equation
  v_cap = GridConverter.Transforms.inverseClarke(capacitor.v);
  connect(converterSensor.n, L1.p)
    annotation(Line(points = {{-85, 30}, {-75, 30}}, color = {0, 0, 255}));
  connect(L1.n, capacitor.p)
    annotation(Line(points = {{-55, 30}, {-38, 30}, {-38, 10}}, color = {0, 0, 255}));
  connect(L1.n, L2.p)
    annotation(Line(points = {{-55, 30}, {-25, 30}}, color = {0, 0, 255}));
  connect(L2.n, gridSensor.p)
    annotation(Line(points = {{-5, 30}, {10, 30}}, color = {0, 0, 255}));
  annotation(
    Diagram(coordinateSystem(extent = {{-200, -120}, {200, 100}})),
    Documentation(info = "<html>
<p>There is no component called <code>filter</code>, so a scenario's <code>filter</code>
section only tells the controller what to believe.</p>
</html>"));
end SaturatingFilter;
