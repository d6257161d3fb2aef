within GridConverter.Interfaces;
partial model PartialDCCurve "DC source whose current is a curve over its voltage"
  parameter Units.Voltage vNominal = 650 "A usual voltage, which sets the length of the pieces";
  DCPort dc "DC bus"
    annotation(Placement(transformation(extent = {{90, -10}, {110, 10}})));
  Integer piece(start = 500, fixed = true) "Counts the straight pieces from zero voltage";
protected
  Real x "The voltage from the middle of the piece, in pieces";
  Units.Voltage vAt[2] "The two voltages at which the piece meets the curve";
  Units.Current iAt[2] "The current that the curve feeds into the bus there";
equation
  x = 500*dc.v/vNominal - pre(piece);
  // The strides find the first piece in few passes; OpenModelica allows 20.
  piece = pre(piece) + (
    if x > 70 then 125 elseif x > 14 then 25 elseif x > 3 then 5 elseif x > 1 then 1
    elseif x < -70 then -125 elseif x < -14 then -25 elseif x < -3 then -5 elseif x < -1 then -1
    else 0);
  vAt = {pre(piece) - 0.5, pre(piece) + 0.5}*vNominal/500;
  -dc.i = (iAt[1] + iAt[2])/2 + (iAt[2] - iAt[1])*x;
  annotation(
    Icon(graphics = {
      Rectangle(extent = {{-100, -100}, {100, 100}},
        lineColor = {170, 0, 0}, fillColor = {255, 255, 255}, fillPattern = FillPattern.Solid),
      Text(extent = {{-150, 110}, {150, 150}}, textString = "%name", textColor = {0, 0, 255})}),
    Documentation(info = "<html>
<p>A source that extends this one gives <code>iAt</code> from <code>vAt</code>. The curve is
followed in straight pieces, 0.2 % of <code>vNominal</code> apart, so that the circuit stays linear
between events. They overlap, and so the ripple of the switching raises none.</p>
</html>"));
end PartialDCCurve;
