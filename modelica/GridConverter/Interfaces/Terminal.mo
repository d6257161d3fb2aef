within GridConverter.Interfaces;
connector Terminal "Three-phase terminal, as space vector and zero sequence"
  Units.Voltage v[2] "Voltage, alpha and beta";
  flow Units.Current i[2] "Current into the component, alpha and beta";
  Units.Voltage v0 "Mean of the phase voltages, against the neutral of the source";
  flow Units.Current i0 "Mean of the phase currents; zero in a three-wire circuit";
  annotation(
    Icon(graphics = {
      Ellipse(extent = {{-100, -100}, {100, 100}},
        lineColor = {0, 0, 255}, fillColor = {0, 0, 255}, fillPattern = FillPattern.Solid)}),
    Diagram(graphics = {
      Ellipse(extent = {{-40, -40}, {40, 40}},
        lineColor = {0, 0, 255}, fillColor = {0, 0, 255}, fillPattern = FillPattern.Solid),
      Text(extent = {{-150, 50}, {150, 90}}, textString = "%name", textColor = {0, 0, 255})}),
    Documentation(info = "<html>
<p>The phase voltages are <code>inverseClarke(v) + {v0, v0, v0}</code>. See
<a href=\"modelica://GridConverter.UsersGuide.Conventions\">Conventions</a>.</p>
</html>"));
end Terminal;
