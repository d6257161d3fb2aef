within GridConverter.Sensors;
model CurrentSensor "Measures the line currents"
  extends Interfaces.PartialSeries;
  Interfaces.RealOutput i[3](each unit = "A") "Currents from p to n in phases a, b, c"
    annotation(Placement(transformation(origin = {0, -110}, extent = {{-10, -10}, {10, 10}},
      rotation = 270)));
equation
  i = Transforms.inverseClarke(p.i) + fill(p.i0, 3);
  v = {0, 0};
  v0 = 0;
  annotation(
    Icon(graphics = {
      Ellipse(extent = {{-60, -60}, {60, 60}},
        lineColor = {0, 0, 255}, fillColor = {255, 255, 255}, fillPattern = FillPattern.Solid),
      Text(extent = {{-40, -35}, {40, 35}}, textString = "A", textColor = {0, 0, 255}),
      Line(points = {{0, -60}, {0, -100}}, color = {0, 0, 127})}),
    Documentation(info = "<html>
<p>It has no voltage drop.</p>
</html>"));
end CurrentSensor;
