within GridConverter;
package Interfaces "Connectors, and partial models that fix the sign conventions"
  extends GridConverter.Icons.Package;
  annotation(
    Icon(graphics = {
      Line(points = {{-80, 0}, {80, 0}}, color = {95, 95, 95}),
      Ellipse(extent = {{-30, -30}, {30, 30}},
        lineColor = {95, 95, 95}, fillColor = {95, 95, 95}, fillPattern = FillPattern.Solid)}));
end Interfaces;
