within GridConverter.Components;
model Pole "Decides when one pole of a switch conducts: it opens only at a zero of its current"
  input Units.Ratio wanted "Above 0.5 to close it";
  input Units.Current i "Its current";
  output Boolean conducts "It carries current";
  Integer state(start = 0, fixed = true)
    "0 open, 2 held closed, and otherwise the sign of the current that keeps it conducting";
protected
  constant Units.Current margin = 1e-6 "It opens this far before zero";
  Units.Current watched "The current, but zero while no event is needed at its zeros";
  Boolean positive "The current flows forwards";
  Boolean negative "The current flows backwards";
equation
  watched = noEvent(if wanted < 0.5 then 1 else 0)*i;
  positive = watched > margin;
  negative = watched < -margin;
  state =
    if wanted > 0.5 then 2
    elseif positive and pre(state) > 0 then 1
    elseif negative and (pre(state) == 2 or pre(state) == -1) then -1
    else 0;
  conducts = pre(state) <> 0;
  annotation(
    Icon(graphics = {
      Line(points = {{-90, 0}, {-40, 0}, {36, 40}}, color = {0, 0, 255}),
      Line(points = {{40, 0}, {90, 0}}, color = {0, 0, 255}),
      Text(extent = {{-150, 60}, {150, 100}}, textString = "%name", textColor = {0, 0, 255})}),
    Documentation(info = "<html>
<p>It closes at once. Told to open, it conducts until its current passes zero, as an arc does. No
inductor's current is then cut, and so there is no voltage impulse.</p>
</html>"));
end Pole;
