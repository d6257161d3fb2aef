within GridConverter.Examples;
package OwnPlants "Plants that add to the library's, for lclsim or for a controller block"
  extends GridConverter.Icons.Package;
  annotation(
    Documentation(info = "<html>
<p>Copy one of these to a file of your own, and name it in a scenario's <code>plant</code>
section. See <a href=\"modelica://GridConverter.UsersGuide.OwnPlants\">OwnPlants</a>.</p>
</html>"));
end OwnPlants;
