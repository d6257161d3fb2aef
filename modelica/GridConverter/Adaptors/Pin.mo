within GridConverter.Adaptors;
connector Pin "One conductor, as in Modelica.Electrical.Analog"
  Units.Voltage v "Potential";
  flow Units.Current i "Current into the component";
  annotation(
    Icon(graphics = {
      Rectangle(extent = {{-100, -100}, {100, 100}},
        lineColor = {0, 0, 255}, fillColor = {0, 0, 255}, fillPattern = FillPattern.Solid)}),
    Documentation(info = "<html>
<p>An element of <a href=\"modelica://GridConverter.Adaptors.Plug\">Plug</a>.</p>
</html>"));
end Pin;
