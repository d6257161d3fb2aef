within GridConverter.UsersGuide;
class Conventions "Signs, space vectors and start values"
  extends GridConverter.Icons.Information;
  annotation(
    DocumentationClass = true,
    Documentation(info = "<html>
<ul>
<li>Units are SI. A grid's voltage is line-to-line RMS; all other AC values are instantaneous.</li>
<li>Space vectors are amplitude-invariant: a balanced set of amplitude E has length E.</li>
<li>Currents are positive from terminal p to terminal n, which is from converter to grid.
P + jQ = 1.5 v conj(i), and P &gt; 0 is export.</li>
<li>The neutral of the source is the reference. All other star points and the DC side float, so no
zero-sequence current flows, but the zero-sequence voltage is carried along and measured.</li>
<li>Inductors start without current, and capacitors at <code>vStart</code>. Of two inductors in
series, one needs to fix its start; the other may have <code>fixedStart = false</code>.</li>
<li>Integer and Boolean parameters choose the equations. Real parameters never do, and can be
changed between the steps of an FMU that lclsim builds. Currents and voltages, not fluxes and
charges, then stay continuous.</li>
</ul>
</html>"));
end Conventions;
