within GridConverter.Sensors;
model PowerSensor "Measures the instantaneous active and reactive power"
  extends Interfaces.PartialSeries;
  Interfaces.RealOutput active(unit = "W") "Active power from p to n"
    annotation(Placement(transformation(origin = {-40, -110}, extent = {{-10, -10}, {10, 10}},
      rotation = 270)));
  Interfaces.RealOutput reactive(unit = "var") "Reactive power from p to n"
    annotation(Placement(transformation(origin = {40, -110}, extent = {{-10, -10}, {10, 10}},
      rotation = 270)));
equation
  active = 1.5*(p.v*p.i);
  reactive = 1.5*(p.v[2]*p.i[1] - p.v[1]*p.i[2]);
  v = {0, 0};
  v0 = 0;
  annotation(
    Icon(graphics = {
      Line(points = {{-40, -40}, {-40, -100}}, color = {0, 0, 127}),
      Line(points = {{40, -40}, {40, -100}}, color = {0, 0, 127}),
      Ellipse(extent = {{-60, -60}, {60, 60}},
        lineColor = {0, 0, 255}, fillColor = {255, 255, 255}, fillPattern = FillPattern.Solid),
      Text(extent = {{-40, -35}, {40, 35}}, textString = "PQ", textColor = {0, 0, 255})}),
    Documentation(info = "<html>
<p>P + jQ = 1.5 v conj(i). A lagging current gives positive Q.</p>
</html>"));
end PowerSensor;
