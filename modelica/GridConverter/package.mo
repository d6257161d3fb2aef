within;
package GridConverter "LCL-filtered converters on weak, distorted and unbalanced grids"
  extends GridConverter.Icons.Package;
  annotation(
    version = "0.1.0",
    Icon(graphics = {
      Line(points = {{-100, -100}, {100, 100}}, color = {0, 0, 255}),
      Line(points = {{-75, 55}, {-15, 55}}, color = {170, 0, 0}),
      Line(points = {{-75, 35}, {-15, 35}}, color = {170, 0, 0}),
      Line(points = {{15, -45}, {30, -15}, {45, -45}, {60, -75}, {75, -45}},
        color = {0, 0, 255}, smooth = Smooth.Bezier)}),
    Documentation(info = "<html>
<p>Acausal three-phase components, and the plants that lclsim simulates. The library needs no
other library. Start with the
<a href=\"modelica://GridConverter.UsersGuide\">UsersGuide</a>.</p>
</html>"));
end GridConverter;
