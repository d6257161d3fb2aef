within GridConverter.Sources;
model SignalVoltage "Voltage given by a signal"
  extends Interfaces.PartialSource;
  Interfaces.RealInput voltages[3](each unit = "V") "Phase-to-neutral voltages"
    annotation(Placement(transformation(origin = {120, 0}, extent = {{-20, -20}, {20, 20}},
      rotation = 180)));
equation
  v = voltages;
  annotation(
    Icon(graphics = {
      Text(extent = {{-45, -40}, {45, 40}}, textString = "v(t)", textColor = {0, 0, 255}),
      Line(points = {{70, 0}, {100, 0}}, color = {0, 0, 127})}),
    Documentation(info = "<html>
<p>For any waveform that
<a href=\"modelica://GridConverter.Sources.GridVoltage\">GridVoltage</a> does not give, such as
a sag that begins within a Modelica simulation.</p>
</html>"));
end SignalVoltage;
