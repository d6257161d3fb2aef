within GridConverter.Icons;
partial class Information "Icon of a page of documentation"
  annotation(
    Icon(graphics = {
      Ellipse(extent = {{-100, -100}, {100, 100}},
        lineColor = {75, 138, 73}, fillColor = {75, 138, 73}, fillPattern = FillPattern.Solid),
      Text(extent = {{-70, -70}, {70, 70}}, textString = "i", textColor = {255, 255, 255})}));
end Information;
