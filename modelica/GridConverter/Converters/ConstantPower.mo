within GridConverter.Converters;
model ConstantPower "DC source or load that holds its power"
  extends Interfaces.PartialDCCurve;
  parameter Units.Power power = 0 "Power fed into the bus; a negative one is a load";
  final parameter Units.Voltage vLeast = vNominal/10 "The lowest voltage at which it is held";
equation
  for k in 1:2 loop
    iAt[k] = power/max(vAt[k], vLeast)*(if power < 0 then min(vAt[k]/vLeast, 1) else 1);
  end for;
  annotation(
    Icon(graphics = {
      Text(extent = {{-60, -60}, {60, 60}}, textString = "P", textColor = {170, 0, 0})}),
    Documentation(info = "<html>
<p>It stands for a fast DC-DC stage or a drive. Below <code>vLeast</code> a source keeps its
current, and a load becomes a resistor.</p>
</html>"));
end ConstantPower;
