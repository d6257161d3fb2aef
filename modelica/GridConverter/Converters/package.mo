within GridConverter;
package Converters "The bridge and its DC side"
  extends GridConverter.Icons.Package;
  annotation(
    Icon(graphics = {
      Line(points = {{-100, -100}, {100, 100}}, color = {0, 0, 255}),
      Line(points = {{-75, 55}, {-15, 55}}, color = {170, 0, 0}),
      Line(points = {{-75, 35}, {-15, 35}}, color = {170, 0, 0}),
      Line(points = {{15, -45}, {30, -15}, {45, -45}, {60, -75}, {75, -45}},
        color = {0, 0, 255}, smooth = Smooth.Bezier)}));
end Converters;
