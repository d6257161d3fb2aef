within GridConverter.Components;
model Capacitor "Capacitors in star, each with a resistor in series"
  extends Interfaces.PartialShunt;
  parameter Units.Capacitance C = 10e-6 "Capacitance per phase";
  parameter Units.Resistance R = 0 "Series resistance per phase";
  parameter Units.Voltage vStart[2] = {0, 0} "Voltage at the start, alpha and beta"
    annotation(Dialog(tab = "Start"));
  Units.Voltage v[2](start = vStart, each fixed = true) "Voltage across the capacitance alone";
equation
  p.v = v + R*p.i;
  C*der(v) = p.i;
  annotation(
    Icon(graphics = {
      Line(points = {{0, 50}, {0, 12}}, color = {0, 0, 255}),
      Line(points = {{-45, 12}, {45, 12}}, color = {0, 0, 255}),
      Line(points = {{-45, -12}, {45, -12}}, color = {0, 0, 255}),
      Line(points = {{0, -12}, {0, -50}}, color = {0, 0, 255})}),
    Documentation(info = "<html>
<p>For capacitors in delta, enter three times their capacitance and a third of their
resistance. Directly across a source or another capacitor, <code>R</code> must be
positive.</p>
</html>"));
end Capacitor;
