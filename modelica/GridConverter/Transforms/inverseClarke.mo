within GridConverter.Transforms;
function inverseClarke "Phase quantities of a space vector"
  extends Icons.Function;
  input Real alphaBeta[2] "Alpha and beta";
  output Real phases[3] "Phases a, b, c";
algorithm
  phases := {
    alphaBeta[1],
    (sqrt(3)*alphaBeta[2] - alphaBeta[1])/2,
    (-sqrt(3)*alphaBeta[2] - alphaBeta[1])/2};
  annotation(
    // Inlined any earlier, OpenModelica 1.25 (resolveLoops) makes phase c of two states equal to b.
    LateInline = true,
    Documentation(info = "<html>
<p>The phases add up to zero.</p>
</html>"));
end inverseClarke;
