within GridConverter.Components;
model SaturatingInductor "Three separate inductors whose cores saturate"
  extends Interfaces.PartialSeries;
  parameter Units.Inductance L = 1e-3 "Inductance at zero current";
  parameter Units.Inductance saturatedL = 0.2e-3 "Inductance at very large current";
  parameter Units.Current kneeCurrent = 20 "Current at which the inductance is halfway between";
  parameter Units.Resistance R = 0 "Resistance per phase";
  parameter Boolean fixedStart = true
    "Start without current; false if an inductor in series already fixes it"
    annotation(Evaluate = true, Dialog(tab = "Start"));
  Units.Current i[2](each start = 0, each fixed = fixedStart) "Current from p to n";
  Units.Current iPhase[3] "Phase currents";
  Units.Inductance incrementalL[3] "Slope of each phase's flux over its current";
  Units.Voltage drop[3] "Voltage drop of each phase";
equation
  i = p.i;
  iPhase = Transforms.inverseClarke(i);
  for k in 1:3 loop
    incrementalL[k] = saturatedL + (L - saturatedL)/(1 + (iPhase[k]/kneeCurrent)^2);
  end for;
  drop = R*iPhase + incrementalL .* Transforms.inverseClarke(der(i));
  v = Transforms.clarke(drop);
  v0 = sum(drop)/3;
  annotation(
    Icon(graphics = {
      Line(points = {{-60, 0}, {-57, 25}, {-33, 25}, {-30, 0}},
        color = {0, 0, 255}, smooth = Smooth.Bezier),
      Line(points = {{-30, 0}, {-27, 25}, {-3, 25}, {0, 0}},
        color = {0, 0, 255}, smooth = Smooth.Bezier),
      Line(points = {{0, 0}, {3, 25}, {27, 25}, {30, 0}},
        color = {0, 0, 255}, smooth = Smooth.Bezier),
      Line(points = {{30, 0}, {33, 25}, {57, 25}, {60, 0}},
        color = {0, 0, 255}, smooth = Smooth.Bezier),
      Line(points = {{-60, -30}, {-30, -30}, {30, 45}, {60, 45}}, color = {0, 0, 0})}),
    Documentation(info = "<html>
<p>The flux linkage of a phase is</p>
<pre>saturatedL*i + (L - saturatedL)*kneeCurrent*atan(i/kneeCurrent)</pre>
<p>There is no hysteresis. This component makes a plant nonlinear.</p>
</html>"));
end SaturatingInductor;
