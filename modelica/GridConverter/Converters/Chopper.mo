within GridConverter.Converters;
model Chopper "Braking resistor, switched by the DC voltage with hysteresis"
  parameter Units.Resistance R = 50 "The braking resistor";
  parameter Units.Voltage vOn = 780 "It is connected above this voltage";
  parameter Units.Voltage vOff = 760 "It is disconnected below this voltage";
  Interfaces.DCPort dc "DC bus"
    annotation(Placement(transformation(extent = {{90, -10}, {110, 10}})));
  Interfaces.RealOutput i(unit = "A") "Current in the resistor"
    annotation(Placement(transformation(origin = {0, -110}, extent = {{-10, -10}, {10, 10}},
      rotation = 270)));
  Boolean braking(start = false, fixed = true) "The resistor is connected";
equation
  assert(vOff < vOn, "vOff must be below vOn");
  braking = dc.v > (if pre(braking) then vOff else vOn);
  i = (if pre(braking) then 1/R else 0)*dc.v;
  dc.i = i;
  annotation(
    Icon(graphics = {
      Rectangle(extent = {{-100, -100}, {100, 100}},
        lineColor = {170, 0, 0}, fillColor = {255, 255, 255}, fillPattern = FillPattern.Solid),
      Line(points = {{0, 85}, {0, 65}, {-25, 30}}, color = {170, 0, 0}),
      Line(points = {{0, 30}, {0, -85}}, color = {170, 0, 0}),
      Rectangle(extent = {{-15, -65}, {15, 5}},
        lineColor = {170, 0, 0}, fillColor = {255, 255, 255}, fillPattern = FillPattern.Solid),
      Text(extent = {{-150, 110}, {150, 150}}, textString = "%name", textColor = {0, 0, 255})}),
    Documentation(info = "<html>
<p>It works whether or not the bridge is blocked.</p>
</html>"));
end Chopper;
