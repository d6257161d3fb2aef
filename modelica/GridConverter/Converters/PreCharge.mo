within GridConverter.Converters;
model PreCharge "Resistors in the three lines, with a contactor that bypasses them"
  extends Interfaces.PartialSeries;
  parameter Units.Resistance R = 10 "Resistance per phase";
  parameter Units.Ratio bypassed(min = 0, max = 1) = 0 "1 closes the contactor";
  parameter Units.Voltage bypassVoltage = 1e9 "DC voltage at which it closes by itself, for good";
  Interfaces.RealInput vDC(unit = "V") "DC voltage"
    annotation(Placement(transformation(origin = {0, -120}, extent = {{-20, -20}, {20, 20}},
      rotation = 90)));
  Boolean charged(start = false, fixed = true) "The DC voltage has reached bypassVoltage";
equation
  charged = pre(charged) or vDC > bypassVoltage;
  v = (if pre(charged) or bypassed > 0.5 then 0 else R)*p.i;
  v0 = 0;
  annotation(
    Icon(graphics = {
      Rectangle(extent = {{-60, -18}, {60, 18}},
        lineColor = {0, 0, 255}, fillColor = {255, 255, 255}, fillPattern = FillPattern.Solid),
      Line(points = {{-75, 0}, {-75, 35}, {-25, 35}, {25, 55}}, color = {0, 0, 255}),
      Line(points = {{25, 35}, {75, 35}, {75, 0}}, color = {0, 0, 255})}),
    Documentation(info = "<html>
<p><code>bypassed</code> is a Real, so that it can be changed in a running FMU.</p>
</html>"));
end PreCharge;
