within GridConverter.Converters;
model ConstantPower "DC source or load that holds its power"
  parameter Units.Power power = 0 "Power fed into the bus; a negative one is a load";
  parameter Units.Voltage vLeast = 65 "The lowest voltage at which the power is held";
  Interfaces.DCPort dc "DC bus"
    annotation(Placement(transformation(extent = {{90, -10}, {110, 10}})));
equation
  -dc.i = power/max(dc.v, vLeast)*(if power < 0 then min(dc.v/vLeast, 1) else 1);
  annotation(
    Icon(graphics = {
      Rectangle(extent = {{-100, -100}, {100, 100}},
        lineColor = {170, 0, 0}, fillColor = {255, 255, 255}, fillPattern = FillPattern.Solid),
      Text(extent = {{-60, -60}, {60, 60}}, textString = "P", textColor = {170, 0, 0}),
      Text(extent = {{-150, 110}, {150, 150}}, textString = "%name", textColor = {0, 0, 255})}),
    Documentation(info = "<html>
<p>It stands for a fast DC-DC stage or a drive. Below <code>vLeast</code> a source keeps its
current, and a load becomes a resistor.</p>
</html>"));
end ConstantPower;
