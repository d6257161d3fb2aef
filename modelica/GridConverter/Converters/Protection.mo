within GridConverter.Converters;
block Protection "Blocks the gates on an overcurrent, or on a DC voltage out of its range"
  parameter Units.Current overcurrent = 1e9 "Largest magnitude of a phase current";
  parameter Units.Voltage overvoltage = 1e9 "Highest DC voltage";
  parameter Units.Voltage undervoltage = -1 "Lowest DC voltage";
  Interfaces.RealInput wanted(unit = "1") "The gates are to run above 0.5; below, a trip is reset"
    annotation(Placement(transformation(extent = {{-140, 40}, {-100, 80}})));
  Interfaces.RealInput i[3](each unit = "A") "Currents out of the bridge"
    annotation(Placement(transformation(extent = {{-140, -20}, {-100, 20}})));
  Interfaces.RealInput vDC(unit = "V") "DC voltage"
    annotation(Placement(transformation(extent = {{-140, -80}, {-100, -40}})));
  Interfaces.RealOutput enable(unit = "1") "The gates may run above 0.5"
    annotation(Placement(transformation(extent = {{100, 50}, {120, 70}})));
  Interfaces.RealOutput cause(unit = "1")
    "Of the first trip: 1 overcurrent, 2 overvoltage, 3 undervoltage; 0 before it"
    annotation(Placement(transformation(extent = {{100, -10}, {120, 10}})));
  Interfaces.RealOutput tripTime(unit = "s") "Of the first trip; 0 before it"
    annotation(Placement(transformation(extent = {{100, -70}, {120, -50}})));
  Boolean tripped(start = false, fixed = true) "A trip holds the gates off";
  Integer first(start = 0, fixed = true) "Cause of the first trip";
  Units.Time stopwatch "Runs until the first trip";
protected
  Integer fault "The cause that is present";
initial equation
  stopwatch = time;
equation
  fault =
    if i[1] > overcurrent or i[2] > overcurrent or i[3] > overcurrent
      or i[1] < -overcurrent or i[2] < -overcurrent or i[3] < -overcurrent then 1
    elseif vDC > overvoltage then 2
    elseif vDC < undervoltage then 3
    else 0;
  tripped = wanted > 0.5 and (pre(tripped) or fault <> 0);
  first = if pre(first) == 0 and tripped then fault else pre(first);
  enable = if pre(tripped) then 0 else wanted;
  cause = pre(first);
  der(stopwatch) = if pre(first) == 0 then 1 else 0;
  tripTime = if pre(first) == 0 then 0 else stopwatch;
  annotation(
    Icon(graphics = {
      Rectangle(extent = {{-100, -100}, {100, 100}},
        lineColor = {0, 0, 127}, fillColor = {255, 255, 255}, fillPattern = FillPattern.Solid),
      Text(extent = {{-70, -50}, {70, 50}}, textString = "I >", textColor = {0, 0, 127}),
      Text(extent = {{-150, 110}, {150, 150}}, textString = "%name", textColor = {0, 0, 255})}),
    Documentation(info = "<html>
<p>It acts without delay on the true values, as a comparator does. It is armed only while the gates
are wanted, so a link that is still charging does not trip it.</p>
</html>"));
end Protection;
