within GridConverter.Plants;
model RecordedPlant "The plant on a recorded grid voltage"
  extends Plant(redeclare Sources.RecordedVoltage grid);
  Interfaces.RealInput recorded_slope[3](each unit = "V/s", each start = 0)
    "Slope of each phase of the source"
    annotation(Placement(transformation(extent = {{-240, 90}, {-200, 130}}),
      iconTransformation(extent = {{-120, -90}, {-100, -70}})));
equation
  connect(recorded_slope, grid.slope)
    annotation(Line(points = {{-220, 110}, {196, 110}, {196, 30}, {187, 30}}, color = {0, 0, 127}));
  annotation(
    Diagram(coordinateSystem(extent = {{-200, -120}, {200, 120}})),
    Documentation(info = "<html>
<p>Set <code>grid.vStart</code> to the first row of the record, and hold
<code>recorded_slope</code> from each row to the next.</p>
</html>"));
end RecordedPlant;
