within GridConverter;
package Adaptors "Connection to the Modelica Standard Library"
  extends GridConverter.Icons.Package;
  annotation(
    Icon(graphics = {
      Line(points = {{-50, 0}, {50, 0}}, color = {95, 95, 95}),
      Ellipse(extent = {{-80, -25}, {-30, 25}},
        lineColor = {0, 0, 255}, fillColor = {255, 255, 255}, fillPattern = FillPattern.Solid),
      Ellipse(extent = {{30, -25}, {80, 25}},
        lineColor = {0, 0, 255}, fillColor = {0, 0, 255}, fillPattern = FillPattern.Solid)}),
    Documentation(info = "<html>
<p>Modelica matches connectors by their contents, not by their names.
<a href=\"modelica://GridConverter.Adaptors.Plug\">Plug</a> has the contents of the standard
library's polyphase plug, so the two connect, and this library still loads without the
other.</p>
</html>"));
end Adaptors;
