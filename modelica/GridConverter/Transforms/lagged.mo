within GridConverter.Transforms;
function lagged "Turns a space vector back by a transformer's clock number"
  extends GridConverter.Icons.Function;
  input Real x[2] "Alpha and beta";
  input Integer clock "Steps of 30 degrees";
  output Real y[2] "Alpha and beta";
protected
  Real c = if mod(clock, 6) == 3 then 0 else cos(clock*Constants.pi/6) "Exactly zero where it is";
  Real s = if mod(clock, 6) == 0 then 0 else sin(clock*Constants.pi/6) "Likewise";
algorithm
  y := {c*x[1] + s*x[2], c*x[2] - s*x[1]};
  annotation(
    Inline = true,
    Documentation(info = "<html>
<p>With the clock number 11, the result leads by 30 degrees.</p>
</html>"));
end lagged;
