within GridConverter;
package Units "SI types"
  extends GridConverter.Icons.Package;
  type Time = Real(final quantity = "Time", final unit = "s");
  type Frequency = Real(final quantity = "Frequency", final unit = "Hz");
  type Angle = Real(final quantity = "Angle", final unit = "rad", displayUnit = "deg");
  type Voltage = Real(final quantity = "ElectricPotential", final unit = "V");
  type VoltageSlope = Real(final quantity = "VoltageSlope", final unit = "V/s");
  type Current = Real(final quantity = "ElectricCurrent", final unit = "A");
  type Power = Real(final quantity = "Power", final unit = "W");
  type ReactivePower = Real(final quantity = "Power", final unit = "var");
  type Resistance = Real(final quantity = "Resistance", final unit = "Ohm", min = 0);
  type Conductance = Real(final quantity = "Conductance", final unit = "S", min = 0);
  type Inductance = Real(final quantity = "Inductance", final unit = "H", min = 0);
  type Capacitance = Real(final quantity = "Capacitance", final unit = "F", min = 0);
  type Ratio = Real(final unit = "1");
  annotation(
    Icon(graphics = {
      Text(extent = {{-80, -60}, {80, 60}}, textString = "SI", textColor = {95, 95, 95})}),
    Documentation(info = "<html>
<p>Quantities and units are those of the Modelica Standard Library, so that its variables can
be connected to ours.</p>
</html>"));
end Units;
