within GridConverter.Sensors;
model VoltageSensor "Measures the phase voltages"
  Interfaces.Terminal p "Connection to the line"
    annotation(Placement(transformation(extent = {{-10, 90}, {10, 110}})));
  Interfaces.RealOutput v[3](each unit = "V") "Voltages against the neutral of the source"
    annotation(Placement(transformation(origin = {0, -110}, extent = {{-10, -10}, {10, 10}},
      rotation = 270)));
equation
  v = Transforms.inverseClarke(p.v) + fill(p.v0, 3);
  p.i = {0, 0};
  p.i0 = 0;
  annotation(
    Icon(graphics = {
      Ellipse(extent = {{-60, -60}, {60, 60}},
        lineColor = {0, 0, 255}, fillColor = {255, 255, 255}, fillPattern = FillPattern.Solid),
      Text(extent = {{-40, -35}, {40, 35}}, textString = "V", textColor = {0, 0, 255}),
      Line(points = {{0, 60}, {0, 90}}, color = {0, 0, 255}),
      Line(points = {{0, -60}, {0, -100}}, color = {0, 0, 127}),
      Text(extent = {{70, -20}, {370, 20}}, textString = "%name", textColor = {0, 0, 255})}),
    Documentation(info = "<html>
<p>The voltages include the zero sequence, such as a third harmonic or what a sag of type B
leaves.</p>
</html>"));
end VoltageSensor;
