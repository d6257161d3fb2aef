within GridConverter.Blocks;
block DeadTime "Level of each leg, given the dead time after each command"
  extends Icons.Block;
  parameter Units.Time deadTime(min = 0) = 2e-6 "Time for which both switches are off";
  parameter Integer levels(min = 2, max = 3) = 2 "Of the bridge" annotation(Evaluate = true);
  Interfaces.RealInput commands[3] "Switch states: 0 or 1, or 0.5 at a neutral point"
    annotation(Placement(transformation(extent = {{-140, -20}, {-100, 20}})));
  Interfaces.RealInput currents[3](each unit = "A") "Currents out of the legs"
    annotation(Placement(transformation(origin = {0, -120}, extent = {{-20, -20}, {20, 20}},
      rotation = 90)));
  Interfaces.RealOutput legs[3] "Levels for the bridge"
    annotation(Placement(transformation(extent = {{100, -10}, {120, 10}})));
protected
  Integer level[3] "The commanded one, counted from 0 at the negative rail";
  discrete Units.Time blankedUntil[3] "End of the dead time";
  discrete Real freewheeling[3] "Level during the dead time";
initial equation
  for k in 1:3 loop
    pre(level[k]) = level[k];
    blankedUntil[k] = time - 1;
    freewheeling[k] = 0;
  end for;
equation
  for k in 1:3 loop
    level[k] = if levels == 2 then (if commands[k] > 0.5 then 1 else 0)
      elseif commands[k] > 0.75 then 2 elseif commands[k] > 0.25 then 1 else 0;
    when change(level[k]) then
      blankedUntil[k] = time + deadTime;
      freewheeling[k] = (if pre(currents[k]) > 0 then min(level[k], pre(level[k]))
        else max(level[k], pre(level[k])))/(levels - 1);
    end when;
    legs[k] = if time < blankedUntil[k] then freewheeling[k] else level[k]/(levels - 1);
  end for;
  annotation(
    Icon(graphics = {
      Line(points = {{-80, 20}, {-10, 20}, {-10, 60}, {80, 60}}, color = {0, 0, 127}),
      Line(points = {{-80, -60}, {25, -60}, {25, -20}, {80, -20}}, color = {0, 0, 127})}),
    Documentation(info = "<html>
<p>While both switches are off, a current out of the leg flows through the lower diode, and
one into it through the upper diode. The level is chosen from the current at the start of the
dead time; a current that reaches zero within it is not clamped. With carrier frequency f, a
leg loses <code>deadTime*f</code> of the DC voltage against its current, or half of that with three
levels.</p>
</html>"));
end DeadTime;
