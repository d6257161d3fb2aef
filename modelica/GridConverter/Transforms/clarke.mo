within GridConverter.Transforms;
function clarke "Amplitude-invariant space vector of three phase quantities"
  extends Icons.Function;
  input Real phases[3] "Phases a, b, c";
  output Real alphaBeta[2] "Alpha and beta";
algorithm
  alphaBeta := {(2*phases[1] - phases[2] - phases[3])/3, (phases[2] - phases[3])/sqrt(3)};
  annotation(
    Inline = true,
    Documentation(info = "<html>
<p>The zero sequence, which is the mean of the phases, is dropped.</p>
</html>"));
end clarke;
