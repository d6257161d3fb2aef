within GridConverter.Components;
model ShuntFault "A short circuit, with the line from there to the source"
  parameter Units.Ratio applied(min = 0, max = 1) = 0 "1 applies the fault, 0 clears it";
  parameter Units.Ratio phases[3] = {1, 1, 1} "1 for each of a, b, c that takes part";
  parameter Units.Ratio grounded(min = 0, max = 1) = 0 "1 joins the fault to ground";
  parameter Units.Resistance R = 0 "Resistance from each faulted phase to their common point";
  parameter Units.Inductance L = 0 "Inductance in series with R";
  parameter Real groundR(unit = "Ohm") = 0 "Resistance from the common point to ground";
  parameter Real groundL(unit = "H") = 0 "Inductance in series with groundR";
  parameter Units.Resistance arcR = 0 "Added to R while the fault is being cleared";
  parameter Units.Resistance lineR[3] = {0, 0, 0} "Resistances from the fault to the source"
    annotation(Dialog(group = "Line"));
  parameter Units.Inductance lineL[3] = {1e-3, 1e-3, 1e-3} "Inductances of that line; not zero"
    annotation(Dialog(group = "Line"));
  parameter Units.Ratio zeroRatio = 1 "Its zero-sequence impedance over its positive-sequence one"
    annotation(Dialog(group = "Line"));

  Interfaces.Terminal p "The place of the fault"
    annotation(Placement(transformation(extent = {{-110, -10}, {-90, 10}})));
  Interfaces.Terminal n "The source, whose neutral is grounded"
    annotation(Placement(transformation(extent = {{90, -10}, {110, 10}})));
  Units.Current i[3](each start = 0, each fixed = true, each stateSelect = StateSelect.prefer)
    "Current of each phase into the fault";
  Pole pole[3](wanted = applied*phases, i = i) "One in each phase";
  Pole ground(wanted = grounded, i = sum(i)) "In the path to ground";
protected
  constant Units.Time fadeTime = 1e-4 "With which an open pole loses what its margin left it";
  constant Units.Resistance scale = 1 "Gives an equation the unit volt; its value has no effect";
  Units.Current through[2] "Current that arrives at p";
  Units.Current iLine[3] "Currents from the fault to the source";
  Real slope[3](each unit = "A/s") "Their derivatives";
  Units.Voltage drop[3] "Voltage from the fault to the source";
  Units.Voltage v[3] "Phase voltages at the fault, against ground";
  Units.Voltage vCommon "Voltage of the common point";
  Real on[3] "1 for a pole that conducts";
  Real earthed "1 while the common point has a path to ground, or no pole conducts";
equation
  through = p.i;
  iLine = Transforms.inverseClarke(through) - i;
  slope = Transforms.inverseClarke(der(through)) - der(i);
  drop = lineR .* iLine + lineL .* slope
    - fill((zeroRatio - 1)*(sum(lineR)*sum(i) + sum(lineL)*sum(der(i)))/9, 3);
  v = Transforms.inverseClarke(n.v) + fill(n.v0, 3) + drop;
  p.v = Transforms.clarke(v);
  p.v0 = sum(v)/3;
  n.i = Transforms.clarke(i) - through;
  n.i0 = sum(i)/3 - p.i0;
  for k in 1:3 loop
    on[k] = if pole[k].conducts then 1 else 0;
    on[k]*(v[k] - vCommon - (R + (1 - applied*phases[k])*arcR)*i[k] - L*der(i[k]))
      = (1 - on[k])*scale*(i[k] + fadeTime*der(i[k]));
  end for;
  earthed = if ground.conducts or not (pole[1].conducts or pole[2].conducts or pole[3].conducts)
    then 1 else 0;
  earthed*(vCommon - groundR*sum(i) - groundL*sum(der(i)))
    = (1 - earthed)*scale*(sum(i) + fadeTime*sum(der(i)));
  annotation(
    Icon(graphics = {
      Line(points = {{-90, 0}, {0, 0}}, color = {0, 0, 255}),
      Rectangle(extent = {{0, -14}, {60, 14}},
        lineColor = {0, 0, 255}, fillColor = {255, 255, 255}, fillPattern = FillPattern.Solid),
      Line(points = {{60, 0}, {90, 0}}, color = {0, 0, 255}),
      Line(points = {{-45, 0}, {-65, -40}, {-35, -30}, {-55, -80}}, color = {170, 0, 0}),
      Line(points = {{-80, -80}, {-30, -80}}, color = {0, 0, 255}),
      Text(extent = {{-150, 60}, {150, 100}}, textString = "%name", textColor = {0, 0, 255})}),
    Documentation(info = "<html>
<p>Each faulted phase reaches a common point through <code>R</code> and <code>L</code>. That point
floats, or is grounded. The line belongs to this component because it alone carries zero-sequence
current. An inductance must be in series with <code>p</code>.</p>
<p>Each phase clears at the next zero of its own current, so all currents stay continuous. In a
lossless line an offset can keep a current from zero; <code>arcR</code> makes it decay.</p>
</html>"));
end ShuntFault;
