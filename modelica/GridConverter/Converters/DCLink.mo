within GridConverter.Converters;
model DCLink "DC capacitor with a resistive load and a current source"
  parameter Units.Capacitance capacitance = 1e-3 "Capacitance between the rails";
  parameter Units.Conductance loadConductance = 0 "One over the resistance of the load";
  parameter Units.Current sourceCurrent = 0 "Current fed into the capacitor";
  parameter Units.Voltage vStart = 650 "Voltage at the start" annotation(Dialog(tab = "Start"));
  Interfaces.DCPort dc "DC bus"
    annotation(Placement(transformation(extent = {{90, -10}, {110, 10}})));
  Units.Voltage v(start = vStart, fixed = true) "Voltage of the capacitor";
equation
  dc.v = v;
  capacitance*der(v) = dc.i + sourceCurrent - loadConductance*v;
  annotation(
    Icon(graphics = {
      Rectangle(extent = {{-100, -100}, {100, 100}},
        lineColor = {170, 0, 0}, fillColor = {255, 255, 255}, fillPattern = FillPattern.Solid),
      Line(points = {{35, 10}, {35, 70}, {-45, 70}, {-45, -70}, {35, -70}, {35, -10}},
        color = {170, 0, 0}),
      Line(points = {{5, 10}, {65, 10}}, color = {170, 0, 0}),
      Line(points = {{5, -10}, {65, -10}}, color = {170, 0, 0}),
      Rectangle(extent = {{-60, -35}, {-30, 35}},
        lineColor = {170, 0, 0}, fillColor = {255, 255, 255}, fillPattern = FillPattern.Solid),
      Text(extent = {{-150, 110}, {150, 150}}, textString = "%name", textColor = {0, 0, 255})}),
    Documentation(info = "<html>
<p>The load makes the converter an active rectifier; the current source stands for a
photovoltaic or battery stage.</p>
</html>"));
end DCLink;
