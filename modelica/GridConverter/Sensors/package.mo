within GridConverter;
package Sensors "Ideal sensors"
  extends GridConverter.Icons.Package;
  annotation(
    Icon(graphics = {
      Ellipse(extent = {{-70, -70}, {70, 70}},
        lineColor = {95, 95, 95}, fillColor = {255, 255, 255}, fillPattern = FillPattern.Solid),
      Line(points = {{0, 0}, {35, 45}}, color = {95, 95, 95})}),
    Documentation(info = "<html>
<p>For gain, offset, noise and quantisation, follow a sensor with
<a href=\"modelica://GridConverter.Blocks.SensorErrors\">SensorErrors</a>.</p>
</html>"));
end Sensors;
