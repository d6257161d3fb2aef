within GridConverter;
package Constants "Constants"
  extends GridConverter.Icons.Package;
  constant Real pi = 3.141592653589793 "Half a turn";
  constant Units.Resistance openResistance = 1e6 "Resistance of an open switch";
  annotation(
    Icon(graphics = {
      Text(extent = {{-80, -60}, {80, 60}}, textString = "pi", textColor = {95, 95, 95})}));
end Constants;
