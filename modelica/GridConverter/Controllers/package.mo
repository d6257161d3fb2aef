within GridConverter;
package Controllers "lclsim's controllers as sampled blocks, and a modulator"
  extends GridConverter.Icons.Package;
  constant Real derived = -1e30 "Leaves a setting to the controller's design step";
  annotation(
    Icon(graphics = {
      Line(points = {{-80, -60}, {-50, -60}, {-50, 10}, {-15, 10}, {-15, 60}, {20, 60}, {20, 40},
        {80, 40}}, color = {0, 0, 127})}),
    Documentation(info = "<html>
<p>Each block calls the same compiled code as <code>lclsim run</code>, and its parameters are
that controller's settings. The blocks need their binaries, so simulate them from the copy of
this library that <code>lclsim modelica --out DIR</code> writes. Start with the
<a href=\"modelica://GridConverter.Controllers.Examples\">Examples</a>.</p>
</html>"));
end Controllers;
