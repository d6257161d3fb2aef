within GridConverter.Sources;
function sagPattern "Change of each sequence per unit of lost characteristic voltage"
  extends Icons.Function;
  input Real sagType "1 to 7 for the types A to G";
  output Units.Ratio pattern[3] "Positive, negative and zero sequence";
algorithm
  pattern :=
    if sagType < 1.5 then {-1, 0, 0}
    elseif sagType < 2.5 then {-1/3, -1/3, -1/3}
    elseif sagType < 3.5 then {-1/2, 1/2, 0}
    elseif sagType < 4.5 then {-1/2, -1/2, 0}
    elseif sagType < 5.5 then {-2/3, 1/3, 1/3}
    elseif sagType < 6.5 then {-2/3, -1/3, 0}
    else {-2/3, 1/3, 0};
  annotation(
    Documentation(info = "<html>
<p>With the characteristic voltage V, the sequence components are <code>{1, 0, 0} + pattern*(1
- V)</code>. The table follows secondary sources on the ABC classification; no standard was
consulted.</p>
</html>"));
end sagPattern;
