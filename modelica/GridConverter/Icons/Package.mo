within GridConverter.Icons;
partial package Package "Icon of a package"
  annotation(
    Icon(graphics = {
      Rectangle(extent = {{-100, -100}, {100, 100}},
        lineColor = {160, 160, 160}, fillColor = {245, 245, 245},
          fillPattern = FillPattern.Solid)}));
end Package;
