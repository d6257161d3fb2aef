within GridConverter;
package UsersGuide "User's guide"
  extends GridConverter.Icons.Information;
  annotation(
    DocumentationClass = true,
    Documentation(info = "<html>
<p>GridConverter describes a three-phase, three-wire converter with its filter and its grid.
<a href=\"modelica://GridConverter.Plants.Plant\">Plant</a> is the whole circuit, with leg
levels in and measurements out:</p>
<pre>DC side - bridge - L1 - C - L2 - load - breaker - PCC - grid impedance - source</pre>
<p>Simulate the <a href=\"modelica://GridConverter.Examples\">Examples</a> first. Then read the
<a href=\"modelica://GridConverter.UsersGuide.Conventions\">Conventions</a>, how to write
<a href=\"modelica://GridConverter.UsersGuide.OwnPlants\">OwnPlants</a>, and how to connect the
<a href=\"modelica://GridConverter.UsersGuide.StandardLibrary\">StandardLibrary</a>.</p>
<p>The filter's resonance is barely damped, so explicit Euler diverges on it. Export an FMU
for model exchange, or for co-simulation with CVODE.</p>
</html>"));
end UsersGuide;
