within GridConverter.Sources;
model RecordedVoltage "Voltage that follows a record, in straight lines"
  extends Interfaces.PartialGrid(vStart = {0, 0, 0}, v(start = vStart, each fixed = true));
  Interfaces.RealInput slope[3](each unit = "V/s") "Slope of each phase up to the next row"
    annotation(Placement(transformation(origin = {120, 0}, extent = {{-20, -20}, {20, 20}},
      rotation = 180)));
equation
  der(v) = slope;
  annotation(
    Icon(graphics = {
      Line(points = {{-50, 0}, {-35, 35}, {-20, 25}, {-10, 40}, {10, -30}, {25, -40}, {35, -15},
        {50, 0}},
        color = {0, 0, 255})}),
    Documentation(info = "<html>
<p>A co-simulation master can only hold an input constant over a step. Holding the slope,
rather than the voltage, gives a continuous waveform that passes through every row of the
record. Within a Modelica model, connect a table to
<a href=\"modelica://GridConverter.Sources.SignalVoltage\">SignalVoltage</a> instead.</p>
</html>"));
end RecordedVoltage;
