within GridConverter;
package Sources "Three-phase voltage sources"
  extends GridConverter.Icons.Package;
  annotation(
    Icon(graphics = {
      Ellipse(extent = {{-70, -70}, {70, 70}},
        lineColor = {0, 0, 255}, fillColor = {255, 255, 255}, fillPattern = FillPattern.Solid),
      Line(points = {{-50, 0}, {-25, 60}, {0, 0}, {25, -60}, {50, 0}},
        color = {0, 0, 255}, smooth = Smooth.Bezier)}));
end Sources;
