within GridConverter.Sensors;
model DCVoltageSensor "Measures the voltage of a DC bus"
  Interfaces.DCPort dc "DC bus"
    annotation(Placement(transformation(extent = {{-10, 90}, {10, 110}})));
  Interfaces.RealOutput v(unit = "V") "Voltage between the rails"
    annotation(Placement(transformation(origin = {0, -110}, extent = {{-10, -10}, {10, 10}},
      rotation = 270)));
equation
  v = dc.v;
  dc.i = 0;
  annotation(
    Icon(graphics = {
      Ellipse(extent = {{-60, -60}, {60, 60}},
        lineColor = {170, 0, 0}, fillColor = {255, 255, 255}, fillPattern = FillPattern.Solid),
      Text(extent = {{-40, -35}, {40, 35}}, textString = "V", textColor = {170, 0, 0}),
      Line(points = {{0, 60}, {0, 90}}, color = {170, 0, 0}),
      Line(points = {{0, -60}, {0, -100}}, color = {0, 0, 127}),
      Text(extent = {{70, -20}, {370, 20}}, textString = "%name", textColor = {0, 0, 255})}),
    Documentation(info = "<html>
<p>It draws no current.</p>
</html>"));
end DCVoltageSensor;
