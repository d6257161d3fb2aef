within GridConverter;
package Transforms "Between phase quantities and space vectors"
  extends GridConverter.Icons.Package;
  annotation(
    Icon(graphics = {
      Line(points = {{0, 0}, {70, 0}}, color = {95, 95, 95}),
      Line(points = {{-35, 60}, {0, 0}, {-35, -60}}, color = {95, 95, 95})}));
end Transforms;
