within GridConverter.Converters;
model PVArray "Photovoltaic array, from the four figures of a data sheet"
  parameter Units.Voltage vOpen = 860 "Open-circuit voltage";
  parameter Units.Current iShort = 15 "Short-circuit current";
  parameter Units.Voltage vMpp = 700 "Voltage at the maximum power point";
  parameter Units.Current iMpp = 14 "Current at the maximum power point";
  parameter Units.Ratio irradiance(min = 0) = 1 "As a share of the data sheet's";
  Interfaces.DCPort dc "DC bus"
    annotation(Placement(transformation(extent = {{90, -10}, {110, 10}})));
protected
  Real x "Voltage over vMpp";
  Real y "Current over iMpp, at full irradiance";
equation
  assert(vOpen/2 < vMpp and vMpp < vOpen, "vMpp must lie between half of vOpen and vOpen");
  assert(iShort/2 < iMpp and iMpp < iShort, "iMpp must lie between half of iShort and iShort");
  x = dc.v/vMpp;
  y = noEvent(
    if x < 1 then 1 + (iShort/iMpp - 1)*(1 - min(max(x, 1e-9), 1)^(iMpp/(iShort - iMpp)))
    else max(0, 2 - x - (2 - vOpen/vMpp)*((x - 1)/(vOpen/vMpp - 1))^2));
  -dc.i = irradiance*iMpp*y;
  annotation(
    Icon(graphics = {
      Rectangle(extent = {{-100, -100}, {100, 100}},
        lineColor = {170, 0, 0}, fillColor = {255, 255, 255}, fillPattern = FillPattern.Solid),
      Line(points = {{-70, 50}, {20, 50}, {50, 35}, {65, -65}},
        color = {170, 0, 0}, smooth = Smooth.Bezier),
      Line(points = {{-70, 75}, {-70, -65}, {80, -65}}, color = {95, 95, 95}),
      Text(extent = {{-150, 110}, {150, 150}}, textString = "%name", textColor = {0, 0, 255})}),
    Documentation(info = "<html>
<p>The curve is a power law up to the maximum power point and a parabola beyond it. It passes
through the data sheet's three points and has its greatest power at the middle one. The array takes
no reverse current. Irradiance scales the current only.</p>
</html>"));
end PVArray;
