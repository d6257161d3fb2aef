within GridConverter.Controllers;
package Examples "Closed loops in Modelica alone"
  extends GridConverter.Icons.Package;
  annotation(
    Icon(graphics = {
      Polygon(points = {{-36, 60}, {64, 0}, {-36, -60}},
        lineColor = {75, 138, 73}, fillColor = {75, 138, 73}, fillPattern = FillPattern.Solid)}));
end Examples;
