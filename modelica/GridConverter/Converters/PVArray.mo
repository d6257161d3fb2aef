within GridConverter.Converters;
model PVArray "Photovoltaic array, from the four figures of a data sheet"
  extends Interfaces.PartialDCCurve(final vNominal = vMpp);
  parameter Units.Voltage vOpen = 860 "Open-circuit voltage";
  parameter Units.Current iShort = 15 "Short-circuit current";
  parameter Units.Voltage vMpp = 700 "Voltage at the maximum power point";
  parameter Units.Current iMpp = 14 "Current at the maximum power point";
  parameter Units.Ratio irradiance(min = 0) = 1 "As a share of the data sheet's";
protected
  Real u[2] "Voltage over vMpp";
equation
  assert(vOpen/2 < vMpp and vMpp < vOpen, "vMpp must lie between half of vOpen and vOpen");
  assert(iShort/2 < iMpp and iMpp < iShort, "iMpp must lie between half of iShort and iShort");
  u = vAt/vMpp;
  for k in 1:2 loop
    iAt[k] = irradiance*noEvent(
      if u[k] < 1 then iShort - (iShort - iMpp)*min(max(u[k], 1e-9), 1)^(iMpp/(iShort - iMpp))
      else iMpp*max(0, 2 - u[k] - (2 - vOpen/vMpp)*max((u[k] - 1)/(vOpen/vMpp - 1), 0)^2.5));
  end for;
  annotation(
    Icon(graphics = {
      Line(points = {{-70, 50}, {20, 50}, {50, 35}, {65, -65}},
        color = {170, 0, 0}, smooth = Smooth.Bezier),
      Line(points = {{-70, 75}, {-70, -65}, {80, -65}}, color = {95, 95, 95})}),
    Documentation(info = "<html>
<p>The curve is one power law up to the maximum power point and another beyond it. It passes
through the data sheet's three points and has its greatest power at the middle one. The array takes
no reverse current. Irradiance scales the current only.</p>
</html>"));
end PVArray;
